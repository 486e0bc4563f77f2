"""The three levels of optimization."""

from __future__ import annotations

from enum import Enum


class Level(Enum):
    """The value is the level's name in reports."""

    READABLE = "readable"  # specialized OCanren
    KEEP_ORDER = "keep-order"  # native code, with the answers in the order that they had
    NATIVE = "native"  # native code, with a pure relation's answers in any order

    @property
    def flags(self) -> tuple[str, ...]:
        """What asks for it on the command line."""
        return () if self is Level.READABLE else (f"--{self.value}",)

    @property
    def is_compiled(self) -> bool:
        return self is not Level.READABLE
