"""Which clauses make progress on their arguments, and which would only guess.

These are hints for a search that chooses its next call as it runs. No answer depends on them.
"""

from __future__ import annotations

from ..core.goals import Relation
from ..core.terms import Con, Term, variables
from .knowledge import Direction
from .structure import Rule, Structure
from .termination import Termination


def consumed(structure: Structure, relation: Relation, rule: Rule) -> list[int] | None:
    """The arguments of which each recursive call gets less. None if the rule does not recurse.

    A choice that was lifted out of a clause may just hand on what that clause has taken apart.
    """
    recursive = [it for it in rule.body if structure.is_round(relation, it[0])]
    is_lifted = structure.procedures[relation].auxiliary

    def shrinks(pattern: Term, callee: Relation, args: tuple[Term, ...]) -> bool:
        if not isinstance(pattern, Con):
            return is_lifted and any(args[it] is pattern for it in structure.inductive[callee])
        parts = variables([pattern]).keys()
        smaller = (it for it in args if it.size < pattern.size and not it.ground)
        return any(variables([it]).keys() <= parts for it in smaller)

    if not recursive:
        return None
    return [at for at, it in enumerate(rule.head) if all(shrinks(it, *call) for call in recursive)]


def sufficient(termination: Termination, relation: Relation) -> list[int]:
    """The arguments of which any one, if it is ground, makes a recursive relation finish."""
    places = range(len(termination.structure.procedures[relation].params))
    if relation not in termination.structure.recursive:
        return []
    alone = {at: Direction.of(relation, (it == at for it in places)) for at in places}
    return [at for at, direction in alone.items() if termination.finishes(direction)]


def changing(structure: Structure, relation: Relation) -> list[int]:
    """All arguments but those that the relation always passes to itself as they are."""
    own = [
        (rule.head, args)
        for rule in structure.rules[relation]
        for callee, args in rule.body
        if callee is relation
    ]
    places = range(len(structure.procedures[relation].params))
    return [at for at in places if not own or any(head[at] != args[at] for head, args in own)]
