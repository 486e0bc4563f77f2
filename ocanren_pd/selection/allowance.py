"""What one entry may take of its file's room, and of the optimizer's effort."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import exp, inf

from ..core.goals import Call, Conj, Goal, Version, children, terms_of
from ..core.terms import Var

MAX_GROWTH = 5  # a file grows to this many times its size,
SMALL_FILE = 50_000  # or to this many bytes
_TRUSTED = 0.8  # of that room is handed out, since sizes are estimates
_PRICE = 0.08  # an entry that takes its even share of the room has to gain this much more
_MOST_OF_ROOM = 0.5  # that one entry may take, unless it is the last
_DRIVING = 0.7  # of the driver's budget: a larger graph seldom fits the room
_FRAME = 160  # bytes of markers and of the shadowing definition
# A file with more entries than the first number gives each the second as its share of effort.
_EFFORTS = ((40, 0.2), (20, 0.3), (12, 0.6), (0, 1.0))


@dataclass(frozen=True, slots=True)
class Allowance:
    most: float = inf  # bytes
    price: float = 0  # of a byte, in the logarithm of the gain
    sampling: float = 1  # shares of the usual budgets
    driving: float = 1

    def charge(self, size: int) -> float:
        """The factor of speed that `size` bytes have to earn."""
        return exp(self.price * size)

    def scaled(self, effort: float, bulk: float) -> Allowance:
        """With at most this share of the usual budgets, and a price for code that is bulkier."""
        sampling, driving = min(self.sampling, effort), min(self.driving, effort)
        return replace(self, price=self.price * bulk, sampling=sampling, driving=driving)

    def halved(self) -> Allowance:
        return replace(self, driving=self.driving / 2)


UNLIMITED = Allowance()


def room_for(source_bytes: int) -> float:
    return _TRUSTED * (max(MAX_GROWTH * source_bytes, SMALL_FILE) - source_bytes)


def allowance(room: float, left: int, entries: int) -> Allowance:
    """For the first of the `left` entries, out of `entries`, that have `room` between them.

    One price for all puts the bytes where they gain most, and it rises as the room runs out.
    """
    room = max(room, 1)
    effort = next(share for count, share in _EFFORTS if entries > count)
    most = room * max(_MOST_OF_ROOM, 1 / left)
    return Allowance(most, _PRICE * left / room, effort, _DRIVING * effort)


def text_size(version: Version) -> int:
    """About how many bytes `version` takes to write. Nesting counts, since it is indented."""
    total = _FRAME + 40 * len(version.program)
    stack: list[tuple[Goal, int]] = [(it.body, 6) for it in version.program.values()]
    stack.append((version.entry.body, 4))
    while stack:
        goal, indent = stack.pop()
        total += 0 if isinstance(goal, Conj) else indent + 14
        total += len(goal.relation.name) if isinstance(goal, Call) else 0
        terms = list(terms_of(goal))
        while terms:
            term = terms.pop()
            if isinstance(term, Var):
                total += len(term.name) + 2
            else:
                total += len(term.symbol.name) + 4
                terms += term.args
        stack += [(it, indent + (0 if isinstance(goal, Conj) else 3)) for it in children(goal)]
    return total
