"""Random programs in random directions: reordering keeps the answers, and every proof holds."""

from collections import Counter

from ocanren_pd.analysis import termination
from ocanren_pd.analysis.knowledge import GROUND, Known
from ocanren_pd.analysis.ordering import Ordering
from ocanren_pd.analysis.structure import Structure
from ocanren_pd.core.goals import Call, Definition, Relation
from ocanren_pd.core.recursion import deep
from ocanren_pd.core.terms import Var, variables
from ocanren_pd.core.validate import faults
from ocanren_pd.interpreter.answers import solve
from ocanren_pd.interpreter.compare import Side, Verdict, compare
from ocanren_pd.interpreter.machine import Interpreter
from ocanren_pd.passes.lower import lower
from ocanren_pd.passes.reorder import reorder
from tests.random import core_programs
from tests.random.test_properties import generate

ROOT = Relation("root")
STEPS = 150
AMPLE = 60_000  # steps, for a search that is proved to finish on terms of a few nodes


def problems(seed, tally):
    random, program, entry = generate(seed)
    program = {**program, ROOT: entry}
    ordering, old = Ordering(Structure(program)), Interpreter(program)
    for relation, definition in program.items():
        for _ in range(3):
            scopes = [random.choice([[], [], [Var("x")]]) for _ in definition.params]
            args = tuple(core_programs.term(random, scope, 3) for scope in scopes)
            direction = ordering.knowledge.atoms([(relation, args)])[0].direction(Known())
            ordered, versions = reorder(ordering, [direction])
            unknowns = tuple(variables(args))
            ordered, query = lower(ordered, Definition(unknowns, Call(versions[direction], args)))
            yield from faults(ordered, query, lowered=True)
            new = Interpreter(ordered)
            if versions[direction] is not relation:
                tally["moved"] += 1
                before = Side(old, Definition(unknowns, Call(relation, args)))
                verdict, problem, _ = compare(before, Side(new, query), STEPS)
                yield from [problem] * (verdict is Verdict.DIFFERENT)
            if ordering.finishes(direction) and relation not in ordering.structure.finite:
                tally["proved"] += 1
                outcome = solve(new, query, AMPLE, None)
                yield from [f"{direction} does not finish"] * (not outcome.finished)
                if set(ordering.knowledge.exit(direction)) == {GROUND}:
                    open_ones = [it for it in outcome.answers if variables(it.terms)]
                    yield from [f"{direction} leaves variables"] * bool(open_ones)


def test_answers_are_kept_and_proofs_hold(long):
    tally, seeds = Counter(), range(3_000 if long else 150)
    assert deep(lambda: [(seed, it) for seed in seeds for it in problems(seed, tally)])() == []
    assert min(tally["moved"], tally["proved"]) > len(seeds) / 3


def test_a_proof_that_needs_no_descent_is_caught(monkeypatch):
    monkeypatch.setattr(termination, "_always_shrinks", lambda calls: True)
    assert deep(lambda: any(any(problems(seed, Counter())) for seed in range(150)))()
