"""What a piece of a random program may mention, and the dice that choose."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Self, TypeVar

T = TypeVar("T")

# Each program has a random few. With none of the impure ones, all its relations are pure.
PURE = ["std", "wc", "plain", "higher", "local", "shadow", "fold", "functor"]
IMPURE = [
    *("effect", "ref", "foreign", "debug_var", "structural", "commit", "tabling", "unchecked"),
    "loose_wc",
]


@dataclass(frozen=True, slots=True)
class Relation:
    """A function that takes arguments of the kinds in `params`, and then two terms."""

    name: str
    params: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Scope:
    terms: tuple[str, ...] = ()
    smaller: tuple[str, ...] = ()  # parts of the first argument
    ints: tuple[str, ...] = ()
    lists: tuple[str, ...] = ()  # of ints
    goals: tuple[str, ...] = ()
    givers: tuple[str, ...] = ()  # arguments by name, of type t -> goal
    bundles: tuple[str, ...] = ()  # lists of relations
    given: tuple[Relation, ...] = ()  # parameters and local definitions
    defined: tuple[Relation, ...] = ()  # at the top of a file
    recursive: tuple[Relation, ...] = ()
    guarded: bool = False  # under a function that only the search calls, so recursion may be built
    depth: int = 2

    def plus(self, **more: Sequence) -> Self:
        return replace(self, **{key: getattr(self, key) + tuple(it) for key, it in more.items()})

    def deeper(self) -> Self:
        return replace(self, depth=self.depth - 1)

    def guard(self) -> Self:
        return replace(self, guarded=True)


class Dice:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.pick = self.random.choice
        pure, impure = self.pick([0.3, 0.6]), self.pick([0, 0.2, 0.4, 0.4, 0.6, 0.9])
        self.features = {it for it in PURE if self.chance(pure)}
        self.features |= {it for it in IMPURE if self.chance(impure)}
        self.serial = 0

    def chance(self, likelihood: float) -> bool:
        return self.random.random() < likelihood

    def uses(self, feature: str, likelihood: float) -> bool:
        return feature in self.features and self.chance(likelihood)

    def among(self, weights: Mapping[T, float]) -> T:
        return self.random.choices(list(weights), list(weights.values()))[0]

    def one_of(self, *makers: Callable[[], str]) -> str:
        return self.pick(makers)()

    def name(self, prefix: str) -> str:
        self.serial += 1
        return f"{prefix}{self.serial}"

    def label(self) -> str:
        return f'"{self.name("at ")}"'

    def variables(self, count: int, scope: Scope) -> list[str]:
        """Distinct names for terms, of which the first may hide another."""
        names = [self.name("v") for _ in range(count)]
        hidden = [it for it in scope.terms if it.isalnum()]
        if names and hidden and self.uses("shadow", 0.15):
            names[0] = self.pick(hidden)
        return names
