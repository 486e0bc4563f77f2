"""The text of a profile: what ran in a real run of a program, and in which directions.

    ocanren-pd profile 1
    solver.ml: walk
    solver.ml: evalo (in in out)

The second line says that a definition's goals ran in OCanren's order, and the third that OCanren
called a pure entry with such arguments. There are no counts, lines or folders, so the text stays
as it is when the workload grows or code moves. It is held as Latin-1, as sources are.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import NamedTuple

from ..errors import Error, Location
from .source import read

NAME, FORMAT = "ocanren-pd profile", 1
_HEADER = f"{NAME} {FORMAT}"
_COMMENT = "# What ran, and in which directions. `ocanren-pd try --save-profile` writes it."
_LINE = re.compile(r"(\S.*?): (\S.*?)(?: \(((?:(?:in|out|any)\b ?)*)\))?")


class Use(NamedTuple):
    file: str  # without its folder
    name: str
    direction: tuple[str, ...] | None = None  # "in", "out" or "any" for each parameter


class Profile(NamedTuple):
    uses: list[Use] | None  # None if the file is of no use at all
    warnings: list[tuple[Location, str]]


def key(path: str) -> str:
    """What a profile, and a running program, call a source file."""
    return os.fsencode(os.path.basename(path)).decode("latin-1")


def load(path: str | os.PathLike[str]) -> Profile:
    """It never raises, because a profile is only a hint and must not fail a build."""
    name = os.fspath(path)

    def unusable(cause: str) -> Profile:
        message = f"{cause}. Everything is optimized, as without a profile."
        return Profile(None, [(Location(name), message)])

    try:
        lines = read(path).removeprefix(b"\xef\xbb\xbf").decode("latin-1").split("\n")
    except Error as error:
        return unusable(error.message)
    if lines[0].split() != _HEADER.split():
        return unusable(f'this is no profile that we can read, which starts with "{_HEADER}"')
    uses, damaged = [], []
    for number, line in enumerate((it.strip(" \t\r") for it in lines[1:]), 2):
        if line in ("", _HEADER) or line.startswith("#"):  # joined profiles repeat the header
            continue
        if found := _LINE.fullmatch(line):
            uses.append(Use(found[1], found[2], None if found[3] is None else (*found[3].split(),)))
        else:
            damaged.append(Location(name, number, 0, len(line)))
    others = f", like {len(damaged) - 1} more" if damaged[1:] else ""
    message = f"this line of the profile is damaged{others}, and is ignored."
    return Profile(uses, [(it, message) for it in damaged[:1]])


def written(uses: Iterable[Use]) -> bytes:
    """Sorted by file and name. The directions of one entry keep their order, likeliest first."""
    ordered = sorted(
        dict.fromkeys(uses), key=lambda it: (it.file, it.name, it.direction is not None)
    )
    lines = [
        f"{file}: {name}" + ("" if direction is None else f" ({' '.join(direction)})")
        for file, name, direction in ordered
    ]
    return "\n".join([_HEADER, _COMMENT, *lines, ""]).encode("latin-1")
