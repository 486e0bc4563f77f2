"""What a user can ask of the optimizer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import Literal, TypeAlias

from ..errors import Error
from ..frontend.ocaml.settings import Reading, Syntax
from .level import Level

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
    native: bool = False  # compile to OCaml functions, behind the same OCanren interface
    keep_order: bool = False  # native, with the answers in the order that they had
    modes: Sequence[str] = ()  # directions to optimize for, such as "evalo in in out"
    profile: str | PathLike[str] | None = None  # what ran in a real run; the rest is left alone
    then: str | None = None  # the command that `pp` passes the result through
    runtime: str | None = None  # the module of a library that holds the runtime, as `init` sets up

    def __post_init__(self) -> None:
        if level_of(self) is Level.KEEP_ORDER and self.strategy != "auto":
            raise Error(
                f"--keep-order cannot go with --strategy {self.strategy}, which changes the order"
            )
        if self.modes and level_of(self) is Level.KEEP_ORDER:
            raise Error("--keep-order cannot go with --mode, which changes the order")


def level_of(options: Options) -> Level:
    if options.keep_order:
        return Level.KEEP_ORDER
    return Level.NATIVE if options.native else Level.READABLE


def at_level(options: Options, level: Level) -> Options:
    return replace(options, native=level is Level.NATIVE, keep_order=level is Level.KEEP_ORDER)


def reading(options: Options) -> Reading:
    is_native = level_of(options) is Level.NATIVE
    return Reading(options.syntax, options.include, options.read, options.then, is_native)
