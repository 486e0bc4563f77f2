"""Answering a goal with the interpreter."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice

from ..core.notation import show_answer
from ..core.recursion import deep
from ..driver.ocaml import read
from ..driver.options import Options
from ..errors import Error
from ..files.source import Source
from ..frontend.ocaml.evaluate.values import foreign_span
from ..interpreter.answers import reify
from ..interpreter.machine import Foreign, Interpreter
from ..interpreter.state import OutOfSteps


@deep
def run(
    source: Source,
    options: Options,
    goal: str,
    most: int | None,
    steps: int,
    emit: Callable[[str], None],
) -> tuple[int, bool]:
    """Pass each answer to `emit`, in OCanren's order. Gives their number, and if steps ran out."""
    reader = read(source, options)
    entry = reader.query(goal, "--goal")
    assert entry.definition
    names = [param.name for param in entry.definition.params]
    machine, count = Interpreter(reader.program), 0
    try:
        for values, state in islice(machine.search(entry.definition, steps), most):
            answer = reify(values, state)
            machine.charge(answer.terms)
            emit(show_answer(names, answer.terms, answer.disequalities()))
            count += 1
    except OutOfSteps:
        return count, True
    except Foreign as foreign:
        message = "the search came to code that only OCaml can run"
        span = foreign_span(foreign.args[0])
        message += f": {' '.join(span.text.split())}" if span else ""
        raise Error(message, (span or entry.span).location) from None
    return count, False
