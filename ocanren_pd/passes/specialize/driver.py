"""The one driver: it builds a process graph from a strategy's steps, and does the folding."""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable
from dataclasses import dataclass
from typing import TypeAlias

from ...core.goals import Relation
from ...core.terms import Var
from .driving import Driving
from .generalize import split
from .graph import (
    Atom,
    Configuration,
    Fold,
    Generalize,
    History,
    Node,
    Split,
    Step,
    Stop,
    Unfold,
    canonical,
    size_of,
)
from .whistle import Whistle, known_arguments

Strategy: TypeAlias = Callable[[Node, Driving], Step]

# For one entry. Past either, what is left stays as calls to the original relations.
MAX_NODES = 1_500
MAX_EFFORT = 40_000  # goals unfolded, term nodes in configurations / 4, and compared / 20
MAX_WIDTH = 32  # branches that one conjunction is copied into
MAX_CALLS = 40  # in one configuration


@dataclass(slots=True)
class _Visit:
    """A node that is not yet known to be outside every cycle still being built (as in Tarjan)."""

    index: int
    progress: int | None  # first calls unfolded above it; None once its subtree is finished


class Driver:
    def __init__(
        self,
        driving: Driving,
        strategy: Strategy,
        cautious: bool,
        by_name: Container[Relation] = (),
        share: float = 1,
    ) -> None:
        """If `cautious`, no conjunction is copied and constants may be generalized: less code.

        A call with nothing known to one of `by_name` stays, since that is specialized already.
        It may use `share` of the usual budgets.
        """
        driving.restart(Whistle() if cautious else Whistle(known_arguments(driving.program)))
        self.driving = driving
        self.share = share
        self.strategy = strategy
        self.width = 1 if cautious else MAX_WIDTH
        self.by_name = by_name
        self.nodes = 0
        self.exhausted = False
        self._seen: dict[Hashable, list[Node]] = {}
        self._open: dict[Node, _Visit] = {}

    def drive(self, relation: Relation) -> Node:
        root = Node((Atom(relation, self.driving.procedures[relation].params),), None, self.width)
        self._expand(root, 0)
        return root

    def _expand(self, node: Node, progress: int) -> int:
        """Build the subtree. Gives the index of the oldest open node that it folds to."""
        self.nodes += 1
        self.driving.effort += size_of(node.configuration) // 4
        renamings = self._seen.setdefault(canonical(node.configuration), [])
        index = len(self._open)
        for target in renamings:
            if self._may_fold(node, target, progress):
                node.step = Fold(target)
                return self._open[target].index if target in self._open else index
        node.step = self._step(node)
        if not node.configuration or isinstance(node.step, Stop):
            return index
        renamings.append(node)
        visit = self._open[node] = _Visit(index, progress)
        oldest = index
        for child, advances in _children(node, self.width):
            node.children.append(child)
            oldest = min(oldest, self._expand(child, progress + advances))
        visit.progress = None
        while oldest == index and len(self._open) > index:
            self._open.popitem()
        return oldest

    def _may_fold(self, node: Node, target: Node, progress: int) -> bool:
        """A fold that closes a cycle has two things to keep.

        Types: within one `let rec` a relation has a single type, so the calls must come from the
        same call sites. Finite failure: each round must advance the first call, or the cycle
        could run on while that call would have failed.
        """
        visit = self._open.get(target)
        if visit is None:
            return True
        pairs = zip(node.configuration, target.configuration, strict=True)
        if any(ours.context != theirs.context for ours, theirs in pairs):
            return False
        if visit.progress is None:
            return isinstance(target.step, Unfold) and target.step.selected == 0
        return progress > visit.progress

    def _step(self, node: Node) -> Step:
        atoms = node.configuration
        effort = self.driving.effort + self.driving.whistle.compared // 20
        self.exhausted |= max(self.nodes / MAX_NODES, effort / MAX_EFFORT) > self.share
        if len(atoms) == 1 and (self.exhausted or self._stays(atoms[0])):
            return Stop()
        if not atoms or self.exhausted or len(atoms) > MAX_CALLS:
            return split(atoms)
        return self.strategy(node, self.driving)

    def _stays(self, atom: Atom) -> bool:
        if atom.relation not in self.driving.procedures:
            return True
        general = len({arg for arg in atom.args if isinstance(arg, Var)}) == len(atom.args)
        return general and atom.relation in self.by_name


def _children(node: Node, width: int) -> list[tuple[Node, bool]]:
    """Each child, and whether the first call of `node` has taken a step on the way to it."""
    atoms, history = node.configuration, node.history
    configurations: list[tuple[Configuration, bool]] = []
    match node.step:
        case Unfold(selected, branches, watched):
            history = History(atoms, size_of(atoms), history) if watched else history
            if len(atoms) > 1 and branches:
                width = max(1, node.width // len(branches))
            configurations = [(branch.atoms, selected == 0) for branch in branches]
        case Split(parts):
            configurations = [(part, index > 0) for index, part in enumerate(parts)]
        case Generalize(general):
            configurations = [(general, False)]
    return [(Node(it, history, width), advances) for it, advances in configurations]
