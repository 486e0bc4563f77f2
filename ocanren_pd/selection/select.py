"""One entry, from core to core."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from .. import reasons as why
from ..core.goals import Version, total_size
from ..passes.barriers import outline
from .auto import Surroundings, choose
from .candidates import Candidate, Target, candidate
from .directions import with_directions

MAX_INPUT = 20_000  # nodes of an entry with the relations that it calls
_YOUNG_OBJECTS = 50_000


@contextmanager
def _collecting_rarely() -> Iterator[None]:
    """Graphs and searches hold many young objects, which Python would scan again and again."""
    usual = gc.get_threshold()
    gc.set_threshold(max(usual[0], _YOUNG_OBJECTS), *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_collecting_rarely()
def select(original: Version, strategy: str, around: Surroundings, target: Target) -> Candidate:
    """The version of an entry to write. One with no strategy is the original."""

    def in_written_order(version: Version, near: Surroundings) -> Candidate:
        return _in_written_order(version, strategy, near, target)

    if target.guards and around.modes and total_size(*original) <= MAX_INPUT:
        return with_directions(original, around, in_written_order)
    return in_written_order(original, around)


def _in_written_order(
    original: Version, strategy: str, around: Surroundings, target: Target
) -> Candidate:
    size = total_size(*original)
    kept = Candidate(original.entry, original.program, None, why.NO_GAIN, size, size)
    if size > MAX_INPUT:
        return replace(kept, reason=why.LARGE_INPUT.of(size, MAX_INPUT))
    if not outline(*original).roots:
        return replace(kept, reason=why.ALL_BARRIERS)
    if strategy == "auto" and target.auto:
        return target.auto(kept)
    if strategy == "auto":
        return choose(kept, around, target)
    if result := candidate(original, strategy, around.by_name):
        return result
    return replace(candidate(original, "tidy", around.by_name) or kept, reason=why.OVER_BUDGET)
