"""OCaml code that has no Prolog form, and where it stands."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from ...analysis.callgraph import reachable
from ...core.goals import Barrier, Call, Definition, Goal, Program, calls, subgoals, terms_of
from ...core.terms import Compound, Opaque, subterms
from ...errors import Error, Location
from ...frontend.ocaml.evaluate.values import foreign_span, global_of, unapply


def refuse_foreign(name: str, entry: Definition, program: Program, path: str) -> None:
    roots = [call.relation for call in calls(entry.body) if call.relation in program]
    bodies: list[tuple[Hashable, Goal]] = [(None, entry.body)]
    bodies += [(relation.code, it.body) for relation, it in reachable(program, roots).items()]
    for owner, body in bodies:
        for code, what in _foreign(body, program):
            place = _written(code) or _defined(owner) or Location(path)
            advice = "Choose other relations with --goal."
            raise Error(f"{name} has no Prolog form: it {what}. {advice}", place)


def _foreign(body: Goal, program: Program) -> Iterator[tuple[Hashable, str]]:
    for node in subgoals(body):
        if isinstance(node, Barrier):
            yield node.code, "runs a goal that is impure, or whose definition was not read"
        if isinstance(node, Call) and node.relation not in program:
            yield None, f"calls {node.relation.name}, whose definition was not read"
        for term in subterms(terms_of(node)):
            if isinstance(term, Opaque):
                yield term.symbol.code, "uses a term that is not a constructor"


def _written(shape: Hashable) -> Location | None:
    span = foreign_span(shape)
    return span.location if span else None


def _defined(shape: Hashable) -> Location | None:
    head = unapply(shape)[0] if isinstance(shape, Compound) else None
    entity = global_of(head) if head else None
    return entity.binding.span.location if entity and entity.binding else _written(head)
