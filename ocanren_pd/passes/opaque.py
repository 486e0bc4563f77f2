"""Plain OCaml inside terms, as parameters of the goal that it stands in."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..analysis.matching import WILDCARD
from ..core.goals import Definition, Goal, free_variables, map_terms, subgoals, terms_of
from ..core.terms import Opaque, Term, Var, variables


def with_arguments(goal: Goal) -> tuple[Definition, list[Term]]:
    """`goal` over parameters, and their values. Plain OCaml over its free variables is one."""
    free = free_variables(goal)
    computed = [
        it for it in dict.fromkeys(opaque_in(goal)) if all(var in free for var in variables([it]))
    ]
    general = over(computed, (), goal)
    params = [var for var in free_variables(general.body) if var in free]
    return Definition((*general.params, *params), general.body), [*computed, *params]


def over(values: list[Term], params: Iterable[Var], body: Goal) -> Definition:
    """`body` with a new first parameter in place of each of the opaque `values`."""
    names = {it: Var("value") for it in values}

    def visit(term: Term) -> Term:
        if isinstance(term, Var) or term.ground:
            return term
        return names.get(term) or type(term)(term.symbol, tuple(map(visit, term.args)))

    return Definition((*names.values(), *params), map_terms(body, visit) if names else body)


def opaque_in(goal: Goal) -> Iterator[Term]:
    """The outermost opaque terms."""
    stack = [term for node in subgoals(goal) for term in terms_of(node)][::-1]
    while stack:
        term = stack.pop()
        if isinstance(term, Opaque):
            yield from [term] if term != WILDCARD else []
        elif not (isinstance(term, Var) or term.ground):
            stack += term.args[::-1]
