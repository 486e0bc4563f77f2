"""Modules that are compiled together."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from .....files.sexp import Fields, atoms
from .modules import Files, Name


@dataclass(frozen=True, slots=True, eq=False)
class Stanza:
    """Without `fields`, files that no stanza speaks of."""

    folder: Path
    modules: dict[Name, Files]
    fields: Fields = field(default_factory=dict)
    wrapper: str | None = None  # the module that outsiders reach a library's modules through
    wrapped: bool = False  # its modules reach each other through an alias module, opened last
    private: frozenset[Name] = frozenset()
    opens: tuple[str, ...] = ()
    switches: frozenset[frozenset[str]] = frozenset()  # such as -noassert, under each profile
    doubt: str = ""  # why a name in its modules may mean something else
    obstacle: str = ""  # why even their text may; it is a doubt too

    def words(self, name: str) -> list[str]:
        return atoms(self.fields.get(name, []))

    @property
    def name(self) -> str:
        return "".join(self.words("name") or self.words("public_name"))
