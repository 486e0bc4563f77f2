"""Which leaves the type checker reads by what stands around them."""

from __future__ import annotations

import re

from ..evaluate.environment import Env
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
        if isinstance(node, s.Construct) and len(node.path) == 1 and node.path[0][0].isupper():
            entity = env.scope.resolve(Constructor, node.path)
            return not entity.known or env.scope.has_rivals(entity)
        return isinstance(node, s.Field | s.Record | s.Match | s.Other | s.Let)

    return any(map(is_doubtful, s.descendants(expr)))
