"""What was done to a file, and why."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ..errors import Location


@dataclass(frozen=True, slots=True, kw_only=True)
class EntryReport:
    name: str
    location: Location
    outcome: Literal["specialized", "unchanged"]
    strategy: str | None = None  # "tidy", "conspd" or "cpd"; None when unchanged
    size_before: int = 0  # in nodes, with the relations that it calls
    size_after: int = 0
    reason: str = ""  # why specialization stopped, or why the entry was left alone
    predicted_gain: float | None = None  # only `auto` predicts
    native: Literal["whole", "parts"] | None = None  # how much of it is native code
    not_native: str = ""  # why none is, if native code was asked for


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    entries: tuple[EntryReport, ...] = ()
    definitions: tuple[str, ...] = ()  # those that are entries or have some, by their full names
    files_read: tuple[str, ...] = ()  # other than the input
    unread_modules: tuple[str, ...] = ()  # opened, and assumed to shadow nothing that we know
    advice: tuple[str, ...] = ()  # what was not read though it matters, and what to do about it
    warnings: tuple[tuple[Location, str], ...] = ()
