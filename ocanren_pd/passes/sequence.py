"""The passes, in their order. Each maps a program without barriers to another.

A pass keeps the answers of `roots` and their parameters, and never makes a finite search endless.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import TypeAlias

from ..analysis.termination import unifying_late
from ..core.goals import Program, Relation, map_bodies
from ..core.unify import TooLarge
from .specialize.conspd import conspd
from .specialize.cpd import cpd
from .specialize.driver import Driver
from .specialize.driving import Driving
from .specialize.graph import Node
from .tidy.arguments import filter_arguments
from .tidy.dead_code import remove_dead_code
from .tidy.factor import factor
from .tidy.inline import inline
from .tidy.merge import merge
from .tidy.simplify import simplify

Pass: TypeAlias = Callable[[Program, Sequence[Relation]], Program]


def simplify_all(program: Program, _roots: Sequence[Relation] = ()) -> Program:
    return map_bodies(program, simplify)


def factor_all(program: Program, _roots: Sequence[Relation]) -> Program:
    return map_bodies(program, partial(factor, program=program))


# One of these, or none, comes first. `tidy` follows, and a back end's own lowering comes last.
STRATEGIES = {"conspd": conspd, "cpd": cpd}
# Twice, because inlining frees arguments, and with fewer of them more relations are equal.
_ROUND: list[Pass] = [inline, remove_dead_code, filter_arguments, merge]
TIDYING: list[Pass] = [remove_dead_code, simplify_all, *_ROUND, *_ROUND, factor_all]


class Specializer:
    """All the attempts on one program, which share its simplified form and what is known of it."""

    def __init__(
        self, program: Program, roots: Sequence[Relation], by_name: Container[Relation] = ()
    ) -> None:
        self.program, self.roots, self.by_name = program, roots, by_name

    @cached_property
    def simplified(self) -> Program:
        return simplify_all(self.program)

    @cached_property
    def _driving(self) -> Driving:
        # A call by name may run the relation as it was written, and not its normal form.
        unproved = {it for it in unifying_late(self.program) if it in self.by_name}
        return Driving(self.simplified, unproved)

    def attempts(
        self, strategy: str, share: float = 1
    ) -> Iterator[tuple[Driver, dict[Relation, Node]]]:
        """The process graphs of the roots, then smaller ones for whoever finds those too large."""
        for cautious, part in ((False, share), (True, share / 2)):
            with suppress(TooLarge):
                driver = Driver(self._driving, STRATEGIES[strategy], cautious, self.by_name, part)
                yield driver, {root: driver.drive(root) for root in self.roots}


def tidy(program: Program, roots: Sequence[Relation]) -> Program:
    for step in TIDYING:
        program = step(program, roots)
    return program
