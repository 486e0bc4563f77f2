"""What a user would pick instead: the benchmark's programs and queries, for other systems.

Each peer builds a script with the `answers` and `serve` commands of `ocaml/measure.ml`.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from tests.support.toolchain import Built

from ..results import Query
from .chez import Chez
from .problems import Problem, Untranslatable, problem
from .prolog import Gnu, Swi

__all__ = ["Chez", "Gnu", "Peer", "Swi", "Untranslatable", "problem"]


class Peer(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def occurs_check(self) -> bool: ...
    def version(self) -> str: ...
    def takes(self, query: Query) -> bool: ...
    def build(self, problem: Problem, queries: Sequence[Query], folder: Path) -> Built: ...
