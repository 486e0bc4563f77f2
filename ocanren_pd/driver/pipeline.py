"""The pipeline: read, select a version of each entry, write. Nothing here touches a file.

`ocaml.py` and `prolog.py` make a `Unit` of a file, and give it a back end.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Protocol, TypeVar

from ..core.goals import Version
from ..errors import Location
from ..reasons import Refusal
from ..selection.auto import Surroundings
from ..selection.candidates import Candidate, Target
from ..selection.select import select
from .progress import announce
from .report import EntryReport

Entry = TypeVar("Entry")
Written = TypeVar("Written", contravariant=True)


class Unit(Protocol[Entry]):
    """A file that a front end has read. `prepare` and `accept` may raise `Refusal`."""

    @property
    def entries(self) -> Sequence[Entry]: ...
    def describe(self, entry: Entry) -> tuple[str, Location]: ...
    def prepare(self, entry: Entry) -> tuple[Version, Surroundings]: ...
    def accept(self, entry: Entry, original: Version, result: Version) -> None: ...


class Backend(Protocol[Written]):
    """It gathers the output. `write` may raise `Refusal`."""

    @property
    def target(self) -> Target: ...
    def write(self, entry: Written, result: Candidate) -> None: ...


def optimize(unit: Unit[Entry], strategy: str, backend: Backend[Entry]) -> Iterator[EntryReport]:
    for entry in unit.entries:
        name, location = unit.describe(entry)
        announce(name, location)
        report = EntryReport(name=name, location=location, outcome="unchanged")
        try:
            original, around = unit.prepare(entry)
            result = select(original, strategy, around, backend.target)
            if result.strategy:
                unit.accept(entry, original, backend.target.lowered(result))
            backend.write(entry, result)
        except Refusal as refusal:
            yield replace(report, reason=str(refusal.reason))
        else:
            yield _with_result(report, result)


def _with_result(report: EntryReport, result: Candidate) -> EntryReport:
    return replace(
        report,
        outcome="specialized" if result.strategy else "unchanged",
        strategy=result.strategy,
        size_before=result.size_before,
        size_after=result.size_after,
        reason=str(result.reason),
        predicted_gain=result.gain and round(result.gain, 2),
    )
