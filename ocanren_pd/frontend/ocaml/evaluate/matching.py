"""Matching values against patterns, and arguments against parameters."""

from __future__ import annotations

from collections.abc import Sequence

from .... import reasons as why
from ..scopes.scope import Scope
from ..syntax.nodes import LIST, PREPEND, Param, Pattern
from .data import construct
from .values import Args, Data, Stuck, Value, is_comparable, items_of, plain_list


def match(pattern: Pattern, value: Value, bound: dict[str, Value]) -> bool:
    """Whether `value` fits, adding the pattern's names to `bound`."""
    if pattern.kind == "any" or pattern[:2] == ("data", "()"):
        return True
    if pattern.kind == "name":
        bound[pattern.name] = value
        return all(match(part, value, bound) for part in pattern.parts)
    if pattern.kind == "or":
        return any(match(part, value, bound) for part in pattern.parts)
    if pattern.kind != "data" or not (isinstance(value, Data) and is_comparable(value)):
        raise Stuck(why.UNKNOWN_BRANCH)
    parts: Sequence[Value] = value.args
    if pattern.name == PREPEND:
        items = items_of(value)
        parts = (items[0], plain_list(items[1:])) if items else ()
    elif pattern.name != value.symbol.name:
        return False
    if pattern.name in (LIST, PREPEND) and len(parts) != len(pattern.parts):
        return False
    return all(match(part, it, bound) for part, it in zip(pattern.parts, parts, strict=False))


def assign(params: Sequence[Param], args: Args) -> tuple[dict[int, tuple[str, Value]], Args] | None:
    """The argument of each parameter by its index, and those left over. None if too few."""
    required = [index for index, param in enumerate(params) if param.label[:1] != "?"]
    if len(args) == len(required) and not any(label for label, _ in args):
        return dict(zip(required, args, strict=True)), []  # a full application may omit labels
    given: dict[int, tuple[str, Value]] = {}
    rest = []
    for label, value in args:
        free = (i for i, it in enumerate(params) if it.label[1:] == label[1:] and i not in given)
        index = next(free, None)
        if index is None:
            rest.append((label, value))
        else:
            given[index] = label, value
    return (given, rest) if all(index in given for index in required) else None


def optional(param: Param, label: str, arg: Value | None, scope: Scope) -> Value | None:
    """What an optional parameter is bound to, or None for its default."""
    if arg is not None and label[:1] == "?":  # the caller passes an option
        if not param.default:
            return arg
        found: dict[str, Value] = {}
        match(Pattern("data", "Some", (Pattern("name", "it"),)), arg, found)
        return found.get("it")
    if param.default:
        return arg
    return construct(("Some" if arg else "None",), [arg] if arg else [], scope)
