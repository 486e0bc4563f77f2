"""What a profile says about one file: which of it is worth time and code."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..errors import Location
from ..files import profile
from ..files.source import Source
from .level import Level
from .options import Options, level_of

_COMMITS = re.compile(r"\b(?:only_head|condo2|wc)\b")


@dataclass(frozen=True, slots=True)
class Heat:
    level: Level
    in_order: frozenset[str]  # the definitions whose goals ran in OCanren's order
    searched: dict[str, list[tuple[str, ...]]]  # the directions in which OCanren called an entry

    def ran(self, name: str) -> bool:
        return name in self.in_order or name in self.searched

    def is_cold(self, source: Source) -> bool:
        return not (self.in_order or self.searched or self._protects(source.text))

    def compiles(self, names: list[str], text: str) -> bool:
        """Whether a definition, with these entries and this text, is compiled as it is written."""
        if self.level is Level.NATIVE:
            return not self.in_order.isdisjoint(names) or self._protects(text)
        return any(map(self.ran, names))

    def _protects(self, text: str) -> bool:
        """What runs under a compiled commitment keeps its order, even in another file. Left to
        OCanren, the commitment could get another first answer from a hot relation."""
        return self.level is Level.NATIVE and bool(_COMMITS.search(text))


def heat_of(source: Source, options: Options) -> tuple[Heat | None, list[tuple[Location, str]]]:
    """None without a usable profile, and what is wrong with the profile."""
    if options.profile is None:
        return None, []
    uses, warnings = profile.load(options.profile)
    if uses is None:
        return None, warnings
    file = profile.key(source.path)
    own = [it for it in uses if it.file == file]
    searched: dict[str, list[tuple[str, ...]]] = {}
    for use in own:
        if use.direction is not None:
            searched.setdefault(use.name, []).append(use.direction)
    in_order = frozenset(it.name for it in own if it.direction is None)
    return Heat(level_of(options), in_order, searched), warnings
