"""SWI-Prolog, with the occurs check on. It searches depth first, so it gets the finite queries."""

from collections.abc import Sequence
from pathlib import Path

from ocanren_pd.backend.prolog.writer import Export, write_program
from ocanren_pd.core.goals import SUCCESS, Call, Relation, map_bodies, map_terms
from ocanren_pd.core.recursion import deep
from ocanren_pd.core.terms import CONS, NIL, Con, Term, Var
from ocanren_pd.frontend.prolog import literals
from ocanren_pd.frontend.prolog.database import Database
from ocanren_pd.frontend.prolog.functors import structure
from ocanren_pd.frontend.prolog.syntax import COMMA
from tests.support.toolchain import Built

from .. import process
from ..results import SWI, Query
from .problems import BLOCK, Problem
from .script import script

MEASURE = Path(__file__).with_name("measure.pl")


class Swi:
    name = SWI

    def version(self) -> str:
        return f"{SWI} {process.run(['swipl', '--version'], Path())[0].split()[2]}"

    def takes(self, query: Query) -> bool:
        return query.first is None

    def build(self, problem: Problem, queries: Sequence[Query], folder: Path) -> Built:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "program.pl").write_text(_program(problem, queries), encoding="utf-8")
        flags = ["-O", "-q", "-f", "none", "-g", "measure:main", "-t", "halt"]
        return script(["swipl", *flags, MEASURE, folder / "program.pl", "--"], folder)


@deep
def _program(problem: Problem, queries: Sequence[Query]) -> str:
    """The relations, and a fact `query(Label, Answer, Goal)` for each branch of a query."""
    names: dict[Relation, str] = {}
    exports = []
    for query in queries:
        for answer, calls in problem.queries[query.label]:
            for call in calls:
                names.setdefault(call.relation, f"entry{len(names)}")
            *before, goal = [structure(names[it.relation], _terms(it.args)) for it in calls]
            for earlier in reversed(before):
                goal = structure(COMMA, (earlier, goal))
            head = structure(literals.atom(query.label)), _term(answer), goal
            exports.append(Export("query", head, SUCCESS))
    for relation, name in names.items():
        params = problem.program[relation].params
        exports.append(Export(name, params, Call(relation, params)))
    program = map_bodies(problem.program, lambda body: map_terms(body, _term))
    return write_program(exports, program, Database("", occurs_check=True))


def _terms(terms: Sequence[Term]) -> tuple[Term, ...]:
    return tuple([_term(term) for term in terms])


def _term(term: Term) -> Term:
    """Lists are Prolog's own, since it has instructions and indexing for them."""
    if isinstance(term, Var):
        return term
    name, args = term.symbol.name, _terms(term.args)
    if name == "#0":
        return Con(NIL)
    if term.symbol == BLOCK and len(args) == 2:
        return Con(CONS, args)
    if name[0] == "<":
        return structure(f"t{name[1:-1]}", args)
    return structure(name[1:] if name[0] == "#" else literals.atom(name))
