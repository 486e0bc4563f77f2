"""Terms. They are immutable, and know their size and hash, so that sharing is cheap."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True, slots=True)
class Symbol:
    """The head of a term.

    Unification looks at `name` alone: two terms of one OCaml type have the same constructor
    exactly when the names agree. `code` is the front end's record of how to write the symbol.
    It takes part in equality, so that folding never joins namesakes of different types.
    """

    name: str
    code: Hashable = None


class Var:
    """A variable, known by identity. Its name is only a hint for the emitter."""

    __slots__ = ("name",)
    __match_args__ = ("name",)
    size = 1
    ground = False

    def __init__(self, name: str) -> None:
        self.name = name

    def __repr__(self) -> str:
        return self.name


class Compound:
    """A symbol applied to terms. Not a dataclass: building these is the inner loop."""

    __slots__ = ("_hash", "args", "ground", "size", "symbol")
    __match_args__ = ("symbol", "args")

    def __init__(self, symbol: Symbol, args: tuple[Term, ...] = ()) -> None:
        self.symbol = symbol
        self.args = args
        size, ground = 1, type(self) is Con
        for arg in args:
            size += arg.size
            ground = ground and arg.ground
        self.size: int = size
        self.ground: bool = ground
        self._hash = hash((symbol.name, args))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Compound)
            and self._hash == other._hash
            and same_head(self, other)
            and self.args == other.args
        )

    def __repr__(self) -> str:
        return f"{self.symbol.name}{list(self.args) or ''}"


class Con(Compound):
    """A constructor: injective, and different from every constructor of another name."""

    __slots__ = ()


class Opaque(Compound):
    """Pure foreign code over terms. It may equal anything, and is neither injective nor ground."""

    __slots__ = ()


Term: TypeAlias = Var | Compound

# The constructors of OCanren's standard library, which every front end and printer shares.
NIL, CONS = Symbol("Nil"), Symbol("Cons")
ZERO, SUCC = Symbol("O"), Symbol("S")
TUPLE = Symbol(",")


def same_head(a: Compound, b: Compound) -> bool:
    return (
        type(a) is type(b)
        and len(a.args) == len(b.args)
        and (a.symbol is b.symbol or a.symbol == b.symbol)
    )


def logic_list(items: Sequence[Term], tail: Term | None = None) -> Term:
    result = tail or Con(NIL)
    for item in reversed(items):
        result = Con(CONS, (item, result))
    return result


_NATS: list[Term] = [Con(ZERO)]


def logic_nat(number: int) -> Term:
    while len(_NATS) <= number:
        _NATS.append(Con(SUCC, (_NATS[-1],)))
    return _NATS[max(number, 0)]


def unroll(term: Term, symbol: Symbol) -> tuple[list[Con], Term]:
    """The chain of `symbol` along last arguments, such as a list's cells, and what ends it."""
    cells = []
    while isinstance(term, Con) and term.symbol == symbol:
        cells.append(term)
        term = term.args[-1]
    return cells, term


def variables(terms: Iterable[Term]) -> dict[Var, None]:
    """The variables of `terms`, as an ordered set: the output must not depend on hashing."""
    found: dict[Var, None] = {}
    seen: set[int] = set()
    stack = list(terms)[::-1]
    while stack:
        term = stack.pop()
        if isinstance(term, Var):
            found[term] = None
        elif not term.ground and id(term) not in seen:
            seen.add(id(term))
            stack.extend(term.args[::-1])
    return found


def subterms(terms: Iterable[Term]) -> Iterable[Term]:
    stack = list(terms)
    while stack:
        term = stack.pop()
        yield term
        if not isinstance(term, Var):
            stack.extend(term.args)


def replace(term: Term, mapping: Mapping[Var, Term]) -> Term:
    """Substitute simultaneously: what is put in is not looked at again."""
    if isinstance(term, Var):
        return mapping.get(term, term)
    if term.ground:
        return term
    return type(term)(term.symbol, tuple([replace(arg, mapping) for arg in term.args]))


_PLACEHOLDERS: list[Var] = []


def placeholder(index: int) -> Var:
    """The `index`-th of a fixed series of variables, for canonical forms."""
    while len(_PLACEHOLDERS) <= index:
        _PLACEHOLDERS.append(Var(f"_{len(_PLACEHOLDERS)}"))
    return _PLACEHOLDERS[index]


def numbering(terms: Iterable[Term]) -> dict[Var, Term]:
    """The renaming that makes `terms` equal to each of their renamings."""
    return {var: placeholder(index) for index, var in enumerate(variables(terms))}
