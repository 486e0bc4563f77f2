"""The most specific generalization of terms."""

from __future__ import annotations

from collections.abc import Container, Sequence

from .terms import Term, Var, same_head


def msg(
    lefts: Sequence[Term], rights: Sequence[Term], fixed: Container[Var] = ()
) -> tuple[list[Term], dict[Var, Term]]:
    """Terms that both sides are instances of, and the substitution that gives `rights`.

    Their variables are new, but for those in `fixed` that stand at the same place on both sides.
    """
    instance: dict[Var, Term] = {}
    differences: dict[tuple[Term, Term], Var] = {}

    def generalize(left: Term, right: Term) -> Term:
        if left == right and (right.ground or right in fixed):
            return right
        if not isinstance(left, Var) and not isinstance(right, Var) and same_head(left, right):
            return type(right)(right.symbol, tuple(map(generalize, left.args, right.args)))
        # Equal terms may have different types, as `nil ()` can. Only a variable has just one.
        names = [term.name for term in (right, left) if isinstance(term, Var)]
        if not names or (left, right) not in differences:
            differences[left, right] = Var(names[0] if names else "x")
            instance[differences[left, right]] = right
        return differences[left, right]

    return list(map(generalize, lefts, rights)), instance
