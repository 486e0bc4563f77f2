"""Two Prologs. They search depth first, so they get the finite queries."""

import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from ocanren_pd.backend.prolog.writer import Export, write_program
from ocanren_pd.core.goals import (
    SUCCESS,
    Call,
    Definition,
    Diseq,
    Goal,
    Relation,
    map_bodies,
    map_children,
    map_terms,
)
from ocanren_pd.core.recursion import deep
from ocanren_pd.core.terms import CONS, NIL, Con, Term, Var
from ocanren_pd.frontend.prolog import literals
from ocanren_pd.frontend.prolog.database import Database
from ocanren_pd.frontend.prolog.functors import structure
from ocanren_pd.frontend.prolog.syntax import COMMA
from tests.support.toolchain import Built

from .. import process
from ..results import GNU, SWI, Query
from .problems import BLOCK, Problem
from .script import script

HERE = Path(__file__).parent
# In kilobytes. GNU Prolog neither grows its stacks nor collects garbage.
STACKS = ["--global-size", "500000", "--local-size", "200000", "--trail-size", "200000"]
UNEQUAL = Relation("disequality")
_DIFFER = re.compile(rf"(^ +|:- )(?:dif|{UNEQUAL.name})\(", re.MULTILINE)


class Swi:
    name, occurs_check = SWI, True

    def version(self) -> str:
        return f"{SWI} {process.run(['swipl', '--version'], Path())[0].split()[2]}"

    def takes(self, query: Query) -> bool:
        return query.first is None

    def build(self, problem: Problem, queries: Sequence[Query], folder: Path) -> Built:
        program, facts = _write(problem, queries, folder, "dif", self.occurs_check)
        flags = ["-O", "-q", "-f", "none", "-g", "measure:main", "-t", "halt"]
        return script(["swipl", *flags, HERE / "swi.pl", program, "--", facts], folder)


class Gnu:
    """Compiled to machine code. It has no `dif`, and `\\==` stands in: the check of the answers
    finds where that is too weak."""

    name, occurs_check = GNU, False
    COMMAND = "gplc"

    def version(self) -> str:
        text, _ = process.run(["sh", "-c", f"{self.COMMAND} --version 2>&1"], Path())
        return f"{GNU} {text.splitlines()[0].split()[-1]}"

    def takes(self, query: Query) -> bool:
        return query.first is None

    def build(self, problem: Problem, queries: Sequence[Query], folder: Path) -> Built:
        program, facts = _write(problem, queries, folder, "\\==", self.occurs_check)
        for name in ("gnu.pl", "clock.c", "measure.pl"):  # gplc splits a path at its spaces
            shutil.copy(HERE / name, folder)
        sources = ["gnu.pl", "clock.c", program.name]
        process.run([self.COMMAND, "--no-top-level", *STACKS, "-o", "main.exe", *sources], folder)
        return script([folder / "main.exe", facts], folder)


@deep
def _write(
    problem: Problem, queries: Sequence[Query], folder: Path, differ: str, occurs_check: bool
) -> tuple[Path, Path]:
    """A file of the relations, and one with `query(Label, Answer, Goal)` for each branch."""
    names: dict[Relation, str] = {}
    facts, exports = [], []
    for query in queries:
        for answer, calls in problem.queries[query.label]:
            for call in calls:
                names.setdefault(call.relation, f"entry{len(names)}")
            *before, goal = [structure(names[it.relation], _terms(it.args)) for it in calls]
            for earlier in reversed(before):
                goal = structure(COMMA, (earlier, goal))
            head = structure(literals.atom(query.label)), _term(answer), goal
            facts.append(Export("query", head, SUCCESS))
    for relation, name in names.items():
        params = problem.program[relation].params
        exports.append(Export(name, params, Call(relation, params)))
    program = map_bodies(problem.program, lambda body: _in_place(map_terms(body, _term)))
    sides = Var("a"), Var("b")
    program[UNEQUAL] = Definition(sides, Diseq(*sides))
    folder.mkdir(parents=True, exist_ok=True)
    code, data = folder / "program.pl", folder / "queries.txt"
    like = Database("", occurs_check=occurs_check)
    text = _DIFFER.sub(lambda it: f"{it[1]}{differ}(", write_program(exports, program, like))
    code.write_text(text, encoding="utf-8")
    data.write_text(write_program(facts, {}, Database("")), encoding="utf-8")
    return code, data


def _in_place(goal: Goal) -> Goal:
    """The writer moves a disequality before the calls of its clause, so each becomes a call."""
    if isinstance(goal, Diseq):
        return Call(UNEQUAL, (goal.left, goal.right))
    return map_children(goal, _in_place)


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
