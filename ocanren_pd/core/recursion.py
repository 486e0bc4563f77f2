"""Room for recursion: terms and goals are trees, and a user's list literal is a deep one."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

Params = ParamSpec("Params")
Result = TypeVar("Result")

_STACK_BYTES = 1 << 30  # address space; memory is used only as deep as the recursion goes
_DEPTH = 1_000_000


def deep(function: Callable[Params, Result]) -> Callable[Params, Result]:
    """Run `function` on a thread with a large stack."""

    @wraps(function)
    def run(*args: Params.args, **kwargs: Params.kwargs) -> Result:
        if threading.current_thread().name == __name__:
            return function(*args, **kwargs)
        results: list[Result] = []
        errors: list[BaseException] = []

        def work() -> None:
            try:
                results.append(function(*args, **kwargs))
            except BaseException as error:
                errors.append(error)

        depth, stack = sys.getrecursionlimit(), threading.stack_size(_STACK_BYTES)
        sys.setrecursionlimit(_DEPTH)
        try:
            thread = threading.Thread(target=work, name=__name__, daemon=True)
            thread.start()
        finally:
            threading.stack_size(stack)
        thread.join()
        if not any(other.name == __name__ for other in threading.enumerate()):
            sys.setrecursionlimit(min(depth, _USUAL_DEPTH))
        if errors:
            raise errors[0]
        return results[0]

    return run


_USUAL_DEPTH = sys.getrecursionlimit()
