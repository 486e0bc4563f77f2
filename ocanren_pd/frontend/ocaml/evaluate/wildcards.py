"""Disequalities with wildcards: `x =/= pair __ y`, or `wc (fun w -> x =/= pair w y)`.

A wildcard means "for all", which the core cannot say, so such a goal is a `Barrier`. A back end
that has wildcards of its own asks `Wildcards.describe` what the barrier stands for.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from ....core.goals import Barrier, Diseq, Goal
from ....core.terms import Term, Var, placeholder, replace, variables
from .values import Value, shape_of


class WildDiseq(NamedTuple):
    """OCanren's `wc (fun w1 -> ... wc (fun wn -> left =/= right))`. It does not suspend."""

    wildcards: tuple[Var, ...]
    left: Term
    right: Term


class Wildcards:
    def __init__(self) -> None:
        self._described: dict[Hashable, WildDiseq] = {}  # by code; over placeholders for the args

    def describe(self, barrier: Barrier) -> WildDiseq | None:
        """The disequality over the barrier's arguments, with new wildcards. None if it is none."""
        known = self._described.get(barrier.code)
        if known is None:
            return None
        new = tuple([Var(it.name) for it in known.wildcards])
        mapping: dict[Var, Term] = dict(zip(known.wildcards, new, strict=True))
        mapping |= {placeholder(index): arg for index, arg in enumerate(barrier.args)}
        return WildDiseq(new, replace(known.left, mapping), replace(known.right, mapping))

    def barrier(self, value: Value, lift: Callable[[Value], tuple[Sequence[Var], Goal]]) -> Barrier:
        """`lift` gives the wildcards that such a goal makes, and the goal under them."""
        shape, terms = shape_of(value)
        if shape not in self._described:
            own = {hole: Var("x") for hole in variables([shape])}
            new, body = lift(replace(shape, own))
            inner = self.describe(body) if isinstance(body, Barrier) else None
            if isinstance(body, Diseq):
                inner = WildDiseq((), body.left, body.right)
            if inner:
                back = {var: hole for hole, var in own.items()}
                sides = replace(inner.left, back), replace(inner.right, back)
                self._described[shape] = WildDiseq((*new, *inner.wildcards), *sides)
        return Barrier(shape, terms)
