"""The forms of OCanren's preprocessors that look like plain OCaml: `fresh`, `defer` and `__`."""

from __future__ import annotations

from collections.abc import Iterator

from ..settings import Syntax
from . import nodes as s

_NUMERALS = ("one", "two", "three", "four", "five")


def delayed(
    span: s.Span, keyword: str, names: tuple[str, ...], goals: tuple[s.Expr, ...], by: Syntax | None
) -> s.GoalForm:
    """`fresh` or `defer`. If we do not know `by` which it is expanded, both have to agree."""
    needed: list[tuple[s.Path, str]] = [(("delay",), "delay")]
    if by != "camlp5":
        needed += [*_binders(("Fresh",), len(names), 5), *[(("?&",), "all")] * (len(goals) > 1)]
    if by != "ppx":
        needed += [*quoted_binders(len(names)), *[(("conj",), "conj")] * (len(goals) > 1)]
    return s.GoalForm(span, keyword, names, goals, True, tuple(needed), by)


def quoted_binders(count: int) -> tuple[tuple[s.Path, str], ...]:
    """What camlp5 makes `count` variables with."""
    return tuple(_binders(("OCanren", "Fresh"), count, 3))


def _binders(module: s.Path, count: int, most: int) -> Iterator[tuple[s.Path, str]]:
    for size in sorted({min(count, most), count % most} - {0}):
        yield (*module, _NUMERALS[size - 1]), f"fresh {size}"


def with_wildcards(call: s.Apply) -> s.Expr:
    """`call`, or if it is a `===` or `=/=` with `__` in it, what ppx_wildcard makes of that."""
    operator = call.function.path if isinstance(call.function, s.Name) else ()
    if operator not in (("===",), ("=/=",)) or [label for label, _ in call.args] != ["", ""]:
        return call
    if s.WILDCARD not in s.free_names(call):
        return call
    parts, span = list(s.descendants(call)), call.span
    if any(map(_hides_wildcard, parts)):
        return call
    holders = [it for it in parts if s.WILDCARD in s.free_names(it)]
    names: dict[int, str] = {}
    for part in holders:  # their text means nothing outside this call
        part.written = part.span if part.span.verbatim else None
        part.span, part._free = part.span.derived(), None
        if isinstance(part, s.Name):
            start = part.span.start
            # The ppx names each by its column, so two on different lines may be one variable.
            names[start] = f"any {start - span.source.text.rfind(chr(10), 0, start)}"
            part.path = (names[start],)
    wild = operator == ("=/=",)
    binder = (("wc",), "wc") if wild else (("call_fresh",), "fresh 1")
    bound = tuple(dict.fromkeys(name for _, name in sorted(names.items())))
    return s.GoalForm(span, s.WILDCARD, bound, (call,), False, (binder,), wild=wild)


def _hides_wildcard(expr: s.Expr) -> bool:
    """Whether it has a `__` under a binder, where it would have to be captured."""
    binds = isinstance(expr, s.Other | s.Lambda | s.Let | s.Match | s.GoalForm)
    return binds and s.WILDCARD in s.free_names(expr)
