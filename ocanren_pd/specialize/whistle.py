"""The whistle: a configuration that embeds an earlier one may go on growing for ever."""

from __future__ import annotations

from collections.abc import Iterator

from ..core.embedding import embeds
from .graph import Atom, Configuration, Node, size_of


def atom_embeds(small: Atom, large: Atom) -> bool:
    return small.relation is large.relation and all(map(embeds, small.args, large.args))


def configuration_embeds(small: Configuration, large: Configuration) -> bool:
    """The calls of `small` are embedded in calls of `large`, in order."""
    remaining = iter(large)
    return all(any(atom_embeds(atom, other) for other in remaining) for atom in small)


def whistle(node: Node) -> Iterator[Configuration]:
    """The watched ancestors that are embedded in `node`, nearest first."""
    history, size = node.history, size_of(node.configuration)
    while history:
        if history.size <= size and configuration_embeds(history.configuration, node.configuration):
            yield history.configuration
        history = history.earlier
