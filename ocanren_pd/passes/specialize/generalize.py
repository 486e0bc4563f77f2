"""What to do when the whistle blows: forget the part that differs, or split."""

from __future__ import annotations

from ...core.generalization import msg
from .driving import Driving
from .graph import Atom, Configuration, Generalize, Node, Split, canonical


def generalize(node: Node, driving: Driving) -> Generalize | None:
    """None if no embedded ancestor makes `node` more general. That can happen only so often."""
    current = node.configuration
    for ancestor in driving.whistle(node):
        if len(ancestor) == len(current) and _unfold_alike(ancestor, current, driving):
            old, new = ([arg for atom in it for arg in atom.args] for it in (ancestor, current))
            terms, instance = msg(old, new)
            args = iter(terms)
            general = tuple(
                Atom(atom.relation, tuple([next(args) for _ in atom.args]), atom.context)
                for atom in current
            )
            if canonical(general) != canonical(current):
                return Generalize(general, instance)
    return None


def _unfold_alike(old: Configuration, new: Configuration, driving: Driving) -> bool:
    """A call that unfolds differently has put what grew to use (as with characteristic trees).

    There are only a few ways to differ, so this just puts the generalization off.
    """

    def character(atom: Atom) -> tuple[bool, bool] | None:
        outlook = driving.outlook(atom)
        return outlook and (outlook.leaves > 1, outlook.informative)

    return not driving.whistle.constants or list(map(character, old)) == list(map(character, new))


def split(configuration: Configuration) -> Split:
    return Split([(atom,) for atom in configuration])
