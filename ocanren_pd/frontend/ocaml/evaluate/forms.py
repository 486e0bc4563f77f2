"""Whether `fresh`, `defer`, `ocanren { }` and `__` mean what they usually do.

The preprocessors are not hygienic: they write names, which mean whatever they mean at that place.
"""

from __future__ import annotations

from contextlib import suppress

from .... import reasons as why
from ....core.terms import Con, Var
from ..scopes.scope import Global
from ..syntax import nodes as s
from .environment import Env
from .parameters import Evaluating, parameters
from .primitives import name_of
from .values import Stuck, Value, positional


def check_expansion(evaluator: Evaluating, form: s.GoalForm, env: Env) -> None:
    """Raises `Stuck` unless the names that `form` expands to are OCanren's."""
    if form.keyword != "ocanren" and (
        form.keyword in env.locals or env.scope.find(Global, form.keyword)
    ):
        raise Stuck(why.KEYWORD_IS_FUNCTION.of(form.keyword))
    for path, primitive in form.expansion:
        local = env.locals.get(path[0]) if len(path) == 1 else None
        seen = env.scope.find(Global, path[0]) if path == ("conj",) else None
        entity = seen if isinstance(seen, Global) else env.scope.resolve(Global, path)
        value = local or evaluator.lookup(entity)
        # Only camlp5 writes `conj`. If that could not compile, the file is for the ppx.
        unused = path == ("conj",) and not form.syntax
        if name_of(value) != primitive and not (unused and _joins_no_goals(evaluator, value)):
            raise Stuck(why.REDEFINED.of(".".join(path), form.keyword))


def _joins_no_goals(evaluator: Evaluating, function: Value) -> bool:
    """Whether it is a constructor, or a relation that does not take two arguments."""
    with suppress(Stuck):
        count = len(parameters(evaluator, function))
        result = evaluator.apply(function, positional([Var("") for _ in range(count)]))
        return isinstance(result, Con) or (count != 2 and evaluator.is_goal(result))
    return False
