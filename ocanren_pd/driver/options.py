"""What a user can ask of the optimizer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Literal, TypeAlias

from ..frontend.ocaml.settings import Reading, Syntax

Strategy: TypeAlias = Literal["auto", "conspd", "cpd"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    """One field for each flag of `ocanren-pd specialize`."""

    goals: Sequence[str] = ()  # relations to add, such as "sat s fm = evalo s fm !!true"
    strategy: Strategy = "auto"
    syntax: Syntax | None = None
    include: Sequence[str | PathLike[str]] = ()  # folders to find modules in, after the file's own
    # If given, the only other files to read: no folder is searched and no `dune` file consulted.
    read: Sequence[str | PathLike[str]] | None = None
    only: Sequence[str] = ()
    skip: Sequence[str] = ()
    samples: Sequence[str] = ()  # typical queries, for `auto` to choose by


def reading(options: Options) -> Reading:
    return Reading(options.syntax, options.include, options.read)
