"""The interpreter finds answers in OCanren's order, and compares them up to equivalence."""

import pytest

from ocanren_pd.interpreter.compare import Side, Verdict, compare
from ocanren_pd.interpreter.machine import Interpreter
from tests.support.snippets import PRELUDE, answers, goal
from tests.support.toolchain import ROOT

RECORDED = (ROOT / "tests/compiled/recorded/search_order.expected").read_text().splitlines()
# As in search_order.ml, but counting only as far as a test looks.
STREAMS = f"""{PRELUDE}
let rec always n q = conde [ q === !!n; defer (always n q) ]
let rec from n q = if n mod 100 = 30 then failure else q === !!n ||| fresh () (from (n + 1) q)
let rec never () = defer (never ())
"""
ORDERS = {
    "conde": "conde [ always 1 q; always 2 q; always 3 q; always 4 q ]",
    "|||": "always 1 q ||| always 2 q ||| always 3 q ||| always 4 q",
    "finite": "q === !!1 ||| (q === !!2) ||| conde [ q === !!3; q === !!4 ]",
    "one branch": "conde [ conde [ from 0 q ]; from 100 q ]",
    "starving": "conde [ never (); from 0 q; failure; from 100 q ]",
    "fresh": "fresh (x y) (x === y) (from 0 x) (q === y) ||| from 100 q",
    "left &&&": "fresh x (from 0 x &&& from 0 q &&& (from 0 x ||| success))",
    "right &&&": "fresh x (from 0 x &&& (from 0 q &&& (from 0 x ||| success)))",
    "?&": "fresh x (from 0 x) (from 0 q) (from 0 x ||| success)",
}


@pytest.mark.parametrize("label", ORDERS)
def test_the_order_is_that_of_real_ocanren(label):
    found, _ = answers(f"{STREAMS}let it q = {ORDERS[label]}", "it", most=16)
    recorded = next(line for line in RECORDED if line.startswith(f"{label}: "))
    assert [it.removeprefix("q = ") for it in found] == recorded.split(": ")[1].split()[:16]


@pytest.mark.parametrize(
    "body, expected",
    [
        ("a =/= b &&& (a === !!1) &&& (b === !!1)", []),
        ("a =/= b &&& (b === a)", []),
        ("a =/= b &&& (b === !!1)", ["a = _0, b = 1 where _0 =/= 1"]),
        ("pair a b =/= pair !!1 !!2 &&& (b === !!2) &&& (a === !!1)", []),
        ("pair a b =/= pair !!1 !!2 &&& (a === !!3)", ["a = 3, b = _0"]),
        ("pair a b =/= pair !!1 !!2 &&& (a =/= !!1)", ["a = _0, b = _1 where _0 =/= 1"]),
        ("fresh x (pair a x =/= pair !!1 !!2)", ["a = _0, b = _1"]),
        ("a === some b &&& (b === some a)", []),
    ],
)
def test_disequalities_and_the_occurs_check(body, expected):
    assert answers(f"{PRELUDE}let it a b = {body}", "it") == (expected, True)


@pytest.mark.parametrize(
    "old, new, verdict",
    [
        ("a =/= b", "b =/= a", Verdict.COMPLETE),
        ("a === !!1 ||| (a === !!2)", "a === !!2 ||| (a === !!1)", Verdict.COMPLETE),
        ("a === !!1", "a === !!1 ||| (a === !!1)", Verdict.DIFFERENT),
        ("a =/= !!1", "success", Verdict.DIFFERENT),
        ("failure", "never ()", Verdict.DIFFERENT),
        ("never ()", "failure", Verdict.BOUNDED),
        ("always 1 a", "a === !!1", Verdict.DIFFERENT),
        ("List.lengtho a b", "List.lengtho a b &&& (b =/= nat 2)", Verdict.DIFFERENT),
        ("List.lengtho a b", "defer (List.lengtho a b)", Verdict.BOUNDED),
        ("List.assoco !!1 a b", "defer (defer (List.assoco !!1 a b))", Verdict.BOUNDED),
        ("only_head (a === b)", "a === b", Verdict.IMPOSSIBLE),
    ],
)
def test_comparing_two_versions(old, new, verdict):
    versions = [goal(f"{STREAMS}let it a b = success &&& ({it})", "it") for it in (old, new)]
    sides = [Side(Interpreter(program), entry) for program, entry in versions]
    assert compare(*sides, 300).verdict is verdict


@pytest.mark.parametrize("links", [1, -1], ids=["inside out", "outside in"])
def test_a_term_that_doubles_runs_out_of_steps(links):
    names = [f"x{index}" for index in range(40)]
    goals = [f"({a} === pair {b} {b})" for a, b in zip(["q", *names], names, strict=False)]
    program = f"{PRELUDE}let it q = fresh ({' '.join(names)}) {' '.join(goals[::links])}"
    assert answers(program, "it") == ([], False)
