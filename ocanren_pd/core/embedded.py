"""The barriers that stand for the user's OCaml inside a goal that is compiled where it stands."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple


class Evaluate(NamedTuple):
    """Gives its first argument the value of a piece of the user's code, which mentions the rest."""

    slot: int
    effect: bool  # so it has to run even if the goals after it are sure to fail


class Step(Enum):
    RUN = auto()  # its argument is a goal
    WILDCARD = auto()  # gives its argument a wildcard as its value
