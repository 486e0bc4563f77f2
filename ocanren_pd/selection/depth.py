"""Whether a version will still be ahead when an endless search has run for much longer.

Branches share an interleaved search in proportions that depend on where goals suspend. A version
that suspends elsewhere can be cheaper at each step and still need ever more of them.
"""

from __future__ import annotations

from math import exp, log

from ..interpreter.cost import Run

MANY_ANSWERS = 8  # the cost of fewer is mostly the luck of their order
_BEYOND_LUCK = 2  # the gain that is believed on fewer
_DRY = 8  # a search has run dry if it spent this many times the cost of its last answer


def stays_ahead(before: Run, after: Run) -> bool | None:
    """None if only a deeper run could tell. `after` is asked for as many answers, or for one."""
    if before.finished:
        return after.finished and after.spent <= before.spent
    if after.finished:
        return True
    if after.answers < before.answers:
        return False if before.answers >= MANY_ANSWERS else None
    # Where the original has found nothing, all that it spent is a lower bound.
    pairs = zip(before.costs or [before.spent], after.costs, strict=False)
    ratios = [old / new for old, new in pairs]
    if len(ratios) >= MANY_ANSWERS:
        count = len(ratios)
        earlier, later = _mean(ratios[count // 4 : count // 2]), _mean(ratios[count // 2 :])
        # What was lost in one doubling of the answers is lost again in each of the next three.
        return True if later * min(1, later / earlier) ** 3 >= 1 else None
    if before.answers and before.spent >= _DRY * before.cost:
        return ratios[-1] >= 1
    return True if ratios and ratios[-1] >= _BEYOND_LUCK else None


def _mean(ratios: list[float]) -> float:
    return exp(sum(map(log, ratios)) / len(ratios))
