"""Which leaves the type checker reads by what stands around them."""

from __future__ import annotations

import re

from ..evaluate.environment import Env
from ..scopes.namesakes import may_be_namesake
from ..scopes.scope import Constructor
from ..syntax import nodes as s

_LOCALLY_ABSTRACT = re.compile(r"[(:]\s*(\(\*.*?\*\)\s*)?type\b", re.DOTALL)


def may_refine_its_type(term: s.Expr) -> bool:
    """Whether it may be a match on a GADT, whose arms agree only on the type expected of it."""
    branches = any(isinstance(it, s.Match | s.Other) for it in s.descendants(term))
    return branches and bool(_LOCALLY_ABSTRACT.search(term.span.source.text))


def may_need_types(expr: s.Expr, env: Env) -> bool:
    """Whether the type checker may pick a field or a constructor in it by a type."""

    def is_doubtful(node: s.Expr) -> bool:
        if isinstance(node, s.Construct) and node.path[-1][0].isupper():
            is_unknown = not (node.path[1:] or env.scope.resolve(Constructor, node.path).known)
            return is_unknown or may_be_namesake(env.scope, node.path)
        return isinstance(node, s.Field | s.Record | s.Match | s.Other | s.Let)

    return any(map(is_doubtful, s.descendants(expr)))
