"""Small passes that clean up after any strategy. Their programs have no barriers.

Each keeps the answers of `roots`, and their parameters, and never makes a finite search endless.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ..core.goals import Definition, Program, Relation, map_bodies
from .arguments import filter_arguments
from .dead_code import remove_dead_code
from .factor import factor
from .inline import inline
from .merge import merge
from .simplify import simplify


def tidy(program: Program, roots: Sequence[Relation]) -> dict[Relation, Definition]:
    program = map_bodies(remove_dead_code(program, roots), simplify)
    for _ in range(2):  # inlining frees arguments, and with fewer of them more relations are equal
        program = inline(program, roots)
        program = remove_dead_code(program, roots)
        program = filter_arguments(program, roots)
        program = merge(program, roots)
    return map_bodies(program, partial(factor, program=program))
