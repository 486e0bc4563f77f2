"""How constructors lie in memory, which is as OCaml lays them out.

We know that for numbers, tuples, polymorphic variants and OCanren's own constructors. The user's
are numbered, and the program fills in a table at start-up by building one term with each.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator

from ... import reasons as why
from ...core.terms import TUPLE, Compound, Con, Symbol, Term, subterms
from ...frontend.ocaml.evaluate.values import Data, Maker
from ...frontend.ocaml.scopes.scope import Constructor, Label
from ..templates import macros

_STANDARD = ("Cons", "S", "Some")  # each is its type's first constructor with arguments
_NUMBERS = {"Nil": 0, "O": 0, "None": 0, "()": 0, "false": 0, "true": 1}
_SIZE_SHIFT = 10  # in the head of a block with the tag 0, as `Raw.head` gives it
_LONG = 8  # constructors in a chain; from here on it is built by a loop

Shape = tuple[Symbol, int]  # with its arity


class Layout:
    def __init__(self) -> None:
        self.slots: dict[Shape, int] = {}
        self.constants: dict[Term, int] = {}  # built when they are first needed
        self._syntax = macros("terms.ml.j2")

    def shapes(self, terms: Iterable[Term]) -> Iterator[Shape]:
        """Those constructors of `terms` that have to be learnt."""
        stack, seen = list(terms), set()
        while stack:
            term = stack.pop()
            if isinstance(term, Compound) and id(term) not in seen:
                seen.add(id(term))
                stack += term.args
                if _is_unboxed(term.symbol):
                    raise why.Refusal(why.UNBOXED.of(term.symbol.name))
                if isinstance(term, Con) and not _is_known(term):
                    yield term.symbol, len(term.args)
                elif term.args and is_variant(term.symbol) and not _data(term.symbol):
                    raise why.Refusal(why.HIDDEN_LAYOUT.of(term.symbol.name))

    def slot(self, shape: Shape) -> int:
        return self.slots.setdefault(shape, len(self.slots))

    def parts(self, term: Con) -> tuple[str, tuple[Term, ...]]:
        """The head of a term with arguments, and its fields in the order of memory."""
        symbol, arity = term.symbol, len(term.args)
        fields = tuple(term.args[index] for index in field_order(symbol, arity))
        if is_nested(symbol, arity):
            fields = (Con(TUPLE, fields),)
        if is_variant(symbol):
            fields = Con(Symbol(str(_variant_hash(symbol.name)))), *fields
        if _is_known(term):
            return str(len(fields) << _SIZE_SHIFT), fields
        return self._syntax.head(self.slot((symbol, arity))), fields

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
            return str(self._syntax.node(head, [self.built(it) for it in fields]))
        if len(fields) == 1:
            return str(self._syntax.tower(head, len(chain), self.built(end)))
        return str(self._syntax.spine(head, [self.built(it[0]) for it in chain], self.built(end)))


def is_immediate(symbol: Symbol) -> bool:
    """Whether a constant is a machine integer, so that `==` compares it."""
    return bool(re.fullmatch(r"-?\d+|\(\)|'.*'|`?[A-Za-z][\w']*", symbol.name, re.DOTALL))


def is_variant(symbol: Symbol) -> bool:
    """With arguments, all polymorphic variants have one head, and a number as their first field."""
    return symbol.name[0] == "`"


def is_nested(symbol: Symbol, arity: int) -> bool:
    """Whether the arguments lie in a tuple or a record of their own, under the constructor."""
    if is_variant(symbol):
        return arity > 1 or bool(_labels(symbol))
    return bool(_labels(symbol)) and any(
        isinstance(it, Constructor) and not it.inline for it in _data(symbol)
    )


def field_order(symbol: Symbol, arity: int) -> list[int]:
    """The core sorts a record's fields by name, and OCaml keeps them as they were declared."""
    if arity and (labels := _labels(symbol)):
        return sorted(range(arity), key=lambda index: labels[index].position)
    if symbol.name[0] == "{" and arity > 1:
        raise why.Refusal(why.HIDDEN_LAYOUT.of(symbol.name))
    return list(range(arity))


def _data(symbol: Symbol) -> list[Hashable]:
    """The codes of the plain data that builds a constructor. A signature may hide it."""
    shapes = symbol.code.shapes if isinstance(symbol.code, Maker) else ()
    return [it.symbol.code for it in subterms(shapes) if isinstance(it, Data) and it.args]


def _labels(symbol: Symbol) -> list[Label]:
    labels = next((it for it in _data(symbol) if isinstance(it, tuple)), ())
    return [it for it in labels if isinstance(it, Label)]


def _is_unboxed(symbol: Symbol) -> bool:
    codes = [*_data(symbol), *_labels(symbol)]
    return any(isinstance(it, Constructor | Label) and it.unboxed for it in codes)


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
