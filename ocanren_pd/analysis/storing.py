"""The parameters whose very variable may be seen, and not just its value.

OCanren prints a variable inside a disequality by its number, even if it is bound. So a variable
that goes into a term, or to the user's code, has to exist. One that is only matched need not.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..core.goals import Barrier, Call, Goal, Program, Relation, subgoals, terms_of
from ..core.graphs import closure
from ..core.terms import Var, variables

Parameter = tuple[Relation, int]


def stored_parameters(program: Program) -> set[Parameter]:
    stored: list[Parameter] = []
    passed_from: dict[Parameter, list[Parameter]] = {}
    for relation, definition in program.items():
        own = {var: (relation, index) for index, var in enumerate(definition.params)}
        for node in subgoals(definition.body):
            stored += [own[var] for var in _stored(node) if var in own]
            for index, arg in enumerate(node.args) if isinstance(node, Call) else ():
                if isinstance(node, Call) and isinstance(arg, Var) and arg in own:
                    passed_from.setdefault((node.relation, index), []).append(own[arg])
    return set(closure(stored, lambda it: passed_from.get(it, [])))


def _stored(node: Goal) -> Iterator[Var]:
    for term in terms_of(node):
        if isinstance(node, Barrier) or not isinstance(term, Var):
            yield from variables([term])
