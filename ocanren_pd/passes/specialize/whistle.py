"""The whistle: a configuration that embeds an earlier one may go on growing for ever."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ...core.embedding import embeds
from ...core.goals import Program, calls
from ...core.terms import Term, Var
from .graph import Atom, Configuration, Node, size_of


@dataclass(frozen=True, slots=True)
class Whistle:
    constants: frozenset[Term] = frozenset()  # these are never taken for growth

    def atom_embeds(self, small: Atom, large: Atom) -> bool:
        pairs = zip(small.args, large.args, strict=False)
        return small.relation is large.relation and all(embeds(*it, self.constants) for it in pairs)

    def embeds(self, small: Configuration, large: Configuration) -> bool:
        """The calls of `small` are embedded in calls of `large`, in order."""
        remaining = iter(large)
        return all(any(self.atom_embeds(atom, other) for other in remaining) for atom in small)

    def __call__(self, node: Node) -> Iterator[Configuration]:
        """The watched ancestors that are embedded in `node`, nearest first."""
        history, size = node.history, size_of(node.configuration)
        while history:
            if history.size <= size and self.embeds(history.configuration, node.configuration):
                yield history.configuration
            history = history.earlier


def known_arguments(program: Program) -> frozenset[Term]:
    """The ground parts of calls' arguments: the patterns and programs that interpreters are given.

    An interpreter moves back and forth among their parts, which looks like growth and is not.
    """
    found: set[Term] = set()
    stack = [arg for it in program.values() for call in calls(it.body) for arg in call.args]
    while stack:
        term = stack.pop()
        if not isinstance(term, Var) and term not in found:
            found.update([term] if term.ground else [])
            stack.extend(term.args)
    return frozenset(found)
