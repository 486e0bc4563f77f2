"""Each clean-up, text in and text out."""

from dataclasses import replace

import pytest

from ocanren_pd.core.terms import logic_list, logic_nat
from ocanren_pd.interpreter.answers import solve
from ocanren_pd.interpreter.machine import Interpreter
from ocanren_pd.interpreter.samples import query_of
from ocanren_pd.passes.tidy.read_ahead import read_ahead
from ocanren_pd.passes.tidy.unroll import unroll
from ocanren_pd.selection.candidates import OCANREN
from tests.support.snippets import (
    PRELUDE,
    answers,
    definitions,
    generated,
    goal,
    selected,
    specialized,
)


def tidied(program):
    return generated(PRELUDE + program, "it")


@pytest.mark.parametrize(
    "body, expected",
    [
        ("Fresh.two (fun a b -> a === x &&& (b === a) &&& (b === y))", "x === y"),
        ("fresh a (a === x) (a === y)", "delay (fun () -> x === y)"),
        ("x === !!1 &&& (y === !!2)", "pair x y === pair !!1 !!2"),
        (
            "x === !!1 &&& conde [ x === !!2; y === x ]",
            "delay (fun () -> pair x y === pair !!1 !!1)",
        ),
        ("x =/= !!1 &&& conde [ x === !!1; y =/= y; x =/= !!1 ]", "delay (fun () -> x =/= !!1)"),
        (
            "fresh (a b) (conde [ x === some a; y === some b ])",
            "conde [ Fresh.one (fun a -> x === some a) ; Fresh.one (fun b -> y === some b) ]",
        ),
        (
            "conde [ fresh t (x === y % t); fresh h (x === !<h) ]",
            "Fresh.two (fun y1 t -> (x === y1 % t) &&& conde [ y1 === y ; t === nil () ])",
        ),
    ],
)
def test_unifications(body, expected):
    assert tidied(f"let it x y = {body}") == expected


LENGTH = """
let rec len xs n = conde
  [ xs === nil () &&& (n === Nat.o); fresh (h t m) (xs === h % t) (n === Nat.s m) (len t m) ]
"""


def test_raf_drops_a_result_that_nobody_reads():
    assert definitions(tidied(LENGTH + "let it xs = fresh n (len xs n)")) == [("len", " xs")]


def test_raf_keeps_an_argument_that_links_two_calls():
    code = tidied(LENGTH + "let it xs ys = fresh n (len xs n) (len ys n)")
    assert definitions(code) == [("len", " xs n")]


def test_far_drops_an_argument_that_is_only_passed_on():
    program = """
    let rec walk xs noise = conde [ xs === nil (); fresh (h t) (xs === h % t) (walk t (h % noise)) ]
    let it xs noise = walk xs noise"""
    assert definitions(tidied(program)) == [("walk", " xs")]


def test_a_relation_that_never_succeeds_is_dead():
    program = """
    let rec endless x = fresh y (x === Nat.s y) (endless y)
    let it x = conde [ endless x; x === Nat.o ]"""
    assert tidied(program) == "delay (fun () -> x === Nat.zero)"


def test_relations_that_differ_in_names_are_merged():
    program = LENGTH + LENGTH.replace("len", "size").replace("xs", "ys")
    code = tidied(program + "let it a b m n = len a m &&& size b n")
    assert len(definitions(code)) == 1


def test_a_call_that_branches_begin_with_is_made_once():
    program = "let it a b c n = conde [ len a n &&& len b n; len a n &&& len c n ]"
    assert tidied(LENGTH + program).endswith("in len a n &&& conde [ len b n ; len c n ]")


@pytest.mark.parametrize("call, count", [("len a m", 1), ("len m n", 2)])
def test_branches_share_a_variable_only_if_its_type_is_the_same(call, count):
    """A length is always a number, but two lists of one length may have different elements."""
    branches = [f"fresh m ({call}) (conde [ m =/= {it}; {it} =/= m ])" for it in "bc"]
    code = tidied(LENGTH + f"let it a b c n = conde [ {'; '.join(branches)} ]")
    assert code.count(call) == count


def test_but_not_if_a_binding_of_the_branch_is_what_ends_it():
    program = LENGTH + (
        "let it a n = conde [ a === nil () &&& len a n; n === nat 1 &&& len a n &&& len a n ]"
    )
    text, _ = specialized(PRELUDE + program, strategy="conspd")
    assert answers(text, "it") == (["a = [], n = 0", "a = [_0], n = 1"], True)


def test_a_cycle_with_a_choice_needs_no_delay_and_one_without_does():
    assert "delay" not in tidied(LENGTH + "let it xs n = len xs n")
    program = """
    let rec both x = Fresh.one (fun y -> conde [ x === some y ] &&& Lib.stop y &&& both y)"""
    assert "delay (fun () -> both" in generated(PRELUDE + program, "both")


def walked(program, entry, size):
    machine = Interpreter(program)
    query = query_of(entry, (logic_list([logic_nat(0)] * size), *entry.params[1:]))
    return solve(machine, query, 100_000).answers, machine.work.walked + machine.work.skipped


SWITCH = """
let rec on xs = conde
  [ xs === nil ()
  ; fresh (h t) (xs === h % t) (conde [ h === Nat.o &&& off t; h === Nat.one &&& on t ]) ]
and off xs = conde [ xs === nil (); fresh (h t) (xs === h % t) (on t) ]
"""


@pytest.mark.parametrize(
    "text, name, change", [(LENGTH, "len", lambda it: unroll(it, 2)), (SWITCH, "on", read_ahead)]
)
def test_unrolling_halves_the_occurs_checks(text, name, change):
    tidy = selected(goal(PRELUDE + text, name), "conspd")
    unrolled = replace(tidy, program=change(tidy.program))
    (before, many), (after, few) = (walked(*OCANREN.lowered(it), 101) for it in (tidy, unrolled))
    assert before == after and len(after) == 1
    assert few < 0.55 * many
