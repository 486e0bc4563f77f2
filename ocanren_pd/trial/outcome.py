"""What a trial found."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..driver.level import Level
from .comparison import Output, Verdict
from .leftovers import Leftover

_CLEARLY = 1.1  # times as fast; less than that may be noise
# For levels that are about as fast: the strongest promise first, and the dearest build last.
LEVELS = (Level.KEEP_ORDER, Level.READABLE, Level.NATIVE)


@dataclass(slots=True)
class Row:
    """One version of the project. Times are CPU seconds, and None if there is none to give."""

    level: Level | None  # None for the project as it is written
    verdict: Verdict = Verdict(Output.SAME)
    build: float | None = None
    run: float | None = None
    leftovers: list[Leftover] = field(default_factory=list)


@dataclass(slots=True)
class Outcome:
    original: Row = field(default_factory=lambda: Row(None))
    levels: list[Row] = field(default_factory=list)
    variations: list[str] = field(default_factory=list)  # what differs between the original's runs
    notes: list[str] = field(default_factory=list)
    profile: bytes | None = None  # the one that the levels were built with

    def speed_up(self, row: Row) -> float | None:
        return _ratio(self.original.run, row.run)

    def build_cost(self, row: Row) -> float | None:
        return _ratio(row.build, self.original.build)

    def best(self, *outputs: Output) -> Row | None:
        """The fastest level that has one of these verdicts."""
        rows = [it for it in self.levels if it.verdict.output in outputs]
        fastest = min((it.run or 0.0 for it in rows), default=0.0)
        close = {it.level: it for it in rows if (it.run or 0.0) <= fastest * _CLEARLY}
        return next((close[it] for it in LEVELS if it in close), None)

    def is_clearly_faster(self, row: Row) -> bool:
        return (self.speed_up(row) or 0.0) >= _CLEARLY


def _ratio(a: float | None, b: float | None) -> float | None:
    return a / b if a and b else None
