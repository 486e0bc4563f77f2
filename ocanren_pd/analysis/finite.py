"""Proofs that a relation finishes in a mode: its recursions take a ground argument apart."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from ..core.graphs import closure, components, is_cyclic, on_cycles
from ..core.terms import Var
from .matching import Match
from .modes import Invoke, Moded, Plan

# A callee, its parameters that get some of an argument, and whether that is less than the whole.
Pass = tuple[Moded, dict[Var, bool]]
Flows = dict[tuple[Moded, Var], list[Pass]]


def finite_versions(plans: Mapping[Moded, Plan], roots: Iterable[Moded]) -> set[Moded]:
    graph = {it: plans[it].callees for it in closure(roots, lambda it: plans[it].callees)}
    finite: set[Moded] = set()
    for group in components(graph):
        others = all(it in finite or it in group for caller in group for it in graph[caller])
        if others and (not is_cyclic(group, graph) or _has_measure(plans, group)):
            finite.update(group)
    return finite


def _has_measure(plans: Mapping[Moded, Plan], group: list[Moded]) -> bool:
    members = set(group)
    flows: Flows = {
        (moded, var): [it for it in _passes(plans, moded, var) if it[0] in members]
        for moded in group
        for var, ground in plans[moded].inputs.items()
        if ground
    }
    # An argument is of no use unless each call of the group gets a useful part of it.
    while useless := [
        key
        for key, passes in flows.items()
        if not all(any((callee, it) in flows for it in passed) for callee, passed in passes)
    ]:
        for key in useless:
            del flows[key]
    return any(_descends(flows, start) for start in flows if start[0] == group[0])


def _descends(flows: Flows, start: tuple[Moded, Var]) -> bool:
    """Whether each version has an argument that never grows, and shrinks on every cycle."""
    measure, pending = dict([start]), [start[0]]
    level: dict[Moded, list[Moded]] = {}  # calls that keep the size
    for caller in pending:
        level[caller] = []
        for callee, passed in flows[caller, measure[caller]]:
            if callee not in measure:
                useful = [it for it in passed if (callee, it) in flows]
                measure[callee] = max(useful, key=passed.__getitem__)
                pending.append(callee)
            if measure[callee] not in passed:
                return False
            if not passed[measure[callee]]:
                level[caller].append(callee)
    return not on_cycles(level)


def _passes(plans: Mapping[Moded, Plan], caller: Moded, whole: Var) -> Iterator[Pass]:
    for call, parts in _calls(plans[caller], whole):
        inputs = zip(plans[call.callee].inputs.items(), call.args, strict=True)
        yield (
            call.callee,
            {param: arg is not whole for (param, ground), arg in inputs if ground and arg in parts},
        )


def _calls(plan: Plan, whole: Var) -> Iterator[tuple[Invoke, set[Var]]]:
    """Each call, with the variables that are `whole` or a part of it by then."""
    for branch in plan.branches:
        parts = {whole}
        for step in [*branch.tests, *branch.rest]:
            if isinstance(step, Match) and step.subject in parts:
                parts.update(step.new)
            elif isinstance(step, Invoke):
                yield step, parts
