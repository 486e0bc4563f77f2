"""faster-minikanren on Chez Scheme, compiled as one unit with the program at optimize level 3."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ocanren_pd.core.goals import Call, Conj, Delay, Diseq, Disj, Fresh, Goal, Unify
from ocanren_pd.core.recursion import deep
from ocanren_pd.core.terms import Term, Var, variables
from tests.support.toolchain import Built

from .. import process
from ..results import CHEZ, Query
from .problems import BLOCK, Branch, Problem
from .script import script
from .shapes import Shapes

MEASURE = Path(__file__).with_name("measure.scm")
COMPILE = '(parameterize ([optimize-level 3]) (compile-file "program.scm" "program.so"))\n'


@dataclass(frozen=True, slots=True)
class Chez:
    sources: Path
    name, occurs_check = CHEZ, True
    COMMAND = "chezscheme"

    def version(self) -> str:
        text, _ = process.run(["sh", "-c", f"{self.COMMAND} --version 2>&1"], Path())
        return f"Chez Scheme {text.strip()}"

    def takes(self, query: Query) -> bool:
        return not query.slow

    def build(self, problem: Problem, queries: Sequence[Query], folder: Path) -> Built:
        folder.mkdir(parents=True, exist_ok=True)
        library = _includes(self.sources / "mk-vicare.scm", self.sources / "mk.scm")
        text = f"(let ()\n{library}\n(let ()\n{program(problem, queries)}\n{_includes(MEASURE)}))\n"
        (folder / "program.scm").write_text(text, encoding="utf-8")
        (folder / "compile.scm").write_text(COMPILE)
        process.run([self.COMMAND, "--script", "compile.scm"], folder)
        return script([self.COMMAND, "--script", folder / "program.so"], folder)


def _includes(*paths: Path) -> str:
    return " ".join(f"(include {json.dumps(str(path), ensure_ascii=False)})" for path in paths)


@deep
def program(problem: Problem, queries: Sequence[Query]) -> str:
    """The relations, and `queries`: each a label, a number of answers and a goal of one term."""
    answer = Var("answer")
    goals = {it: _query(answer, problem.queries[it.label]) for it in queries}
    writer = _Writer(Shapes(problem.program, goals.values()))
    lines = [
        f"(define ({writer.names([relation, *it.params])}) {writer.goal(it.body)})"
        for relation, it in problem.program.items()
    ]
    rows = [
        f'(list "{it.label}" {it.first or "#f"} (lambda ({writer.names([answer])}) '
        f"{writer.goal(goal)}))"
        for it, goal in goals.items()
    ]
    return "\n".join([*lines, "(define queries (list", *rows, "))"])


def _query(answer: Var, branches: Sequence[Branch]) -> Goal:
    goals = [
        Fresh(
            tuple(variables([term, *[arg for call in calls for arg in call.args]])),
            Conj((Unify(answer, term), *calls)),
        )
        for term, calls in branches
    ]
    return goals[0] if len(goals) == 1 else Disj(tuple(goals))


class _Writer:
    def __init__(self, shapes: Shapes) -> None:
        self.shapes = shapes
        self.known: dict[object, str] = {}

    def names(self, things: Iterable[object]) -> str:
        def name(thing: object) -> str:
            hint = re.sub(r"\W", "", getattr(thing, "name", ""))
            return self.known.setdefault(thing, f"{hint}_{len(self.known)}")

        return " ".join(map(name, things))

    def goal(self, goal: Goal) -> str:
        """As one would write it there, where `fresh` and `conde` suspend and hold a conjunction."""
        match goal:
            case Unify(left, right) | Diseq(left, right):
                operator = "==" if isinstance(goal, Unify) else "=/="
                return f"({operator} `{self.term(left)} `{self.term(right)})"
            case Call(relation, args):
                return f"({self.names([relation])}{''.join(f' `{self.term(it)}' for it in args)})"
            case Conj(()):
                return "succeed"
            case Disj(()):
                return "fail"
            case Disj(branches):
                return f"(conde {' '.join(f'({self.sequence(it)})' for it in branches)})"
        new: list[Var] = []
        while isinstance(goal, Fresh | Delay):
            new += goal.variables if isinstance(goal, Fresh) else ()
            goal = goal.body
        return f"(fresh ({self.names(new)}) {self.sequence(goal)})"

    def sequence(self, goal: Goal) -> str:
        if isinstance(goal, Conj) and goal.goals:
            return " ".join([self.sequence(part) for part in goal.goals])
        return self.goal(goal)

    def term(self, term: Term) -> str:
        """Inside a quasiquotation, so that ground parts are constants. See `measure.scm`."""
        if isinstance(term, Var):
            return f",{self.names([term])}"
        name, args = term.symbol.name, [self.term(arg) for arg in term.args]
        if not args:
            return name[1:] if name[0] == "#" else f"|{name}|"
        plain = term.symbol == BLOCK and len(args) == 2 and self.shapes.is_only_block(term)
        tag = [] if plain else [f"|{name}{len(args)}|"]
        return f"({' '.join([*tag, *args[:-1]])} . {args[-1]})"
