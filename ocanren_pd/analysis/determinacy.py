"""Whether what is known of a call's arguments leaves it at most one of its rules."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from ..core.terms import Con, Term, Var, replace, variables
from ..core.unify import TooLarge, Unifier
from .exclusion import identical
from .knowledge import GROUND, UNKNOWN
from .structure import Rule

_MAX_COMPARED = 24  # rules; of more, only the outermost constructors are compared


def are_exclusive(rules: Sequence[Rule], known: str) -> bool:
    for place, letter in enumerate(known):
        names = {it.symbol.name for rule in rules if isinstance(it := rule.head[place], Con)}
        if letter != UNKNOWN and len(names) == len(rules):
            return True
    pairs = combinations(rules, 2)
    return len(rules) <= _MAX_COMPARED and all(_exclude(*pair, known) for pair in pairs)


def _exclude(first: Rule, second: Rule, known: str) -> bool:
    """Whether no ground arguments suit both."""
    sides = [it for pair in second.unequal for it in pair]
    apart: dict[Var, Term] = {it: Var(it.name) for it in variables([*second.head, *sides])}
    unequal = [*first.unequal, *[(replace(a, apart), replace(b, apart)) for a, b in second.unequal]]
    solver = Unifier()
    try:
        for a, b, letter in zip(first.head, second.head, known, strict=True):
            if letter != UNKNOWN and _clash(a, b):
                return True
            if letter == GROUND and not solver.unify(a, replace(b, apart)):
                return True
        return any(identical(solver.resolve(a), solver.resolve(b)) for a, b in unequal)
    except TooLarge:
        return False


def _clash(a: Term, b: Term) -> bool:
    return isinstance(a, Con) and isinstance(b, Con) and a.symbol.name != b.symbol.name
