"""Conservative partial deduction (Verbitskaia, Berezun, Boulytchev, 2021).

A conjunction is kept together for as long as one of its calls tells the others something.
Two things differ from the paper. A single call at which the whistle blows is generalized, not
abandoned, so the arguments that did not grow are still used. And a conjunction is copied into
only so many branches, since independent choices would multiply.
"""

from __future__ import annotations

from collections.abc import Iterator

from .driving import Driving, informs, join
from .generalize import generalize, split
from .graph import Configuration, Node, Step


def conspd(node: Node, driving: Driving) -> Step:
    atoms = node.configuration
    if len(atoms) == 1:
        static = driving.is_static(atoms[0])
        step = None if static else generalize(node, driving)
        return step or join(atoms, 0, driving.unfold(atoms[0]), watched=not static)
    if free := driving.propagate(atoms):
        return free
    if next(driving.whistle(node), None):
        return split(atoms)
    for index in candidates(atoms, driving):
        unfolded = driving.select(atoms, index, watched=not driving.is_static(atoms[index]))
        count = len(unfolded.branches)
        if count == 1 or (informs(unfolded, atoms) and count <= node.width):
            return unfolded
    return split(atoms)


def candidates(atoms: Configuration, driving: Driving) -> Iterator[int]:
    """The selection heuristic: static calls, then deterministic, then less branching ones."""
    outlooks = [(index, it) for index, atom in enumerate(atoms) if (it := driving.outlook(atom))]
    static = [(index, it) for index, it in outlooks if driving.is_static(atoms[index])]
    yield from (index for index, it in static if it.informative)
    others = [pair for pair in outlooks if pair not in static]
    yield from (index for index, it in others if it.leaves == 1)
    yield from (index for index, it in others if it.less_branching and it.informative)
