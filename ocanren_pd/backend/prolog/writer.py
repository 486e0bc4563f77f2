"""A core program as a Prolog file that loads without a warning."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ...core.goals import (
    Call,
    Definition,
    Diseq,
    Goal,
    Program,
    Relation,
    map_terms,
    subgoals,
    terms_of,
)
from ...core.graphs import closure
from ...core.terms import Term, Var
from ...frontend.prolog.builtins import RESERVED
from ...frontend.prolog.database import Database
from ...frontend.prolog.functors import Translation, structure
from ...frontend.prolog.lift import Query
from ...frontend.prolog.syntax import Indicator
from ...selection.candidates import OCANREN, Candidate
from ..templates import macros
from .choice import choose
from .clauses import Clause, Clauses
from .terms import variable_names, write

_LINE = 100


@dataclass(frozen=True, slots=True)
class Export:
    """`name(head) :- body`, under exactly that name. Namesakes add up to one predicate."""

    name: str
    head: tuple[Term, ...]
    body: Goal


class PrologWriter:
    """The back end. The output replaces the file, so it has the unchanged entries too."""

    target = replace(OCANREN, auto=choose)

    def __init__(self) -> None:
        self.exports: list[Export] = []
        self.program: dict[Relation, Definition] = {}

    def write(self, entry: Query, result: Candidate) -> None:
        self.program.update(result.program)
        self.exports.append(Export(entry.predicate.name, entry.call.args, result.entry.body))


class Names:
    """Predicate names that are unique whatever the arity, and none of Prolog's own."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)
        self._numbers: Counter[str] = Counter()

    def pick(self, hint: str, arity: int) -> str:
        stem = re.sub(r"\W+", "_", hint, flags=re.ASCII).lstrip("_0123456789").rstrip("_") or "p"
        name = stem = stem[0].lower() + stem[1:]
        while name in self._taken or Indicator(name, arity) in RESERVED:
            self._numbers[stem] += 1
            name = f"{stem}_{self._numbers[stem]}"
        self._taken.add(name)
        return name


def write_program(exports: Sequence[Export], program: Program, like: Database) -> str:
    """The exports and all that they call, with the module, operators and flags of `like`."""
    bodies = [it.body for it in exports] + [it.body for it in program.values()]
    nodes = [node for body in bodies for node in subgoals(body)]
    heads = [term for it in exports for term in it.head]
    translate = Translation([*heads, *[term for node in nodes for term in terms_of(node)]])
    clauses, public = Clauses(), dict[Indicator, Relation]()
    for export in exports:
        relation = public.setdefault(
            Indicator(export.name, len(export.head)), Relation(export.name)
        )
        head = tuple(map(translate, export.head))
        clauses.add(relation, head, map_terms(export.body, translate))
    for relation, definition in program.items():
        clauses.add(relation, definition.params, map_terms(definition.body, translate))

    named = _public_names(public, clauses)
    names = Names(it.name for it in public)

    def callees(relation: Relation) -> list[Relation]:
        calls = [goal for it in clauses.of[relation] for goal in it.body if isinstance(goal, Call)]
        for call in calls:
            if call.relation not in named:
                arity = len(call.args)
                named[call.relation] = Indicator(names.pick(call.relation.name, arity), arity)
        return [call.relation for call in calls]

    predicates = [
        [_clause(named[relation], it, named, like) for it in clauses.of[relation]]
        or [_clause(named[relation], None, named, like)]
        for relation in closure(list(named), callees)
    ]
    return _file(list(public), predicates, like)


def _public_names(public: dict[Indicator, Relation], clauses: Clauses) -> dict[Relation, Indicator]:
    """An export that only passes its arguments on gives its name to what it calls."""
    named: dict[Relation, Indicator] = {}
    for predicate, relation in public.items():
        match clauses.of[relation]:
            case [Clause(head, (Call(callee, args),))] if args == head and callee not in named:
                if len({arg for arg in args if isinstance(arg, Var)}) == len(args):
                    relation = callee
        named[relation] = predicate
    return named


def _clause(
    predicate: Indicator, clause: Clause | None, named: dict[Relation, Indicator], like: Database
) -> str:
    if clause is None:  # with no clause at all, a call would be an error and not a failure
        anything = tuple(Var("_") for _ in range(predicate.arity))
        terms = [structure(predicate.name, anything), structure("fail")]
    else:
        terms = [structure(predicate.name, clause.head)]
        for goal in clause.body:
            relation = goal.relation if isinstance(goal, Call) else None
            name = named[relation].name if relation else "dif" if type(goal) is Diseq else "="
            terms.append(structure(name, terms_of(goal)))
    names = variable_names(terms)
    head, *body = [write(term, names, like.dialect.operators) for term in terms]
    short = len(body) == 1 and len(head) + len(body[0]) < _LINE - len(" :- ")
    return str(macros("prolog.pl.j2").clause(head, body, short))


def _file(public: list[Indicator], predicates: list[list[str]], like: Database) -> str:
    syntax, operators = macros("prolog.pl.j2"), like.dialect.operators
    declared = [syntax.operator(*it) for it in like.operators]
    directives = []
    if like.module:
        exported = [syntax.indicator(write(structure(n), {}, operators), a) for n, a in public]
        directives.append(
            syntax.module(like.module, exported + declared[: like.exported_operators])
        )
    directives += declared[like.exported_operators :]
    if like.occurs_check:
        directives.append(syntax.occurs_check())
    texts = [*directives, *[clause for clauses in predicates for clause in clauses]]
    if not all(text.isascii() for text in texts):
        directives.insert(0, syntax.encoding())
    return str(syntax.file(directives, predicates))
