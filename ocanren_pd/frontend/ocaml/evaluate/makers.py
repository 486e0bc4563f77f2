"""The user's constructor functions.

A term remembers the function that built it, so that the output calls that function too. Then it
compiles against whichever OCanren the function was written for.
"""

from __future__ import annotations

from contextlib import suppress

from ....core.terms import Con, Symbol, Var, placeholder, subterms
from ..scopes.scope import Constructor, Global, Scope
from ..syntax.nodes import Path
from .parameters import Evaluating, parameters
from .primitives import name_of
from .values import UNIT, Maker, Stuck, Unknown, Value, applied, positional, ref


class Makers:
    def __init__(self, evaluator: Evaluating) -> None:
        self.evaluator = evaluator
        self._known: dict[Global, Con | None] = {}

    def of(self, entity: Global) -> Con | None:
        """If `entity` only applies a constructor to its parameters: such a term."""
        if entity not in self._known:
            self._known[entity] = None
            with suppress(Stuck):
                self._known[entity] = self._probe(entity)
        return self._known[entity]

    def _probe(self, entity: Global) -> Con | None:
        params = parameters(self.evaluator, ref(entity))
        if not params or any(param.label for param in params):
            return None
        holes = [UNIT if param.pattern.name == "()" else Var("") for param in params]
        term = self.evaluator.call(ref(entity), positional(holes))
        own = [hole for hole in holes if hole is not UNIT]
        if not isinstance(term, Con) or sorted(map(id, term.args)) != sorted(map(id, own)):
            return None
        fields = [placeholder(term.args.index(it)) if it in own else UNIT for it in holes]
        made = made_by(entity, applied(Unknown, ref(entity), positional(fields)), term)
        return made if made is not term else None

    def quoted(self, path: Path, injected: Value, scope: Scope) -> Value:
        """What `Foo x` means in a quotation: `injected`, or `foo x` if the file is for 0.2."""
        function = scope.resolve(Global, (*path[:-1], path[-1][0].lower() + path[-1][1:]))
        if not function.known or not isinstance(injected, Con):
            return injected
        try:
            called = self.evaluator.apply(
                self.evaluator.lookup(function), positional(injected.args or [UNIT])
            )
        except Stuck:
            return injected
        if not isinstance(called, Con):
            return injected
        # For the library's types the two versions mean the same, and its functions suit both.
        constructor = scope.resolve(Constructor, path)
        standard = function.path[0] == "OCanren" and constructor.library
        undeclared = not (constructor.known or scope.opens_unread())
        return called if standard or undeclared or _is_wrapped(called) else injected


def made_by(entity: Global, shape: Value, term: Con) -> Con:
    """`term`, remembering that `shape` builds it. Outside a signature nothing else may."""
    code = term.symbol.code
    if not entity.sealed and not isinstance(code, Maker):
        return term
    inner = code.shapes if isinstance(code, Maker) and not entity.sealed else ()
    return Con(Symbol(term.symbol.name, Maker((shape, *inner))), term.args)


def _is_wrapped(term: Con) -> bool:
    """Whether it is built with `lift` or `distrib`, which only OCanren 0.2 has."""
    code = term.symbol.code
    return isinstance(code, Maker) and any(name_of(it) == "wrap" for it in subterms(code.shapes))
