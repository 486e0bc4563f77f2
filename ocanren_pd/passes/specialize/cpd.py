"""Conjunctive partial deduction (De Schreye et al., 1999), set up for fusion and tupling.

Local control: one step of the first call, which may branch, and then every deterministic step.
A call that has been handed a constructor to recurse on also takes a step, even one that branches,
so that producers and consumers advance together whatever their order and number of clauses.

Global control: calls stay together only if they recurse along the same data. Embedding leads to
the most specific generalization, or to a split if the conjunction has grown.
"""

from __future__ import annotations

from ...core.terms import Con, Term
from .driving import Driving, informs, join
from .generalize import generalize, split
from .graph import Atom, Configuration, Node, Split, Step, Unfold
from .whistle import Whistle

MAX_CALLS = 6  # in a conjunction that is fused


def cpd(node: Node, driving: Driving) -> Step:
    atoms = node.configuration
    if len(atoms) > 1:
        if step := driving.propagate(atoms) or _local_step(node, driving):
            return step
        if len(parts := partition(atoms, driving)) > 1:
            return Split(parts)
        if len(atoms) > MAX_CALLS or atoms[0].relation not in driving.procedures:
            return split(atoms)
        for ancestor in driving.whistle(node):
            if len(ancestor) < len(atoms):
                return _split_around(ancestor, atoms, driving.whistle)
    static = driving.is_static(atoms[0])
    if not static and (general := generalize(node, driving)):
        return general
    atoms = tuple(atom._replace(trail=()) for atom in atoms)
    return join(atoms, 0, driving.unfold(atoms[0]), watched=not static)


def _local_step(node: Node, driving: Driving) -> Unfold | None:
    atoms = node.configuration
    safe = [
        (index, outlook.leaves)
        for index, atom in enumerate(atoms)
        if (outlook := driving.outlook(atom))
        and not any(driving.whistle.atom_embeds(earlier, atom) for earlier in atom.trail)
    ]
    for index, leaves in safe:
        if leaves == 1:
            return driving.select(atoms, index)
    for index, leaves in safe:
        if leaves > node.width:
            continue
        if index == 0 and driving.is_table(atoms[0]):
            if informs(step := driving.select(atoms, 0), atoms):
                return step
        elif _is_fed(index, atoms, driving):
            return join(atoms, index, driving.unfold(atoms[index]))
    return None


def _is_fed(index: int, atoms: Configuration, driving: Driving) -> bool:
    """Whether a call recurses on a constructor whose rest another call has yet to walk."""
    atom, structure = atoms[index], driving.structure
    others = {it for other in atoms if other is not atom for it in _traversed(other, driving)}
    return any(
        isinstance(atom.args[position], Con)
        and not others.isdisjoint(structure.spine(atom.args[position]))
        for position in structure.inductive[atom.relation]
    )


def _traversed(atom: Atom, driving: Driving) -> set[Term]:
    positions = driving.structure.inductive.get(atom.relation, ())
    return {part for index in positions for part in driving.structure.spine(atom.args[index])}


def partition(atoms: Configuration, driving: Driving) -> list[Configuration]:
    """Split into runs of calls that walk the same data.

    Moving one call past another can make a search endless, so a call moves forward only if it
    provably finishes there: a call to its partner, or else the calls between them to the front.
    Failing both, those calls come along.
    """
    finishes = driving.termination.finishes_after
    placed: list[Atom] = []
    for atom in atoms:
        walked = _traversed(atom, driving)
        partners = [i for i, it in enumerate(placed) if walked & _traversed(it, driving)]
        first, last = (partners[0], partners[-1] + 1) if partners else (0, len(placed))
        before, group, between = placed[:first], placed[first:last], placed[last:]
        if not between or finishes(atom, before + group):
            placed = [*before, *group, atom, *between]
        elif all(finishes(it, before + between[:index]) for index, it in enumerate(between)):
            placed = [*before, *between, *group, atom]
        else:
            placed.append(atom)
    data = [_traversed(atom, driving) for atom in placed]
    parts, start = [], 0
    for end in range(1, len(placed) + 1):
        if set().union(*data[start:end]).isdisjoint(set().union(*data[end:])):
            parts.append(tuple(placed[start:end]))
            start = end
    return parts


def _split_around(ancestor: Configuration, atoms: Configuration, whistle: Whistle) -> Split:
    """Cut out a run of calls that is like the ancestor, so that it may fold."""
    for start in range(len(atoms) - len(ancestor) + 1):
        end = start + len(ancestor)
        if whistle.embeds(ancestor, atoms[start:end]):
            return Split([part for part in (atoms[:start], atoms[start:end], atoms[end:]) if part])
    return split(atoms)
