"""How constructors lie in memory, which is as OCaml lays them out.

We know that for numbers, tuples, polymorphic variants and OCanren's own constructors. The user's
are numbered, and the program fills in a table at start-up by building one term with each.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ... import reasons as why
from ...core.terms import TUPLE, Compound, Con, Symbol, Term, subterms
from ...frontend.ocaml.evaluate.values import Data, Maker
from ...frontend.ocaml.scopes.scope import Label
from ..templates import macros

_STANDARD = ("Cons", "S", "Some")  # each is its type's first constructor with arguments
_NUMBERS = {"Nil": 0, "O": 0, "None": 0, "()": 0, "false": 0, "true": 1}
_LONG = 8  # constructors in a chain; from here on it is built by a loop

Shape = tuple[Symbol, int]  # with its arity


class Layout:
    def __init__(self) -> None:
        self.slots: dict[Shape, int] = {}
        self.constants: dict[Term, int] = {}  # built when they are first needed
        self._syntax = macros("native.ml.j2")

    def shapes(self, terms: Iterable[Term]) -> Iterator[Shape]:
        """Those constructors of `terms` that have to be learnt."""
        stack, seen = list(terms), set()
        while stack:
            term = stack.pop()
            if isinstance(term, Compound) and id(term) not in seen:
                seen.add(id(term))
                stack += term.args
                if isinstance(term, Con) and not _is_known(term):
                    yield term.symbol, len(term.args)

    def slot(self, shape: Shape) -> int:
        return self.slots.setdefault(shape, len(self.slots))

    def parts(self, term: Con) -> tuple[str, tuple[Term, ...]]:
        """The head of a term with arguments, and its fields in the order of memory."""
        name, args = term.symbol.name, term.args
        if name[0] == "`":
            args = Con(Symbol(str(_variant_hash(name)))), Con(TUPLE, args) if args[1:] else args[0]
        if _is_known(term):
            return str(len(args) << 9 | 1), args
        order = field_order(term.symbol, len(args))
        return self._syntax.head(self.slot((term.symbol, len(args)))), tuple(args[i] for i in order)

    def constant(self, term: Con) -> str:
        if term.args:
            return str(self._syntax.constant(self.constants.setdefault(term, len(self.constants))))
        if (number := _number(term.symbol)) is not None:
            return str(self._syntax.number(number))
        return str(self._syntax.atom(self.slot((term.symbol, 0))))

    def built(self, term: Term) -> str:
        """The expression that makes a constant."""
        assert isinstance(term, Con)
        if not term.args:
            return self.constant(term)
        head, fields = self.parts(term)
        chain, end = [fields], fields[-1]
        while isinstance(end, Con) and end.symbol == term.symbol and len(end.args) == len(fields):
            chain.append(self.parts(end)[1])
            end = chain[-1][-1]
        if len(chain) < _LONG or len(fields) > 2:
            return str(self._syntax.node(head, [self.built(it) for it in fields], True))
        if len(fields) == 1:
            return str(self._syntax.tower(head, len(chain), self.built(end)))
        return str(self._syntax.spine(head, [self.built(it[0]) for it in chain], self.built(end)))


def is_immediate(symbol: Symbol) -> bool:
    """Whether a constant is a machine integer, so that `==` compares it."""
    return bool(re.fullmatch(r"-?\d+|\(\)|'.*'|`?[A-Za-z][\w']*", symbol.name, re.DOTALL))


def field_order(symbol: Symbol, arity: int) -> list[int]:
    """The core sorts a record's fields by name, and OCaml keeps them as they were declared."""
    shapes = symbol.code.shapes if isinstance(symbol.code, Maker) else ()
    for part in subterms(shapes):
        if isinstance(part, Data) and isinstance(labels := part.symbol.code, tuple) and arity:
            positions = [it.position for it in labels if isinstance(it, Label)]
            return sorted(range(arity), key=positions.__getitem__)
    if symbol.name[0] == "{" and arity > 1:
        raise why.Refusal(why.HIDDEN_LAYOUT.of(symbol.name))
    return list(range(arity))


def _is_known(term: Con) -> bool:
    symbol = term.symbol
    if not term.args:
        return _number(symbol) is not None
    return symbol.name[0] in ",`" or (symbol.code is None and symbol.name in _STANDARD)


def _number(symbol: Symbol) -> int | None:
    if symbol.code is not None:
        return None
    return int(symbol.name) if re.fullmatch(r"-?\d+", symbol.name) else _NUMBERS.get(symbol.name)


def _variant_hash(name: str) -> int:
    """As the OCaml manual's `caml_hash_variant` gives it."""
    total = 0
    for letter in name[1:].strip():
        total = (223 * total + ord(letter)) % 2**31
    return total - 2**31 if total >= 2**30 else total
