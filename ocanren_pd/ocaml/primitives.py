"""The `external`s of our model of OCanren and of OCaml's library: those that compute."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from typing import TypeAlias

from ..core.terms import Con, Opaque, Symbol, Var, logic_list, logic_nat, placeholder
from .literals import MAX_INT
from .scope import Constructor, Global
from .syntax import LIST, TUPLE
from .values import (
    Data,
    Maker,
    Stuck,
    Unknown,
    Value,
    applied,
    as_term,
    constant,
    global_of,
    items_of,
    plain_list,
    positional,
    ref,
    unapply,
)

MAX_NAT = 200_000  # a larger `Std.nat` is an opaque term

# The arity of each primitive that builds a goal. `lift.py` gives them their meaning.
GOALS = {"unify": 2, "diseq": 2, "conj": 2, "disj": 2, "conde": 1, "all": 1, "delay": 1}
GOALS |= {f"fresh {count}": 1 for count in range(1, 6)} | {"success": 0, "failure": 0}
CONNECTIVES = ("conj", "disj", "conde", "all")

Apply: TypeAlias = Callable[[Value, Value], Value]

_ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1),
    "mod": lambda a, b: abs(a) % abs(b) * (1 if a >= 0 else -1),
}
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_UNARY = ("inj", "wrap", "nat")


def arity(primitive: str) -> int:
    if primitive.startswith("term "):
        return int(primitive.split()[2])
    return GOALS.get(primitive, 1 if primitive in _UNARY else 2)


def compute(function: Global, args: list[Value], apply: Apply) -> Value:
    match function.primitive, args:
        case "inj", [value]:
            return _inject(function, value)
        case "wrap", _:  # `lift` and `distrib` of OCanren 0.2, which only `inj` looks into
            return applied(Unknown, ref(function), positional(args), "a term that is not injected")
        case "nat", [value] if _int(value) <= MAX_NAT:
            return logic_nat(_int(value))
        case "list", [each, items]:
            return logic_list([_field(apply(each, item)) for item in items_of(items)])
        case "map", [each, items]:
            return plain_list([apply(each, item) for item in items_of(items)])
        case "@", [first, second]:
            return plain_list(items_of(first) + items_of(second))
        case "=", [left, right]:
            return constant(str(_equal(left, right)).lower())
        case name, [left, right] if name in _ORDERS:
            return constant(str(_ORDERS[name](_int(left), _int(right))).lower())
        case name, [left, right] if name in _ARITHMETIC and (_int(right) or name in "+-*"):
            number = _ARITHMETIC[name](_int(left), _int(right))
            if abs(number) <= MAX_INT:
                return constant(str(number))
        case name, _ if name.startswith("term "):
            return Con(Symbol(name.split()[1]), tuple(map(_field, args)))
    raise Stuck("a number out of range")


def _int(value: Value) -> int:
    if isinstance(value, Data) and re.fullmatch(r"-?[0-9]+", value.symbol.name):
        return int(value.symbol.name)
    raise Stuck("a plain OCaml value that is not known")


def _equal(left: Value, right: Value) -> bool:
    if not (isinstance(left, Data) and isinstance(right, Data)):
        raise Stuck("a plain OCaml value that is not known")
    same = left.symbol.name == right.symbol.name and len(left.args) == len(right.args)
    return same and all(map(_equal, left.args, right.args))


def _field(value: Value) -> Value:
    """A constructor over plain data is opaque as a whole: `===` cannot take that data apart."""
    if isinstance(value, Data):
        raise Stuck("plain data inside a term")
    return as_term(value)


def _inject(inj: Global, value: Value) -> Value:
    wrapper, wrapped = unapply(value)
    entity = global_of(wrapper)
    if entity and entity.primitive == "wrap" and wrapped:
        value = wrapped[0][1]
    if not isinstance(value, Data) or value.symbol.name == LIST:
        raise Stuck("an injected value that is not known")
    code = value.symbol.code
    if code == value.symbol.name:
        return Con(Symbol(value.symbol.name))
    if isinstance(code, Constructor) and code.plain:
        raise Stuck("plain data inside a term")
    # The fields of `C (x, y)` and of `C { x; y }` are the constructor's own.
    inner = value.args[0] if len(value.args) == 1 and value.symbol.name[0] != "{" else None
    spread = isinstance(inner, Data) and inner.symbol.name[0] in (TUPLE, "{")
    holder = inner if spread and isinstance(inner, Data) else value
    if not all(isinstance(field, Var | Con | Opaque) or _is_term(field) for field in holder.args):
        raise Stuck("a field that may be plain data")
    shape: Value = Data(holder.symbol, tuple(map(placeholder, range(len(holder.args)))))
    if holder is not value:
        shape = Data(value.symbol, (shape,))
    if wrapped:
        shape = applied(Unknown, wrapper, positional([shape]))
    maker = Maker((applied(Unknown, ref(inj), positional([shape])),))
    return Con(Symbol(value.symbol.name, maker), tuple(map(as_term, holder.args)))


def _is_term(value: Value) -> bool:
    return not isinstance(value, Data) and (type(value) is Unknown or bool(global_of(value)))
