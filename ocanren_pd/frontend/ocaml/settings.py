"""What the reader is told. A build loads this for every file, so it imports nothing slow."""

from collections.abc import Sequence
from os import PathLike
from typing import Literal, NamedTuple, TypeAlias

Syntax: TypeAlias = Literal["ppx", "camlp5"]


class Reading(NamedTuple):
    syntax: Syntax | None = None
    include: Sequence[str | PathLike[str]] = ()
    read: Sequence[str | PathLike[str]] | None = None
    then: str | None = None
    # Native code for a query takes in another file's relation, and never calls that file's version.
    foreign_calls: bool = False  # so a query that is just such a call is an entry too
