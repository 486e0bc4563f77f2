"""What a program wrote under `OCANREN_PD_RUNTIME=record=FILE`. See `switch.ml` for the lines."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from ..files.profile import Use
from ..files.source import decoded

_WORDS = {"i": "in", "o": "out", "a": "any"}
_MOST_DIRECTIONS = 4  # of one entry; its version for any arguments serves the rarer ones


@dataclass(frozen=True, slots=True)
class Recording:
    uses: list[Use]
    declined: list[str]  # the goals that fell back to OCanren, each with the reason


def read(record: Path) -> Recording:
    uses, declined, searches = [], [], Counter[Use]()
    lines = record.read_bytes().decode("latin-1").split("\n") if record.exists() else []
    for line in lines:
        match line.split("\t"):
            case [file, "ran", place]:
                uses.append(Use(file, place.partition(": ")[2]))
            case [file, "declined", place, reason]:
                declined.append(decoded(f"{file}:{place}: {reason}"))
            case [file, "searched", count, letters, places, name]:
                words = ("any" if it == "-" else _WORDS[letters[int(it)]] for it in places.split())
                searches[Use(file, name, tuple(words))] += int(count)
    taken = Counter[tuple[str, str, int]]()
    for use in sorted(searches, key=lambda it: (-searches[it], it)):
        entry = use.file, use.name, len(use.direction or ())
        taken[entry] += 1
        uses += [use] * (taken[entry] <= _MOST_DIRECTIONS)
    return Recording(uses, list(dict.fromkeys(declined)))
