"""Unification with the occurs check, in the presence of opaque terms."""

from __future__ import annotations

from collections.abc import Container

from .goals import Diseq, Unify
from .terms import Compound, Opaque, Term, Var

# Sharing lets a short program denote an exponentially large term. We give up on those.
MAX_TERM_SIZE = 20_000


class TooLarge(Exception):
    """A term outgrew `MAX_TERM_SIZE`."""


class Unifier:
    """A triangular substitution, and the equations that only the running program can decide."""

    __slots__ = ("bindings", "deferred")

    def __init__(self, bindings: dict[Var, Term] | None = None) -> None:
        self.bindings: dict[Var, Term] = dict(bindings) if bindings else {}
        self.deferred: list[Unify] = []

    def walk(self, term: Term) -> Term:
        while isinstance(term, Var) and term in self.bindings:
            term = self.bindings[term]
        return term

    def resolve(self, term: Term) -> Term:
        """Apply the substitution all the way down."""
        term = self.walk(term)
        if isinstance(term, Var) or term.ground:
            return term
        args, size = [], 0
        for arg in term.args:
            args.append(self.resolve(arg))
            size += args[-1].size
            if size > MAX_TERM_SIZE:
                raise TooLarge
        return type(term)(term.symbol, tuple(args))

    def unify(self, left: Term, right: Term, local: Container[Var] = ()) -> bool:
        """Extend the substitution. Of two variables, one in `local` is the one that is bound."""
        stack = [(left, right)]
        for _ in range(10 * MAX_TERM_SIZE):
            if not stack:
                return True
            a, b = stack.pop()
            a, b = self.walk(a), self.walk(b)
            if a is b:
                continue
            if isinstance(b, Var) and (not isinstance(a, Var) or (b in local and a not in local)):
                a, b = b, a
            if isinstance(a, Opaque) or isinstance(b, Opaque):
                self.deferred.append(Unify(a, b))
            elif isinstance(a, Var):
                if not self._bind(a, b):
                    return False
            else:
                assert isinstance(b, Compound)
                if a.symbol.name != b.symbol.name:
                    return False
                if len(a.args) == len(b.args):
                    stack.extend(zip(a.args[::-1], b.args[::-1], strict=True))
                else:  # `C pair` against `C (x, y)`
                    self.deferred.append(Unify(a, b))
        raise TooLarge

    def _bind(self, var: Var, term: Term) -> bool:
        hidden = False  # `x === f x` may well hold when `f` is opaque
        stack, seen = [(term, False)], set()
        while stack:
            part, under_opaque = stack.pop()
            part = self.walk(part)
            if part is var:
                if not under_opaque:
                    return False
                hidden = True
            elif not (isinstance(part, Var) or part.ground or (id(part), under_opaque) in seen):
                seen.add((id(part), under_opaque))
                under_opaque = under_opaque or isinstance(part, Opaque)
                stack.extend([(arg, under_opaque) for arg in part.args])
        if hidden:
            self.deferred.append(Unify(var, term))
        else:
            self.bindings[var] = term
        return True


def decide(constraint: Diseq) -> Diseq | bool:
    """Whether a disequality holds, or else its simplest form."""
    trial = Unifier()
    if not trial.unify(constraint.left, constraint.right):
        return True
    if trial.deferred or len(trial.bindings) > 1:
        return constraint
    return Diseq(*trial.bindings.popitem()) if trial.bindings else False
