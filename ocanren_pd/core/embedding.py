"""Homeomorphic embedding: in every endless series of terms, one is embedded in a later one."""

from __future__ import annotations

from collections.abc import Container, Sequence

from .terms import Term, Var, same_head


def embeds(small: Term, large: Term, constants: Container[Term] = ()) -> bool:
    """Whether `small` is left of `large` after striking out parts. All variables are alike.

    Nothing is struck out of one of `constants`. They are finitely many, so they cannot grow.
    """
    known: dict[tuple[int, int], bool] = {}

    def check(a: Term, b: Term) -> bool:
        if a.size > b.size or (b.ground and not a.ground):
            return False
        if b.ground and b in constants:
            return a == b
        if isinstance(b, Var):
            return isinstance(a, Var)
        key = (id(a), id(b))
        if key not in known:
            couples = not isinstance(a, Var) and same_head(a, b) and all_pairs(a.args, b.args)
            known[key] = couples or any([check(a, part) for part in b.args])
        return known[key]

    def all_pairs(left: Sequence[Term], right: Sequence[Term]) -> bool:
        return all(map(check, left, right))

    return small is large or check(small, large)
