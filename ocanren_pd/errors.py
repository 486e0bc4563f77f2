"""The one exception that users see, and the places that it points at."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Location:
    """A place in a file, counted as OCaml does: lines from 1, characters in bytes from 0."""

    path: str
    line: int = 1
    start: int = 0
    end: int = 0

    def __str__(self) -> str:
        return f'File "{self.path}", line {self.line}, characters {self.start}-{self.end}'


class Error(Exception):
    """Bad input or usage. Its text has OCaml's form, so that editors and dune jump to it."""

    def __init__(self, message: str, location: Location | None = None) -> None:
        super().__init__(message, location)
        self.message = message
        self.location = location

    def __str__(self) -> str:
        place = f"{self.location}:\n" if self.location else ""
        return f"{place}Error: {self.message}"
