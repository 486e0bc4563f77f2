"""The plans of `analysis.modes` as OCaml: one function for each branch.

A branch that fails before it has changed anything calls the next one. In a relation that is no
function, `k` takes the results, and `f` goes back to the last choice.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import takewhile
from typing import NamedTuple

from ...analysis.exclusion import switches, tested
from ...analysis.matching import Same, Step, is_pure
from ...analysis.modes import ANY, IN, OUT, Branch, Invoke, Moded, Plan
from ...core.terms import Term, Var
from .layout import Layout
from .steps import StepWriter

Function = tuple[str, list[str], str]  # its name, parameters and body
Naming = Callable[[Moded, int], str]  # of a version's branch


class Prospect(NamedTuple):
    """As in `runtime/dive.mli`."""

    finite: bool
    reordered: bool
    tests_late: bool
    can_wait: bool


class DepthFirst(StepWriter):
    def __init__(self, layout: Layout, plans: Mapping[Moded, Plan], name_of: Naming) -> None:
        super().__init__(layout)
        self._plans, self._name_of = plans, name_of

    def functions(self, moded: Moded) -> list[Function]:
        plan, syntax = self._plans[moded], self.syntax
        inputs = [self.name(var) for var in plan.inputs]
        params = syntax.function_params(inputs) if plan.function else syntax.search_params(inputs)
        names = [self._name_of(moded, index) for index in range(max(len(plan.branches), 1))]
        fail = syntax.nothing() if plan.function else syntax.backtrack()
        nexts = [*[syntax.call(name, [params]) for name in names[1:]], fail]
        loose = [var for var, ground in plan.inputs.items() if not ground]
        patterns = [tested(branch.tests, loose) for branch in plan.branches]
        subjects = dict.fromkeys(var for it in patterns for var in it)
        bodies = []
        for branch, wanted, deciding, otherwise in zip(
            plan.branches, patterns, switches(patterns), nexts, strict=False
        ):
            pure = list(takewhile(is_pure, branch.tests))
            rest = self._rest(plan, branch.rest, branch.results, fail)
            text = self.steps(branch.tests[len(pure) :], rest, fail, subjects)
            text = text if plan.function else self._counted(branch, text)
            if not branch.commits:
                text = syntax.choice_point([*map(self.name, deciding)], otherwise, text)
            if wanted and otherwise is not fail:
                text = syntax.check(self.guards(wanted), text, otherwise)
            bodies.append(self.steps(pure, text, otherwise))
        first = syntax.walk_all([*map(self.name, subjects)], bodies[0] if bodies else fail)
        first = syntax.spending(first) if plan.function else syntax.resting(names[0], params, first)
        return [(name, [params], it) for name, it in zip(names, [first, *bodies[1:]], strict=True)]

    def dispatch(self, params: Sequence[Var], versions: Mapping[Moded, Prospect]) -> str:
        """The first of `versions` that suits the arguments. The last one suits any."""
        syntax, text = self.syntax, ""
        for moded, prospect in reversed(list(versions.items())):
            pairs = list(zip(params, moded.mode, strict=True))
            outputs = [var for var, letter in pairs if letter == OUT]
            results = tuple(Var("result") for _ in outputs)
            call = Invoke(moded, tuple(var for var, letter in pairs if letter != OUT), results)
            handed = [
                Same(var, result, False) for var, result in zip(outputs, results, strict=True)
            ]
            body = self._rest(None, [call, *handed], (), syntax.backtrack())
            body = syntax.expecting(prospect._asdict(), body)
            tests = [syntax.ground(self.name(var)) for var, letter in pairs if letter == IN]
            if not self._plans[moded].function:
                tests += [syntax.lone(self.name(var)) for var in outputs]
            text = syntax.check([syntax.directed(), *tests], body, text) if text else body
        return text

    def _counted(self, branch: Branch, text: str) -> str:
        if branch.builds_unless is None:
            return text
        return str(self.syntax.guessing([*map(self.name, branch.builds_unless)], text))

    def _rest(
        self, plan: Plan | None, steps: Sequence[Step | Invoke], results: Sequence[Term], fail: str
    ) -> str:
        syntax, function = self.syntax, bool(plan and plan.function)
        values = [*map(self.term, results, plan.ground if plan else ())]
        text = syntax.returned(values) if function else syntax.succeeded(values)
        if any(isinstance(it, Invoke) and not self._plans[it.callee].function for it in steps):
            text = syntax.returning(text)
        for index, step in reversed(list(enumerate(steps))):
            if not isinstance(step, Invoke):
                text = self.steps([step], text, fail)
                continue
            name, callee = self._name_of(step.callee, 0), self._plans[step.callee]
            ground = [letter == IN for letter in step.callee.mode if letter in (IN, ANY)]
            args, bound = [*map(self.term, step.args, ground)], [*map(self.name, step.results)]
            last = index == len(steps) - 1 and step.results == tuple(results)
            if not callee.function:
                text = syntax.search_call(name, args, None if last else bound, text)
            elif function and last:
                text = syntax.call(name, [syntax.function_params(args)])
            else:
                text = syntax.function_call(name, args, function, bound, text, fail)
        return str(text)
