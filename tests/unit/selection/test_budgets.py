"""Work and size stay bounded, and `auto` does not slow a long search. All is counted, not timed."""

import tracemalloc

import pytest

from ocanren_pd.analysis.knowledge import Knowledge
from ocanren_pd.analysis.modes import Modes
from ocanren_pd.analysis.structure import Structure
from ocanren_pd.analysis.termination import Termination
from ocanren_pd.core.goals import Call, Conj, Definition, Disj, Relation, Unify, total_size
from ocanren_pd.core.recursion import deep
from ocanren_pd.core.terms import Var, logic_list, logic_nat
from ocanren_pd.files.source import from_text
from ocanren_pd.frontend.ocaml.reader import Reader
from ocanren_pd.frontend.ocaml.settings import Reading
from ocanren_pd.interpreter.cost import Run, cost, measure
from ocanren_pd.interpreter.estimate import estimate
from ocanren_pd.interpreter.machine import Interpreter
from ocanren_pd.passes.specialize.graph import Atom
from ocanren_pd.passes.specialize.whistle import Whistle
from ocanren_pd.passes.tidy.inline import inline
from ocanren_pd.selection import allowance
from ocanren_pd.selection.depth import stays_ahead
from tests.support.snippets import PRELUDE, answers, fixture, goal, specialized

X = Var("x")


def test_the_termination_analysis_is_linear_in_the_nesting(monkeypatch):
    stage = (
        "let rec s{} xs ys = conde [ xs === nil (); fresh (h t) (xs === h % t) {} (s{} t ys) ]\n"
    )
    text = PRELUDE + "".join(stage.format(n, f"(s{n - 1} t ys)" * (n > 0), n) for n in range(14))
    program, entry = goal(text, "s13 a b")
    visits, after = [], Knowledge._revise
    monkeypatch.setattr(Knowledge, "_revise", lambda *args: visits.append(1) or after(*args))
    termination = Termination(Structure(program))
    assert not termination.finishes_after(entry.body, [])
    assert termination.finishes_after(entry.body, [entry.body])
    assert len(visits) < 20 * 14


def test_a_cycle_of_bare_calls_uses_up_its_steps():
    loop = Relation("loop")
    definition = Definition((X,), Call(loop, (X,)))
    machine = Interpreter({loop: definition})
    assert not measure(machine, definition, 20).finished
    assert machine.steps() == 21


def test_inlining_does_not_double_small_relations_on_a_cycle():
    names = [Relation(f"r{n}") for n in range(18)]
    program = {
        name: Definition((X,), Conj((Call(after, (X,)),) * 2))
        for name, after in zip(names, names[1:], strict=False)
    }
    program[names[-1]] = Definition((X,), Disj((Unify(X, logic_nat(0)), Call(names[0], (X,)))))
    result = deep(inline)(program, names[:1])
    assert total_size(result, result[names[0]]) < 100_000


def test_the_whistle_blows_at_terms_too_large_to_compare():
    def embeds(length):
        relation = Relation("r")
        small, large = (logic_list([logic_nat(n)] * (length + n), X) for n in (0, 1))
        small = logic_list([logic_list([])], small)
        return Whistle().atom_embeds(Atom(relation, (small,)), Atom(relation, (large,)))

    assert not deep(embeds)(5)
    assert deep(embeds)(500)


def test_a_large_constant_is_not_unfolded_into_a_huge_file():
    program = f"""{PRELUDE}
let rec below xs n = conde [ xs === nil (); fresh (h t) (xs === h % t) (Nat.( < ) h n) (below t n) ]
let bytes xs = below xs (nat 256)
"""
    text, _ = specialized(program)
    assert len(text) < allowance.SMALL_FILE
    assert answers(text, "bytes (nat_list [ 0; 255 ])") == (["yes"], True)


def test_a_file_stays_within_its_room(monkeypatch):
    program = fixture("paper/evalo_first_plain")
    monkeypatch.setattr(allowance, "SMALL_FILE", 0)
    monkeypatch.setattr(allowance, "MAX_GROWTH", 3)
    text, _ = specialized(program)
    assert len(program) < len(text) <= 3 * len(program)


def test_a_caller_does_not_copy_a_large_relation_that_has_had_its_turn():
    rows = "; ".join(f"a === !!{n} &&& (b === !!{n + 1})" for n in range(30))
    program = (
        f"{PRELUDE}let next a b = conde [{rows}]\nlet two a c = conde [ next a c; next c a ]\n"
    )
    _, entries = specialized(program, strategy="cpd", only=["two"])
    assert entries["two"].size_after > 100
    _, entries = specialized(program, strategy="cpd")
    assert entries["two"].size_after < 100


def _run(costs, spent=None):
    return Run(costs, False, spent or costs[-1])


@pytest.mark.parametrize(
    "after, verdict",
    [
        ([n * 50 for n in range(1, 33)], True),
        ([n * 110 for n in range(1, 33)], None),
        ([n * n * 3 for n in range(1, 33)], None),  # ahead so far, and by less and less
        ([n * 50 for n in range(1, 20)], False),
    ],
    ids=["steady", "behind", "shrinking", "too few"],
)
def test_a_lead_has_to_last(after, verdict):
    assert stays_ahead(_run([n * 100 for n in range(1, 33)]), _run(after)) is verdict


def test_few_answers_prove_only_a_large_gain():
    assert stays_ahead(_run([900], 1000), _run([600])) is None
    assert stays_ahead(_run([900], 1000), _run([300])) is True
    assert stays_ahead(_run([], 1000), _run([], 1000)) is None


def test_a_deep_search_is_faster_or_the_same_search():
    program = fixture("search/self_evaluation") + (
        "let pairo a b = a =/= b &&& runo a (nil ()) (data b) &&& runo b (nil ()) (data a)\n"
    )
    text, entries = specialized(program, only=["freeo", "runo", "selfo", "pairo"])

    def runs(query, steps, most):
        versions = [goal(it, query) for it in (program, text)]
        return [deep(measure)(Interpreter(p), entry, steps, most) for p, entry in versions]

    before, after = runs("selfo", 100_000, 5)
    assert before.answers == after.answers == 5 and after.cost < before.cost / 1.5
    assert "keeps its search as written" in entries["pairo"].reason
    query = "runo a (nil ()) b"
    assert answers(text, query, most=20) == answers(program, query, most=20)


DIGITS = f"""{PRELUDE}
let digit x = conde [ {"; ".join(f"x === !!{n}" for n in range(6))} ]
let differ a b r = conde [ a === b &&& (r === !!false); a =/= b &&& (r === !!true) ]
"""


def test_the_estimate_of_a_finite_search_is_near_its_cost():
    program, entry = goal(DIGITS, "digit a &&& digit b &&& (a =/= b) &&& digit c &&& digit d")
    whole = measure(Interpreter(program), entry, 100_000)
    assert whole.finished
    assert 0.5 < estimate(program, entry, 1_000, cost) / whole.cost < 2
    assert estimate(program, entry, 10, cost) is None


def test_the_estimate_of_an_endless_descent_stops_before_its_states_fill_the_memory():
    text = f"""{DIGITS}
let rec down n = fresh (d m) (digit d) (n === d % m) (down m)
"""
    program, entry = goal(text, "down a")
    tracemalloc.start()
    try:
        assert deep(estimate)(program, entry, 40_000, cost) is None
        assert tracemalloc.get_traced_memory()[1] < 100_000_000
    finally:
        tracemalloc.stop()


def test_a_finite_search_with_no_answer_in_reach_is_still_judged():
    names = "abcdefg"
    tests = [f"(differ {a} {b} r)" for i, a in enumerate(names) for b in names[:i]]
    goals = " ".join([f"(digit {it})" for it in names] + tests)
    text = f"{DIGITS}let all r = fresh ({' '.join(names)}) {goals}\nlet solve () = all !!true\n"
    _, entries = specialized(text, only=["solve"])
    assert entries["solve"].predicted_gain > 1.5


@pytest.mark.parametrize(
    ("costly", "most"), [("fib (30 + {})", 200_000), ("Stdlib.List.init (9000 + {}) succ", 1_000)]
)
def test_the_reader_soon_gives_up_on_plain_computations(costly, most):
    text = "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)\n"
    text += "".join(f"let value{n} = {costly.format(n)}\n" for n in range(8))
    reader = deep(Reader)(from_text(text, "it.ml"), Reading(read=()))
    assert reader.evaluator.spent < most


def test_the_directed_versions_of_a_file_stay_few_enough_for_ocamlopt():
    modes = Modes(tables := {Relation(f"t{n}"): _table(100) for n in range(20)}, 10_000)
    for relation in tables:
        for mode in ("io", "oi", "ii"):
            modes.version(relation, mode)
    assert 1_000 < sum(len(plan.branches) for plan in modes.plans.values()) <= 1_500


def _table(rows):
    y = Var("y")
    facts = [Conj((Unify(X, logic_nat(n % 3)), Unify(y, logic_nat(n % 2)))) for n in range(rows)]
    return Definition((X, y), Disj(tuple(facts)))


def test_a_term_that_is_exponential_as_a_tree_is_compiled_unsolved():
    doublings = " ".join(f"(a{n + 1} === pair a{n} a{n})" for n in range(16))
    names = " ".join(f"a{n}" for n in range(17))
    text = f"""{PRELUDE}let rec r x n =
  conde [ n === Nat.zero; fresh (m {names}) (n === Nat.succ m) {doublings}
    (x === a16) (r x m) (r x m) ]"""
    assert specialized(text, native=True)[1]["r"].native == "whole"
