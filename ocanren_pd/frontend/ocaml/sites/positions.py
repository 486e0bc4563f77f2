"""The names whose value is their own place in the file.

The place of an `assert` is not among them: ppx_fresh moves it, and compilers differ on it.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..evaluate.environment import Env
from ..scopes.scope import Global
from ..syntax import nodes as s
from .site import Position, writing

_NAMES = ("__LINE__", "__LOC__", "__POS__")


def positions_in(expr: s.Expr, env: Env) -> Iterator[Position]:
    """Not those that a preprocessor may turn into text."""
    if isinstance(expr, s.Name) and _is_built_in(expr.path, env) and (text := writing(expr)):
        yield Position(text, expr.path[-1], (expr.enclosed or text.span).own_location)
    is_closed = isinstance(expr, s.Other) and expr.binds is None and expr.rebinds is None
    if is_closed or (isinstance(expr, s.Construct) and expr.path == ("REPR",)):
        return
    for part, names in s.scoped_parts(expr):
        hidden = [it for it in names if it in _NAMES]
        yield from positions_in(part, env.bind_unknown(hidden) if hidden else env)


def _is_built_in(path: s.Path, env: Env) -> bool:
    if path[-1] not in _NAMES or (len(path) == 1 and path[0] in env.locals):
        return False
    return not env.scope.resolve(Global, path).binding
