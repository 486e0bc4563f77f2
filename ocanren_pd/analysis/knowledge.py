"""How much is known of the arguments of a call, and how much more once it has succeeded.

A *direction* has a letter for each argument:

    i  ground
    r  rigid: its spine has no variable, as in a list of known length or a tree of known shape
    ?  any term

What a success adds holds of every instance of the answer, so it does not depend on the order in
which the calls of a clause run.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..core.goals import Relation
from ..core.terms import Con, Term, Var
from .structure import Rule, Structure

GROUND, RIGID, UNKNOWN = "i", "r", "?"
_MOST_OF_ONE = 40  # directions of a relation; in further ones, nothing is learnt
_FOREIGN = 1  # the bit of an opaque term, which is never known


class Direction(NamedTuple):
    relation: Relation
    known: str

    @staticmethod
    def of(relation: Relation, ground: Iterable[bool]) -> Direction:
        """In which the other arguments are unknown."""
        return Direction(relation, "".join(GROUND if it else UNKNOWN for it in ground))


class Shape(NamedTuple):
    """The variables of a term, and those of its spine. A set of variables is a number's bits."""

    variables: int
    spine: int


class Known(NamedTuple):
    """The variables of a clause that are ground, and those that are at least rigid."""

    ground: int = 0
    rigid: int = 0

    def of(self, args: Iterable[Shape]) -> str:
        loose, open_ended = ~self.ground, ~self.rigid
        return "".join(
            [
                UNKNOWN if spine & open_ended else RIGID if variables & loose else GROUND
                for variables, spine in args
            ]
        )

    def given(self, args: Iterable[Shape], letters: str) -> Known:
        ground, rigid = self
        for (variables, spine), letter in zip(args, letters, strict=True):
            ground |= variables if letter == GROUND else 0
            rigid |= spine if letter == RIGID else 0
        return Known(ground & ~_FOREIGN, (rigid | ground) & ~_FOREIGN)


class Atom(NamedTuple):
    relation: Relation
    args: tuple[Shape, ...]

    def direction(self, known: Known) -> Direction:
        return Direction(self.relation, known.of(self.args))


class Sketch(NamedTuple):
    """A rule, with each argument reduced to its variables."""

    rule: Rule
    head: tuple[Shape, ...]
    body: tuple[Atom, ...]


class Knowledge:
    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self._sketches: dict[Relation, list[Sketch]] = {}
        self._counts: Counter[Relation] = Counter()
        self._exits: dict[Direction, str] = {}
        self._readers: dict[Direction, dict[Direction, None]] = {}  # whose exits came from its own
        self._stale: dict[Direction, None] = {}
        self._reading: Direction | None = None

    def sketches(self, relation: Relation) -> list[Sketch]:
        if relation not in self._sketches:
            found = self._sketches[relation] = []
            for rule in self.structure.rules[relation]:
                head, *body = self.atoms([(relation, rule.head), *rule.body])
                found.append(Sketch(rule, head.args, tuple(body)))
        return self._sketches[relation]

    def atoms(self, calls: Iterable[tuple[Relation, Sequence[Term]]]) -> list[Atom]:
        """The calls of one conjunction."""
        bits: dict[Var, int] = {}
        fields = self.structure.spine_fields

        def shape(term: Term) -> Shape:
            variables = spine = 0
            stack = [(term, True)]
            while stack:
                part, on_spine = stack.pop()
                if not isinstance(part, Con):
                    new = 2 << len(bits)
                    bit = bits.setdefault(part, new) if isinstance(part, Var) else _FOREIGN
                    variables, spine = variables | bit, spine | (bit * on_spine)
                elif not part.ground:
                    name, args = part.symbol.name, enumerate(part.args)
                    stack += [(it, on_spine and (name, index) in fields) for index, it in args]
            return Shape(variables, spine)

        return [Atom(relation, tuple(map(shape, args))) for relation, args in calls]

    def after(self, atoms: Sequence[Atom], known: Known) -> Known:
        """What is known once all of `atoms` have succeeded."""
        asked = dict[int, str]()
        while True:
            before = known
            for index, atom in enumerate(atoms):
                direction = atom.direction(known)
                if asked.get(index) != direction.known:
                    asked[index] = self.exit(direction)
                    known = known.given(atom.args, asked[index])
            if known == before:
                return known

    def exit(self, direction: Direction) -> str:
        """What is known in every answer: a greatest fixed point.

        Each direction starts from the hope that all is ground, and hopes only shrink. So one is
        looked at again at most twice for each argument of each direction that it calls.
        """
        relation, given = direction
        if direction not in self._exits:
            full = self._counts[relation] >= _MOST_OF_ONE
            if full or relation not in self.structure.rules or not given.strip(GROUND):
                return given
            self._counts[relation] += 1
            self._exits[direction] = GROUND * len(given)
            self._readers[direction], self._stale[direction] = {}, None
        if self._reading:
            self._readers[direction][self._reading] = None
            return self._exits[direction]
        while self._stale:
            self._revise(self._stale.popitem()[0])
        return self._exits[direction]

    def _revise(self, direction: Direction) -> None:
        self._reading, found = direction, self._exits[direction]
        for _, head, body in self.sketches(direction.relation):
            if found != direction.known:
                letters = self.after(body, Known().given(head, direction.known)).of(head)
                found = _least(found, _most(letters, direction.known))
        self._reading = None
        if found != self._exits[direction]:
            self._exits[direction] = found
            self._stale |= self._readers[direction]


def amount(letters: str) -> int:
    return 2 * letters.count(GROUND) + letters.count(RIGID)


def _least(first: str, second: str) -> str:
    return "".join(min(pair, key=amount) for pair in zip(first, second, strict=True))


def _most(first: str, second: str) -> str:
    return "".join(max(pair, key=amount) for pair in zip(first, second, strict=True))
