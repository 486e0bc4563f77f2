"""The whistle: a configuration that embeds an earlier one may go on growing for ever."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.embedding import embeds
from ...core.goals import Program, calls
from ...core.terms import Term, Var
from .graph import Atom, Configuration, Node, size_of

_MAX_PAIRS = 40_000  # of nodes in two terms; a comparison that could take longer is not made


class Whistle:
    def __init__(self, constants: frozenset[Term] = frozenset()) -> None:
        self.constants = constants  # these are never taken for growth
        self.compared = 0  # pairs of term nodes, at most

    def atom_embeds(self, small: Atom, large: Atom) -> bool:
        self.compared += 1
        pairs = zip(small.args, large.args, strict=False)
        return small.relation is large.relation and all(self._term_embeds(*it) for it in pairs)

    def _term_embeds(self, small: Term, large: Term) -> bool:
        """Blowing too early is safe, so a term that is too large to compare counts as grown."""
        if small is large or small.size > large.size:
            return small is large
        pairs = self._open_size(small) * self._open_size(large)
        self.compared += min(pairs, _MAX_PAIRS)
        return pairs > _MAX_PAIRS or embeds(small, large, self.constants)

    def _open_size(self, term: Term) -> int:
        """Without the insides of constants, which are compared at once."""
        if isinstance(term, Var) or (term.ground and term in self.constants):
            return 1
        return 1 + sum(map(self._open_size, term.args)) if term.size > 8 else term.size

    def embeds(self, small: Configuration, large: Configuration) -> bool:
        """The calls of `small` are embedded in calls of `large`, in order."""
        remaining = iter(large)
        return all(any(self.atom_embeds(atom, other) for other in remaining) for atom in small)

    def __call__(self, node: Node) -> Iterator[Configuration]:
        """The watched ancestors that are embedded in `node`, nearest first."""
        history, size = node.history, size_of(node.configuration)
        while history:
            self.compared += 1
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
