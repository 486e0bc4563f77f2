"""Proofs that a relation finishes in a mode: its recursions take a ground argument apart."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from ..core.graphs import closure, components, is_cyclic, on_cycles
from ..core.terms import Var
from .matching import Match
from .modes import ANY, IN, Invoke, Moded, Plan


def finite_versions(plans: Mapping[Moded, Plan], roots: Iterable[Moded]) -> set[Moded]:
    graph = {it: plans[it].callees for it in closure(roots, lambda it: plans[it].callees)}
    finite: set[Moded] = set()
    for group in components(graph):
        others = all(it in finite or it in group for caller in group for it in graph[caller])
        start = group[0]
        measures = [var for var, ground in plans[start].inputs.items() if ground]
        if others and (
            not is_cyclic(group, graph) or any(_descends(plans, group, it) for it in measures)
        ):
            finite.update(group)
    return finite


def _descends(plans: Mapping[Moded, Plan], group: list[Moded], first: Var) -> bool:
    """Whether each version has an argument that never grows, and shrinks on every cycle."""
    measure, pending = {group[0]: first}, [group[0]]
    level: dict[Moded, list[Moded]] = {it: [] for it in group}  # calls that keep the size
    for caller in pending:
        for call, parts in _calls(plans[caller], measure[caller]):
            callee = call.callee
            if callee not in level:
                continue
            letters = [letter for letter in callee.mode if letter in (IN, ANY)]
            passed = {
                param: arg
                for param, arg, letter in zip(plans[callee].inputs, call.args, letters, strict=True)
                if letter == IN and arg in parts
            }
            if callee not in measure and passed:
                measure[callee] = min(passed, key=lambda it: passed[it] is measure[caller])
                pending.append(callee)
            if measure.get(callee) not in passed:
                return False
            if passed[measure[callee]] is measure[caller]:
                level[caller].append(callee)
    return not on_cycles(level)


def _calls(plan: Plan, whole: Var) -> Iterator[tuple[Invoke, set[Var]]]:
    """Each call, with the variables that are `whole` or a part of it by then."""
    for branch in plan.branches:
        parts = {whole}
        for step in [*branch.tests, *branch.rest]:
            if isinstance(step, Match) and step.subject in parts:
                parts.update(step.new)
            elif isinstance(step, Invoke):
                yield step, parts
