"""Random programs keep their answers in every direction, and finite searches stay finite."""

from dataclasses import replace
from random import Random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from ocanren_pd.analysis.callgraph import reachable
from ocanren_pd.core.goals import Version, calls
from ocanren_pd.core.recursion import deep
from ocanren_pd.core.terms import Var
from ocanren_pd.core.unify import TooLarge
from ocanren_pd.core.validate import faults
from ocanren_pd.interpreter.compare import Side, Verdict, compare
from ocanren_pd.interpreter.machine import Interpreter
from ocanren_pd.interpreter.samples import query_of, samples
from ocanren_pd.passes.barriers import outline
from ocanren_pd.passes.sequence import STRATEGIES
from ocanren_pd.passes.specialize import driver, graph
from ocanren_pd.passes.specialize.driving import Driving
from ocanren_pd.passes.specialize.whistle import Whistle
from ocanren_pd.passes.tidy import arguments
from ocanren_pd.passes.tidy.read_ahead import read_ahead
from ocanren_pd.passes.tidy.unroll import unroll
from ocanren_pd.selection.candidates import OCANREN, candidate
from tests.random import core_programs
from tests.support.snippets import selected

SEEDS = st.integers(0, 2**32)
STEPS = 150
# `auto` seldom picks these for a random program, so they are also tried by themselves.
LOOPS = {"tidy": dict, "unroll": lambda program: unroll(program, 3), "read ahead": read_ahead}


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],  # a smaller seed is no smaller a program
    )


def generate(seed):
    random = Random(seed)
    program, entry = core_programs.program(random)
    return random, reachable(program, [call.relation for call in calls(entry.body)]), entry


def result_of(program, entry, strategy):
    if strategy in ("conspd", "cpd", "auto"):
        return selected(Version(program, entry), strategy)
    tidied = candidate(Version(program, entry), "tidy")
    return replace(tidied, program=LOOPS[strategy](tidied.program))


@deep
def verdicts(seed, strategy):
    random, program, entry = generate(seed)
    new_program, new_entry = OCANREN.lowered(result_of(program, entry, strategy))
    assert faults(new_program, new_entry, lowered=True) == []
    shared = [Var("x"), Var("y")]
    queries = samples(program, entry, answers=2, every=True) + [
        tuple(core_programs.term(random, shared) for _ in entry.params) for _ in range(4)
    ]
    old, new = Interpreter(program), Interpreter(new_program)
    return [
        compare(Side(old, query_of(entry, it)), Side(new, query_of(new_entry, it)), STEPS)
        for it in queries
    ]


def keeps_answers(seed, strategy):
    assert [it for it in verdicts(seed, strategy) if it.verdict is Verdict.DIFFERENT] == []


@deep
def closes(seed):
    """The whistle ends driving, and the budget is only there for large programs."""
    _, program, entry = generate(seed)
    parts = outline(program, entry)
    machine = driver.Driver(Driving(parts.pure), STRATEGIES["conspd"], cautious=True)
    machine.drive(parts.roots[0])
    assert not machine.exhausted


@pytest.mark.parametrize("strategy", [*LOOPS, "conspd", "cpd", "auto"])
@seeded(120)
@given(seed=SEEDS)
def test_answers_are_kept(seed, strategy):
    keeps_answers(seed, strategy)


@seeded(120)
@given(seed=SEEDS)
def test_the_process_graph_closes(seed):
    closes(seed)


def test_many_of_the_comparisons_are_complete():
    found = [it.verdict for seed in range(30) for it in verdicts(seed, "conspd")]
    assert found.count(Verdict.COMPLETE) > len(found) / 2
    assert found.count(Verdict.BOUNDED) > len(found) / 20


def is_caught(check):
    for seed in range(1500):
        try:
            check(seed)
        except (AssertionError, TooLarge):
            return True
    return False


def test_a_deaf_whistle_is_caught(monkeypatch):
    monkeypatch.setattr(Whistle, "__call__", lambda self, node: iter(()))
    assert is_caught(closes)


def test_a_fold_that_ignores_constants_is_caught(monkeypatch):
    def blurred(atoms):
        return graph.canonical(
            tuple(it._replace(args=tuple(a for a in it.args if not a.ground)) for it in atoms)
        )

    monkeypatch.setattr(driver, "canonical", blurred)
    assert is_caught(lambda seed: keeps_answers(seed, "conspd"))


def test_a_filter_that_drops_a_linking_argument_is_caught(monkeypatch):
    def once_each(goal):
        return dict.fromkeys((a for it in calls(goal) for a in it.args), 1)

    monkeypatch.setattr(arguments, "occurrences", once_each)
    assert is_caught(lambda seed: keeps_answers(seed, "conspd"))
