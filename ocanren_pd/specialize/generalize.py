"""What to do when the whistle blows: forget the part that differs, or split."""

from __future__ import annotations

from ..core.generalization import msg
from .graph import Atom, Configuration, Generalize, Node, Split, canonical
from .whistle import Whistle


def generalize(node: Node, whistle: Whistle) -> Generalize | None:
    """None if no embedded ancestor makes `node` more general. That can happen only so often."""
    current = node.configuration
    for ancestor in whistle(node):
        if len(ancestor) == len(current):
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


def split(configuration: Configuration) -> Split:
    return Split([(atom,) for atom in configuration])
