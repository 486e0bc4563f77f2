"""What an entry may copy: the relations whose bodies can be written where it stands.

Any other relation is called by name, and if it is impure that call is a barrier.
"""

from __future__ import annotations

from collections.abc import Container

from ... import reasons as why
from ...core.goals import (
    Barrier,
    Definition,
    Goal,
    Program,
    Relation,
    Version,
    calls,
    map_bodies,
    map_calls,
    subgoals,
    terms_of,
)
from ...core.graphs import closure
from ...core.terms import Compound, Term, Var, variables
from ...core.text import Text
from ...frontend.ocaml.evaluate.lift import is_unspecialized, named_by
from .spelling import Hidden, Speller

MAX_RELATIONS = 60  # of other definitions, for one entry; it keeps a file's time linear


def is_nameable(relation: Relation, speller: Speller) -> bool:
    assert isinstance(relation.code, Compound)
    try:
        speller.foreign(relation.code, [Text("_") for _ in variables([relation.code])])
    except Hidden:
        return False
    return True


def copyable(
    program: Program,
    entry: Definition,
    own: Relation | None,
    speller: Speller,
    impure: Container[Relation],
    closed: Container[Relation],
) -> Version:
    """Raises `Hidden` if the entry, whose relation is `own`, cannot be written there at all."""
    copied: dict[Relation, Definition] = {}
    problems: dict[Relation, Hidden] = {}
    others = 0

    def visit(relation: Relation) -> list[Relation]:
        nonlocal others
        others += bool(named_by(relation))
        by_name = is_unspecialized(relation.code) and (relation in impure or others > MAX_RELATIONS)
        if relation in closed or (by_name and relation is not own):
            return []
        try:
            _check(program[relation].body, speller)
        except Hidden as hidden:
            problems[relation] = hidden
            return []
        copied[relation] = program[relation]
        return _callees(program[relation])

    def blocker(definition: Definition) -> Hidden | None:
        for callee in _callees(definition):
            if callee not in copied and not is_nameable(callee, speller):
                return problems.get(callee, Hidden(why.HIDDEN.of(callee.name)))
        return None

    _check(entry.body, speller)
    closure(_callees(entry), visit)
    while blocked := {name: bar for name, it in copied.items() if (bar := blocker(it))}:
        problems.update(blocked)
        copied = {name: it for name, it in copied.items() if name not in blocked}
    if own and own not in copied:
        raise problems.get(own, Hidden(why.POLYMORPHIC))
    if problem := blocker(entry):
        raise problem

    def fence(body: Goal) -> Goal:
        return map_calls(
            body,
            lambda call: (
                Barrier(call.relation.code, call.args)
                if call.relation in impure and call.relation not in copied
                else call
            ),
        )

    used = closure(_callees(entry), lambda it: _callees(copied[it]) if it in copied else ())
    kept = {relation: copied[relation] for relation in used if relation in copied}
    return Version(map_bodies(kept, fence), Definition(entry.params, fence(entry.body)))


def _callees(definition: Definition) -> list[Relation]:
    return [call.relation for call in calls(definition.body)]


def _check(goal: Goal, speller: Speller) -> None:
    def show(term: Term) -> Text:
        return Text("_") if isinstance(term, Var) else speller.term(term, show)

    for node in subgoals(goal):
        args = [show(term) for term in terms_of(node)]
        if isinstance(node, Barrier):
            speller.foreign(node.code, args)
