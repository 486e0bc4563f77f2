"""Large constants are computed once, outside the code that uses them.

The user may have built one once, and specializing copies it into loops and into many places.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from ...core.goals import Goal, subgoals, terms_of
from ...core.terms import CONS, NIL, SUCC, TUPLE, ZERO, Compound, Con, Term, Var
from ...core.text import Text, apply
from ...frontend.ocaml.evaluate.primitives import MIN_CAST
from .names import pick
from .spelling import Hidden, Speller

MIN_SHARED = 12  # nodes


def share_constants(goals: Iterable[Goal], speller: Speller) -> list[str]:
    """A `let` for each large constant of `goals`. From now on `speller` writes its name."""

    def show(term: Term) -> Text:
        assert isinstance(term, Compound)
        return speller.term(term, show)

    definitions = []
    names = set[str]()
    for term in sorted(_constants(goals, speller), key=lambda it: it.size):
        text = show(term)
        use = Text(name := pick("pd_constant", names, speller.words))
        if not _has_one_type(term):
            # A `let` would give it a weak type, and every relation that uses it too.
            if term.size < MIN_CAST:
                continue
            try:
                repr_, obj = speller.standard("Obj.repr"), speller.standard("Obj.obj")
            except Hidden:
                continue
            text, use = apply(repr_, [text]), apply(obj, [use])
        names.add(name)
        speller.used.add(name)
        speller.shared[term] = use
        definitions.append(f"let {name} = {text.text}")
    return definitions


def _constants(goals: Iterable[Goal], speller: Speller) -> list[Term]:
    """The largest ground terms, and the parts that several of those have in common."""
    terms = [term for goal in goals for node in subgoals(goal) for term in terms_of(node)]
    stack = [(term, False) for term in reversed(terms)]
    uses = Counter[Term]()
    seen: set[Term] = set()
    while stack:
        term, inside = stack.pop()
        if isinstance(term, Var) or term.size < MIN_SHARED or speller.name_of(term):
            continue
        if term.ground:
            uses[term] += 1 if inside else 2
        if term not in seen:
            seen.add(term)
            stack.extend((arg, term.ground) for arg in reversed(term.args))
    return [term for term, count in uses.items() if count > 1]


def _has_one_type(term: Term) -> bool:
    """Whether its type plainly has no variable."""
    assert isinstance(term, Con)
    if term.symbol == SUCC:
        return True
    if term.symbol in (CONS, TUPLE):
        return all(map(_has_one_type, term.args[:1] if term.symbol == CONS else term.args))
    is_literal = not term.args and term.symbol.code is None and term.symbol.name != "None"
    return term.symbol == ZERO or (is_literal and term.symbol != NIL)
