"""Each pass alone: the core before and after it, and what the validator says of every step."""

from random import Random

import pytest

from ocanren_pd.analysis.callgraph import reachable
from ocanren_pd.core.goals import SUCCESS, Call, Definition, Fresh, Relation, Unify, calls
from ocanren_pd.core.notation import show_program
from ocanren_pd.core.recursion import deep
from ocanren_pd.core.terms import Var
from ocanren_pd.core.validate import faults
from ocanren_pd.files.source import from_text
from ocanren_pd.frontend.ocaml.reader import Reader
from ocanren_pd.frontend.ocaml.settings import Reading
from ocanren_pd.passes import sequence
from ocanren_pd.passes.barriers import outline
from ocanren_pd.passes.lower import lower
from ocanren_pd.passes.specialize.residualize import residualize
from tests.random import core_programs
from tests.support.fixture_sets import PORTABLE, label
from tests.support.snippets import PRELUDE, goal
from tests.support.toolchain import split_fixture

X, Y, LOOP = Var("x"), Var("y"), Relation("r")


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        (Unify(X, Y), "y is not bound"),
        (Fresh((X,), SUCCESS), "x is bound twice"),
        (Call(Relation("s"), ()), "s is neither defined nor called by name"),
        (Call(LOOP, (X,)), "a cycle with no suspension"),
        (Call(LOOP, ()), "r is given the wrong number of arguments"),
    ],
)
def test_the_validator_finds(body, fault):
    assert faults({LOOP: Definition((X,), body)}, lowered=True)[0] == f"r: {fault}"


@deep
def check_every_pass(program, entry):
    assert faults(program, entry) == []
    parts = outline(reachable(program, [it.relation for it in calls(entry.body)]), entry)
    for strategy in sequence.STRATEGIES:
        driver, graphs = next(sequence.Specializer(parts.pure, parts.roots).attempts(strategy))
        pure = residualize(graphs, driver.driving.procedures)
        assert faults(pure) == [], strategy
        for step in sequence.TIDYING:
            pure = step(pure, parts.roots)
            assert faults(pure) == [], step.__name__
        filled = parts.fill(pure)
        assert faults(*lower(*filled), lowered=not parts.impure) == []


def test_every_pass_leaves_a_random_program_valid():
    for seed in range(60):
        check_every_pass(*core_programs.program(Random(seed)))


@pytest.mark.parametrize("path", PORTABLE, ids=label)
def test_every_pass_leaves_a_fixture_valid(path):
    reader = Reader(from_text(split_fixture(path)[0], path.name), Reading(read=()))
    check_every_pass(reader.program, [it.definition for it in reader.entries if it.definition][-1])


STEPS = {
    "simplify_all": (
        "let it x y = fresh a (a === x) (conde [ a === y; !!1 === !!2 ])",
        "it x y = fresh a. delay (a == x & (a == y | 1 == 2))",
        "it x y = x == y",
    ),
    "remove_dead_code": (
        "let rec never x = defer (never x) let it x = conde [ never x; x === !!1 ]",
        "it x = never x | x == 1\nnever x = delay (never x)",
        "it x = x == 1",
    ),
    "inline": (
        "let one x = x === !!1 let it x y = one x &&& one y",
        "it x y = one x & one y\none x = x == 1",
        "it x y = x == 1 & y == 1",
    ),
    "filter_arguments": (
        "let one x unused = x === !!1 let it x y = one x y",
        "it x y = one x y\none x unused = x == 1",
        "it x y = one x\none x = x == 1",
    ),
    "merge": (
        "let a x = x === !!1 let b y = y === !!1 let it x y = a x &&& b y",
        "it x y = a x & b y\na x = x == 1\nb y = y == 1",
        "it x y = a x & a y\na x = x == 1",
    ),
}


@pytest.mark.parametrize("name", STEPS)
def test_before_and_after(name):
    text, before, after = STEPS[name]
    program, entry = goal(PRELUDE + text, "it")
    roots = [entry.body.relation]
    program = reachable(program, roots)
    assert show_program(program) == before
    assert show_program(getattr(sequence, name)(program, roots)) == after
