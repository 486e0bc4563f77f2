"""The process graph. A strategy returns each step as data, and the driver builds the graph."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from ...core.goals import Diseq, Relation, Unify
from ...core.terms import Con, Term, Var, replace, variables


class Atom(NamedTuple):
    """A call in a configuration."""

    relation: Relation
    args: tuple[Term, ...]
    # The call sites that led here from outside the relation's own recursion. They fix its OCaml
    # type, which the core does not know.
    context: Hashable = ()
    # The calls that it was unfolded from, since the whistle last saw the whole configuration.
    trail: tuple[Atom, ...] = ()

    def under(self, mapping: Mapping[Var, Term]) -> Atom:
        if mapping.keys().isdisjoint(variables(self.args)):
            return self
        args = tuple([replace(arg, mapping) for arg in self.args])
        return Atom(self.relation, args, self.context, self.trail)


Configuration: TypeAlias = tuple[Atom, ...]


def variables_of(configuration: Configuration) -> dict[Var, None]:
    return variables([arg for atom in configuration for arg in atom.args])


def canonical(configuration: Configuration) -> Hashable:
    """Equal for configurations that are renamings of each other."""
    key: list[Hashable] = []
    numbers: dict[Var, int] = {}
    for atom in configuration:
        key.append(atom.relation)
        stack = list(atom.args)
        while stack:
            term = stack.pop()
            if isinstance(term, Var):
                key.append(numbers.setdefault(term, len(numbers)))
            elif term.ground:
                key.append(term)
            else:
                key.append((isinstance(term, Con), term.symbol, len(term.args)))
                stack += term.args
    return tuple(key)


class Branch(NamedTuple):
    """What one way of unfolding binds, what is left for run time, and what remains."""

    bindings: dict[Var, Term]
    constraints: tuple[Unify | Diseq, ...]
    atoms: Configuration


@dataclass(frozen=True, slots=True)
class Unfold:
    selected: int
    branches: list[Branch]  # none: the configuration fails
    watched: bool = False  # the whistle compares later configurations with this one


@dataclass(frozen=True, slots=True)
class Split:
    parts: list[Configuration]  # none: the configuration is empty, and succeeds


@dataclass(frozen=True, slots=True)
class Generalize:
    general: Configuration
    instance: dict[Var, Term]


@dataclass(frozen=True, slots=True)
class Fold:
    target: Node


@dataclass(frozen=True, slots=True)
class Stop:
    """A single call stays a call to the relation as it was."""


Step: TypeAlias = Unfold | Split | Generalize | Fold | Stop


@dataclass(eq=False, slots=True)
class Node:
    configuration: Configuration
    history: History | None
    width: int  # how many more branches its conjunction may be copied into
    step: Step = field(default_factory=Stop)
    children: list[Node] = field(default_factory=list)


class History(NamedTuple):
    """The watched configurations above a node, nearest first."""

    configuration: Configuration
    size: int
    earlier: History | None


def size_of(configuration: Configuration) -> int:
    return sum([arg.size for atom in configuration for arg in atom.args])


def nodes(root: Node) -> Iterator[Node]:
    stack = [root]
    while stack:
        node = stack.pop()
        yield node
        stack.extend(node.children[::-1])
