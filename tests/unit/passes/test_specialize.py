"""What the strategies make of the paper's programs, and the traps that they must not fall into."""

import re

import pytest

from ocanren_pd.core.goals import Call, Definition, Relation
from ocanren_pd.core.terms import Var, logic_list
from ocanren_pd.interpreter.cost import measure
from ocanren_pd.interpreter.machine import Interpreter
from ocanren_pd.passes import sequence
from ocanren_pd.passes.specialize import driver
from ocanren_pd.selection.candidates import candidate
from tests.support.snippets import (
    PRELUDE,
    answers,
    definitions,
    fixture,
    generated,
    goal,
    specialized,
)

STRATEGIES = ["conspd", "cpd", "auto"]
IT, B = Relation("it"), Var("b")


@pytest.mark.parametrize("variant", ["first_plain", "first_nando", "last_plain", "last_nando"])
def test_the_worked_example(variant):
    code = generated(fixture(f"paper/evalo_{variant}"), "sat")
    found = {name: len(params.split()) for name, params in definitions(code)}
    assert found == {"evalo_true": 2, "evalo_false": 2, "elemo_true": 2, "elemo_false": 2}
    assert not re.search(r"\b(ando|oro|noto|nando|evalo|elemo)\b", code)
    assert code.count("!!true") == code.count("!!false") == 1  # in the lookups alone


def unifications(text, query):
    program, entry = goal(text, query)
    machine = Interpreter(program)
    assert measure(machine, entry, 100_000).finished
    return machine.work.unifications


def numbers(size):
    return f"(nat_list [{'; '.join(['0'] * size)}])"


def tree(size):
    return f"(node (leaf (Std.nat 0)) {tree(size - 1)})" if size else "(leaf (Std.nat 0))"


# The query, and how many times the original walks the data that grows in it.
FUSED = {
    "paper/double_appendo": (lambda n: f"double_appendo {numbers(n)} (nil ()) (nil ()) r", 2),
    "paper/max_lengtho": (lambda n: f"max_lengtho {numbers(n)} m l", 1.3),
    "fusion/double_appendo_extra": (
        lambda n: f"double_appendo {numbers(n)} (nil ()) (nil ()) r",
        1.5,
    ),
    "fusion/double_appendo_between": (
        lambda n: f"double_appendo {numbers(n)} (nil ()) (nil ()) r (nil ()) k",
        2,
    ),
    "fusion/double_appendo_swapped": (
        lambda n: f"double_appendo {numbers(n)} (nil ()) z {numbers(n)}",
        1.5,
    ),
    "fusion/triple_appendo": (
        lambda n: f"triple_appendo {numbers(n)} (nil ()) (nil ()) (nil ()) r",
        3,
    ),
    "fusion/mirror_twice": (lambda n: f"mirror_twiceo {tree(n)} r", 2),
    "fusion/map_size": (lambda n: f"map_sizeo {tree(n)} r", 1.3),
    "fusion/size_depth": (lambda n: f"size_deptho {tree(n)} n d", 1.2),
}


@pytest.mark.parametrize("name", FUSED)
def test_traversals_are_fused(name):
    """Against ConsPD, which tidies as well but does not fuse: the work for ten more elements."""
    query, saving = FUSED[name]
    work = {}
    for strategy in ("conspd", "cpd"):
        text, _ = specialized(fixture(name), strategy=strategy)
        work[strategy] = unifications(text, query(20)) - unifications(text, query(10))
    assert work["conspd"] >= saving * work["cpd"]


def test_double_append_loses_its_intermediate_list():
    code = generated(fixture("paper/double_appendo"), "double_appendo", "cpd")
    assert definitions(code)[-1] == ("appendo_appendo", " xs ys zs res")


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_no_fusion_makes_a_failing_search_endless(strategy):
    """Fused, the comparisons of the unknown elements would start before the length has failed."""
    text, _ = specialized(fixture("fusion/max_lengtho_swapped"), strategy=strategy)
    assert answers(text, "max_lengtho (a % (b % (c % !<d))) m (nat 3)") == ([], True)


def test_a_call_by_name_is_not_moved_on_a_proof_about_its_tidied_form():
    """`late` ends only once its unifications have been moved to the front."""
    text = f"""{PRELUDE}
let rec zeros xs = conde [ xs === nil (); fresh t (xs === !!0 % t) (zeros t) ]
let rec again xs = conde [ xs === nil (); fresh (h t) (xs === h % t) (again t); defer (again xs) ]
let rec late x = conde [ x === !!1; x === !!2; fresh () (late x) (x === !!3) (x === !!4) ]
"""
    original = goal(text, "zeros a &&& late b &&& again a")
    result = candidate(original, "cpd", {it for it in original.program if it.name == "late"})
    query = Definition((B,), Call(IT, (logic_list([logic_list([])]), B)))
    for version in (original, result):
        machine = Interpreter({**original.program, **version.program, IT: version.entry})
        assert measure(machine, query, 5_000).finished


BEHIND_A_LOOP = f"""{PRELUDE}
let rec zeros xs = conde [ xs === nil (); fresh t (xs === !!0 % t) (zeros t) ]
let rec spin x = fresh y (x === !!1) (spin y)
let it xs x = zeros xs &&& spin x
"""


@pytest.mark.parametrize("checked", [True, False])
def test_a_cycle_advances_its_first_call(monkeypatch, checked):
    """The search ends only because `zeros` fails, so a cycle that never runs it is endless."""
    # That pass would remove `spin`, which has no answers, and hide the fault.
    passes = [it for it in sequence.TIDYING if it is not sequence.remove_dead_code]
    monkeypatch.setattr(sequence, "TIDYING", passes)
    if not checked:
        monkeypatch.setattr(driver.Driver, "_may_fold", lambda *_: True)
    text, _ = specialized(BEHIND_A_LOOP, strategy="conspd")
    assert answers(text, "it !<(!!1) x") == ([], checked)


TRAPS = {
    "a relation with no answers": ("let no x = x === !!1 &&& (x === !!2)\nlet it q = no q", []),
    "no arguments left": (
        "let rec down n = conde [ n === nat 7; fresh m (n === Nat.s m) (down m) ]\n"
        "let it q = q === !!1 &&& down (nat 3)",
        [],
    ),
    "nothing bound": ("let same x y = x === y\nlet it q = same q q", ["q = _0"]),
    "a linking argument": (
        "let rec even n = conde [ n === Nat.o; fresh m (n === Nat.s (Nat.s m)) (even m) ]\n"
        "let it q = fresh n (q === nat 3) (Nat.( <= ) n q) (even n) (even (Nat.s n))",
        [],
    ),
    "equal branches": (
        "let two x = conde [ x === !!1; x === !!1 ]\nlet it q = two q &&& two q",
        ["q = 1"] * 4,
    ),
}


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("trap", TRAPS)
def test_traps(trap, strategy):
    program, expected = TRAPS[trap]
    text, _ = specialized(PRELUDE + program, strategy=strategy)
    assert answers(text, "it") == (expected, True)


def test_an_accumulator_is_generalized_and_the_rest_is_kept():
    program = f"""{PRELUDE}
    let rec count xs mark acc n = conde
      [ xs === nil () &&& (acc === n); fresh t (xs === mark % t) (count t mark (Nat.s acc) n) ]
    let it xs n = count xs !!'a' Nat.o n"""
    assert [len(params.split()) for _, params in definitions(generated(program, "it"))] == [3]


def test_out_of_budget_is_less_specialized(monkeypatch):
    monkeypatch.setattr(driver, "MAX_NODES", 5)
    program, query = (
        fixture("paper/evalo_last_plain"),
        "sat !<(!!false) (neg (conj (var Nat.o) (var Nat.o)))",
    )
    text, entries = specialized(program, strategy="conspd")
    assert entries["sat"].reason == "the step budget ran out"
    assert answers(text, query) == answers(program, query) == (["yes"], True)


def test_independent_choices_are_not_multiplied():
    _, entries = specialized(fixture("programs/wide"), strategy="conspd")
    assert entries["bits"].size_after <= entries["bits"].size_before


def test_goals_on_both_sides_of_a_barrier_are_specialized_apart():
    program = f"""{PRELUDE}
    let one x = conde [ x === !!1; !!1 === !!2 ]
    let it x y = one x &&& trace_diseq &&& one y &&& (x === !!2)"""
    before, after = generated(program, "it").split("trace_diseq")
    assert "x === !!1" in before and "!!2" not in before
    assert "pair x y === pair !!2 !!1" in after


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_caller_that_stays_keeps_the_suspension_that_it_counts_on(strategy):
    program = f"""{PRELUDE}
    let step a b = fresh t (b === t) (t === a)
    let rec loop x = call_fresh (fun y -> step x y &&& loop y) [@@ocanren_pd.skip]"""
    text, entries = specialized(program, strategy=strategy)
    assert entries["step"].outcome == "specialized"
    assert answers(text, "conde [ loop q; q === Nat.zero ]", most=1)[0] == ["q = 0"]


def test_a_relation_that_reaches_only_head_through_a_variable_is_left():
    program = f"""{PRELUDE}
    let pick x = conde [ List.lengtho x (nat 3); x === nil () ]
    let firsts = Stdlib.List.map (fun p -> run q (fun q -> only_head (p q)) ignore) [ pick ]"""
    assert "only_head" in specialized(program, strategy="cpd")[1]["pick"].reason
