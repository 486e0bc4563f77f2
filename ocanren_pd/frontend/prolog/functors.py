"""The core's symbols for Prolog's functors, and the functors that OCaml's constructors become."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ...core.terms import CONS, NIL, TUPLE, Con, Symbol, Term, Var, logic_list, subterms
from . import literals
from .syntax import CELL, COMMA, EMPTY

_OCAML_ESCAPE = re.compile(r"\\(?:([0-9]{3})|x(..)|o([0-7]{3})|u\{(\w+)\}|(\r?\n[ \t]*)|(.))")
_OCAML_NAMED = dict(zip("nrtb\\\"' ", "\n\r\t\b\\\"' ", strict=True))


@dataclass(frozen=True, slots=True)
class _Functor:
    name: str


def structure(name: str, args: tuple[Term, ...] = ()) -> Con:
    """The term with this functor. The arity is in the symbol's name, where unification looks."""
    if (name, len(args)) in ((EMPTY, 0), (CELL, 2)):
        return Con(CONS if args else NIL, args)
    return Con(Symbol(f"{name}/{len(args)}" if args else name, _Functor(name)), args)


def functor(symbol: Symbol) -> str:
    """The name that `structure` was given."""
    if isinstance(symbol.code, _Functor):
        return symbol.code.name
    return {NIL: EMPTY, CONS: CELL}[symbol]


class Translation:
    """Any constructors as Prolog's. It goes by names alone, as unification does.

    Constructors that can meet have one OCaml type, so only those have to stay apart: `True` and
    `true` may share a functor.
    """

    def __init__(self, terms: Iterable[Term]) -> None:
        parts = [it for it in subterms(terms) if isinstance(it, Con)]
        # `C pair` can meet `C (x, y)`, which then needs one argument too.
        self.unary = {
            it.symbol.name
            for it in parts
            if len(it.args) == 1 and not isinstance(it.symbol.code, _Functor)
        }

    def __call__(self, term: Term) -> Term:
        if isinstance(term, Var):
            return term
        name, args = term.symbol.name, tuple([self(arg) for arg in term.args])
        if isinstance(term.symbol.code, _Functor):
            return Con(term.symbol, args)
        if name == TUPLE.name and args:
            return _tuple(args)
        if name in self.unary and len(args) > 1:
            args = (_tuple(args),)
        if (name, len(args)) in ((NIL.name, 0), (CONS.name, 2)):
            return Con(CONS if args else NIL, args)
        if re.fullmatch(r"-?[0-9]+", name):
            return structure(str(int(name)))
        if name[0] == '"':
            return _string(_ocaml_bytes(name))
        if name[0] == "'":
            return structure(literals.atom(_ocaml_bytes(name).decode("latin-1")))
        lowered = name[0].lower() + name[1:] if name[0].isascii() else name
        return structure(literals.atom(lowered), args)


def _tuple(items: tuple[Term, ...]) -> Term:
    result = items[-1]
    for item in items[-2::-1]:
        result = structure(COMMA, (item, result))
    return result


def _string(data: bytes) -> Term:
    try:
        return structure(literals.string(data.decode("utf-8")))
    except UnicodeDecodeError:  # as text it would be equal to some other string
        return structure("bytes", (logic_list([structure(str(byte)) for byte in data]),))


def _ocaml_bytes(literal: str) -> bytes:
    def meaning(found: re.Match[str]) -> str:
        decimal, hexadecimal, octal, unicode, line_break, char = found.groups()
        if unicode:
            return chr(int(unicode, 16)).encode("utf-8").decode("latin-1")
        if line_break or char:
            return "" if line_break else _OCAML_NAMED.get(char, found[0])
        return chr(int(decimal or hexadecimal or octal, 10 if decimal else 8 if octal else 16))

    return _OCAML_ESCAPE.sub(meaning, literal[1:-1]).encode("latin-1")
