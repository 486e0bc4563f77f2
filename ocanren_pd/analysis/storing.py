"""The parameters whose very variable may be seen, and not just its value.

OCanren prints a variable inside a disequality by its number, even if it is bound. So a variable
that goes into a term, or to the user's code, has to exist. So has one that may meet a wildcard:
OCanren runs that one's occurs check against a variable's value, but not against a term as it
stands. A variable that is only matched need not exist.
"""

from __future__ import annotations

from collections.abc import Container, Iterator

from ..core.goals import (
    Barrier,
    Call,
    Diseq,
    Fresh,
    Goal,
    Program,
    Relation,
    Unify,
    subgoals,
    terms_of,
)
from ..core.graphs import closure
from ..core.terms import Con, Term, Var, variables

Parameter = tuple[Relation, int]


def stored_parameters(program: Program) -> set[Parameter]:
    stored: list[Parameter] = []
    passed_from: dict[Parameter, list[Parameter]] = {}
    for relation, definition in program.items():
        own = {var: (relation, index) for index, var in enumerate(definition.params)}
        nodes = list(subgoals(definition.body))
        fresh = {var for node in nodes if isinstance(node, Fresh) for var in node.variables}
        for node in nodes:
            stored += [own[var] for var in _stored(node, fresh) if var in own]
            for index, arg in enumerate(node.args) if isinstance(node, Call) else ():
                if isinstance(node, Call) and isinstance(arg, Var) and arg in own:
                    passed_from.setdefault((node.relation, index), []).append(own[arg])
    return set(closure(stored, lambda it: passed_from.get(it, [])))


def may_be_wildcard(term: Term, fresh: Container[Var]) -> bool:
    """`fresh` holds variables that a `Fresh` makes."""
    return not isinstance(term, Con) and term not in fresh


def _stored(node: Goal, fresh: Container[Var]) -> Iterator[Var]:
    for term in terms_of(node):
        if isinstance(node, Barrier) or not isinstance(term, Var):
            yield from variables([term])
    if isinstance(node, Unify | Diseq):
        for term, other in (node.left, node.right), (node.right, node.left):
            if isinstance(term, Var) and may_be_wildcard(other, fresh):
                yield term
