"""The `external`s of our model of OCanren and of OCaml's library: those that compute."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from typing import TypeAlias

from .... import reasons as why
from ....core.terms import Con, Symbol, logic_list, logic_nat
from ..scopes.scope import Global
from ..syntax.literals import MAX_INT
from .data import inject
from .values import (
    Args,
    Data,
    EffectfulGoal,
    Function,
    GoalValue,
    Harmless,
    Stuck,
    Unknown,
    Value,
    applied,
    as_term,
    constant,
    global_of,
    has_effect,
    is_comparable,
    items_of,
    plain_list,
    positional,
    pure,
    ref,
    unknown,
)

MAX_NAT = 200_000  # a larger `Std.nat` is an opaque term
MAX_INIT = 5_000  # a longer `List.init` is left to the program
MIN_CAST = 24  # nodes of a constant that generated code passes through `Obj`, to share it

# The arity of each primitive that builds a goal. `lift.py` gives them their meaning.
GOALS = {"unify": 2, "diseq": 2, "conj": 2, "disj": 2, "conde": 1, "all": 1, "delay": 1}
GOALS |= {f"fresh {count}": 1 for count in range(1, 6)} | {"success": 0, "failure": 0, "wc": 1}
_STRICT_GOALS = ("conj", "disj", "conde", "all", "unify", "diseq")

Apply: TypeAlias = Callable[[Value, Args], Value]

_ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1),
    "mod": lambda a, b: abs(a) % abs(b) * (1 if a >= 0 else -1),
}
_COMPARISONS = {
    "==": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_UNARY = ("inj", "wrap", "nat", "cast", "below")


def arity(primitive: str) -> int:
    if primitive.startswith(("term ", "harmless ")):
        return int(primitive.split()[-1])
    return GOALS.get(primitive, 1 if primitive in _UNARY else 2)


def name_of(value: Value) -> str:
    """The primitive that `value` is, if it is one."""
    entity = global_of(value)
    return entity.primitive if entity else ""


def apply(function: Global, args: Args, call: Apply) -> Value:
    """`call` applies the functions among `args`."""
    name, count = function.primitive, arity(function.primitive)
    if len(args) < count:
        return applied(Function, ref(function), [(label, pure(arg)) for label, arg in args])
    values = [arg for _, arg in args[:count]]
    if any(label for label, _ in args[:count]):
        raise Stuck(why.LABEL)
    if name in ("@@", "|>"):
        callee, arg = values if name == "@@" else values[::-1]
        return call(pure(callee), [("", arg), *args[count:]])
    if len(args) > count:
        raise Stuck(why.TOO_MANY_ARGUMENTS)
    if name in ("conde", "all") and not items_of(values[0]):
        raise Stuck(why.NO_GOALS)
    if name in _STRICT_GOALS and any(map(has_effect, values)):
        return applied(EffectfulGoal, ref(function), args)
    values = [pure(value) for value in values]
    if name in GOALS:
        return applied(GoalValue, ref(function), args)
    return _compute(function, values, call)


def _compute(function: Global, args: list[Value], call: Apply) -> Value:
    def mapped(each: Value, items: Value) -> list[Value]:
        try:
            return [pure(call(each, positional([item]))) for item in items_of(items)]
        except Harmless as stuck:  # which says nothing of the other items
            raise Stuck(stuck.reason, stuck.cause) from None

    if _is_harmless(function.primitive, args):
        opaque = function.primitive.startswith("harmless ")
        raise Harmless(why.OPAQUE.of(".".join(function.path[-2:])) if opaque else why.UNKNOWN_DATA)

    match function.primitive, args:
        case "inj", [value]:
            return inject(function, value)
        case "wrap", _:  # `lift` and `distrib` of OCanren 0.2, which only `inj` looks into
            wrapped = applied(Unknown, ref(function), positional(args))
            return unknown(wrapped, why.NOT_INJECTED, harmless=True)
        case "cast", [value] if value.ground and value.size >= MIN_CAST:
            return value
        case "nat", [value] if _int(value) <= MAX_NAT:
            return logic_nat(_int(value))
        case "below", [value] if 0 <= _int(value) <= MAX_INIT:
            return plain_list([constant(str(index)) for index in range(_int(value))])
        case "list", [each, items]:
            return logic_list([_field(item) for item in mapped(each, items)])
        case "map", [each, items]:
            return plain_list(mapped(each, items))
        case "@", [first, second]:
            return plain_list(items_of(first) + items_of(second))
        case "=", [left, right]:
            return constant(str(_equal(left, right)).lower())
        case name, [left, right] if name in _COMPARISONS:
            return constant(str(_COMPARISONS[name](_int(left), _int(right))).lower())
        case name, [left, right] if name in _ARITHMETIC and (_int(right) or name in "+-*"):
            number = _ARITHMETIC[name](_int(left), _int(right))
            if abs(number) <= MAX_INT:
                return constant(str(number))
        case name, _ if name.startswith("term "):
            return Con(Symbol(name.split()[1]), tuple(map(_field, args)))
    raise Stuck(why.OUT_OF_RANGE)


def _is_harmless(primitive: str, args: list[Value]) -> bool:
    """Whether it is a step that we cannot take, and that takes constant time and cannot raise."""
    numbers = list(map(_number, args))
    if primitive.startswith("harmless ") or None not in numbers:
        return primitive.startswith("harmless ")
    if primitive in ("/", "mod"):
        return bool(numbers[1])
    # Against anything but an integer, a comparison may raise or walk far.
    compares = primitive in (*_COMPARISONS, "=") and numbers != [None, None]
    return compares or primitive in _ARITHMETIC


def _number(value: Value) -> int | None:
    is_number = isinstance(value, Data) and re.fullmatch(r"-?[0-9]+", value.symbol.name)
    return int(value.symbol.name) if isinstance(value, Data) and is_number else None


def _int(value: Value) -> int:
    if (number := _number(value)) is None:
        raise Stuck(why.UNKNOWN_DATA)
    return number


def _equal(left: Value, right: Value) -> bool:
    if not (isinstance(left, Data) and isinstance(right, Data) and is_comparable(left)):
        raise Stuck(why.UNKNOWN_DATA)
    same = left.symbol.name == right.symbol.name and len(left.args) == len(right.args)
    return same and all(map(_equal, left.args, right.args))


def _field(value: Value) -> Value:
    """A constructor over plain data is opaque as a whole: `===` cannot take that data apart."""
    if isinstance(value, Data):
        raise Harmless(why.DATA_IN_TERM)
    return as_term(value)
