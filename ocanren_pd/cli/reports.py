"""A report as lines for people, and as JSON for programs."""

from __future__ import annotations

import re
from collections.abc import Iterable

from .. import reasons as why
from ..driver.report import EntryReport, Report
from ..errors import Location
from .batch import Change

JSON_FORMAT = 1


def considered(report: Report) -> list[EntryReport]:
    """The entries, less those that `--only` left out."""
    return [entry for entry in report.entries if entry.reason != str(why.NOT_NAMED)]


def needs_attention(entry: EntryReport) -> bool:
    """Whether it was left alone though the user typed it, or for want of a flag that it names."""
    if entry.outcome == "specialized" or entry.reason == str(why.SKIPPED):
        return False
    return entry.location.path == "--goal" or bool(re.search(r" (--[a-z]|-I\b)", entry.reason))


def summary(changes: Iterable[Change], explained: bool) -> str:
    entries = [entry for change in changes for entry in considered(change.report)]
    if not entries:
        return "no relations found"
    done = sum(entry.outcome == "specialized" for entry in entries)
    text = f"specialized {done} of {len(entries)} {'entries' if entries[1:] else 'entry'}"
    return text if explained or done == len(entries) else f"{text}; -v says why not the rest"


def line(entry: EntryReport) -> str:
    outcome = "compiled as it is written" if entry.native and not entry.strategy else entry.outcome
    text = f"{entry.location.path}:{entry.location.line}: {entry.name}: {outcome}"
    if entry.strategy:
        text += f" by {entry.strategy}, size {entry.size_before} -> {entry.size_after}"
        if entry.predicted_gain is not None:
            text += f", predicted gain {entry.predicted_gain:.1f}x"
    text = f"{text}: {entry.reason}" if entry.reason else text
    if entry.native:
        return f"{text}; {'native' if entry.native == 'whole' else 'the rest is native'}"
    return f"{text}; not native: {entry.not_native}" if entry.not_native not in text else text


def as_json(changes: Iterable[Change]) -> bytes:
    """Spelled out, not derived from the classes: programs rely on these keys."""
    import json

    document = {"format": JSON_FORMAT, "files": [_file(change) for change in changes]}
    return json.dumps(document, indent=2).encode() + b"\n"


def _file(change: Change) -> dict[str, object]:
    report, error = change.report, change.error
    return {
        "path": change.path,
        "changed": change.differs,
        "error": _message(error.location, error.message) if error else None,
        "entries": [_entry(entry) for entry in report.entries],
        "files_read": report.files_read,
        "unread_modules": report.unread_modules,
        "advice": report.advice,
        "warnings": [_message(*warning) for warning in report.warnings],
    }


def _entry(entry: EntryReport) -> dict[str, object]:
    return {
        "name": entry.name,
        "location": _location(entry.location),
        "outcome": entry.outcome,
        "strategy": entry.strategy,
        "size_before": entry.size_before,
        "size_after": entry.size_after,
        "reason": entry.reason,
        "predicted_gain": entry.predicted_gain,
        "native": entry.native,
        "not_native": entry.not_native,
    }


def _message(location: Location | None, message: str) -> dict[str, object]:
    return {"location": _location(location) if location else None, "message": message}


def _location(place: Location) -> dict[str, object]:
    return {"path": place.path, "line": place.line, "start": place.start, "end": place.end}
