"""One entry, from core to core."""

from __future__ import annotations

from dataclasses import replace

from .candidates import Optimized, candidate
from .choose import Surroundings, choose
from .core.goals import Definition, Program, Version, total_size
from .options import Strategy
from .specialize.barriers import outline

MAX_INPUT = 20_000  # nodes of an entry with the relations that it calls


def optimize(
    program: Program, entry: Definition, strategy: Strategy, around: Surroundings | None = None
) -> Optimized:
    original, around = Version(program, entry), around or Surroundings()
    size = total_size(program, entry)
    kept = Optimized(entry, program, None, "", size, size)
    if size > MAX_INPUT:
        return replace(kept, reason=f"it has {size} nodes, and the limit is {MAX_INPUT}")
    if not outline(program, entry).roots:
        return replace(kept, reason="all of its goals are barriers")
    if strategy == "auto":
        return choose(kept, around)
    if result := candidate(original, strategy, around.by_name):
        return result
    reason = "the result would be over the size budget"
    return replace(candidate(original, "tidy", around.by_name) or kept, reason=reason)
