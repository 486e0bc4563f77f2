"""Relations that are run against their written order finish, with the right answers."""

import pytest

from ocanren_pd import Options, specialize_bytes
from tests.support.fixture_sets import expected, whole_text
from tests.support.runtime import cramped
from tests.support.toolchain import FIXTURES, split_fixture, with_driver

FOLDER = FIXTURES / "directions"
ALL = sorted(it.stem for it in FOLDER.glob("*.expected"))
# One for each way in which native code gets there: an order, waiting calls, deepening.
SAMPLED = ["permutations", "digits", "tour", "interpreter_programs"]


def check(toolchain, folder, programs, long):
    outcomes = toolchain.run(programs, folder, timeout=120, bytecode=not long)
    for name, outcome in outcomes.items():
        assert outcome.unwrap() == expected(FOLDER / f"{name}.ml"), name


def optimized(text, **options):
    return specialize_bytes(text.encode(), Options(read=(), syntax="ppx", **options)).output


def test_native_code_finds_its_own_order(toolchain, tmp_path, long):
    sources = {it: split_fixture(FOLDER / f"{it}.ml") for it in (ALL if long else SAMPLED)}
    programs = {
        name: with_driver(optimized(text, native=True), driver)
        for name, (text, driver) in sources.items()
    }
    check(toolchain, tmp_path, programs, long)


def test_waiting_calls_give_each_answer_once_over_many_rounds(toolchain, tmp_path):
    text, driver = split_fixture(FOLDER / "digits.ml")
    program = with_driver(cramped(optimized(text, native=True)), driver)
    check(toolchain, tmp_path, {"digits": program}, long=False)


@pytest.mark.parametrize("how", ["a query in the file", "--mode"])
def test_readable_code_gets_the_order(toolchain, tmp_path, how):
    modes = {
        "reverse": "reverso out in",
        "divide": "mulo out in in",
        "permutations": "sorto out in",
    }
    programs = {}
    for name, mode in modes.items():
        text, driver = split_fixture(FOLDER / f"{name}.ml")
        if how == "--mode":
            programs[name] = with_driver(optimized(text, modes=[mode]), driver)
        else:
            programs[name] = with_driver(optimized(whole_text(FOLDER / f"{name}.ml")), "")
    check(toolchain, tmp_path, programs, long=False)


def test_a_reordered_version_runs_only_where_its_mode_holds(toolchain, tmp_path):
    """Forward, the order for `out in` never ends. Data that the reader cannot see is a hint."""
    text = split_fixture(FOLDER / "reverse.ml")[0]
    text += 'let back xs = Answers.all "back" (fun q ->\n'
    text += "  reverso q (Std.list inj xs) &&& (q =/= nil ()))\n"
    driver = """let () = back [ 1; 2 ]
let () = Answers.all "forward" (reverso (Std.list inj [ 1; 2 ]))
let () = Answers.all "open" (fun q -> reverso (Std.list inj [ 1 ]) Std.(!!1 % q))"""
    program = with_driver(optimized(text), driver)
    printed = toolchain.run({"it": program}, tmp_path, bytecode=True)["it"].unwrap()
    reverse = "<0>(#2 <0>(#1 #0))"
    assert printed == f"back: 1\n  {reverse}\nforward: 1\n  {reverse}\nopen: 1\n  #0\n"


def test_the_test_of_a_mode_is_cheap_and_exact(toolchain, tmp_path):
    """Multiplied out, the constraints are 3^14 answers. Backward, the list has 2^23 splits."""
    text = split_fixture(FOLDER / "reverse.ml")[0]
    text += """let rec concato ls res =
  conde [ ls === nil () &&& (res === nil ())
        ; fresh (x h t r) (ls === (x % h) % t) (concato t r) (appendo (x % h) r res) ]
let flato a b = fresh t (reverso a t) (concato t b)
"""
    driver = """open Std
let all = list inj (Stdlib.List.init 24 Fun.id)
let () = Answers.all "checked" (fun q -> flato !<all all &&& (q === !!0))
let () = Answers.some "constrained" 1 (fun q ->
  fresh (x y z) (q === x % (y %< z))
    (?& (Stdlib.List.init 14 (fun n -> q =/= list inj [ n; n + 1; n + 2 ])))
    (reverso (x % (y %< z)) q))"""
    output = optimized(text, modes=["reverso out in", "flato out in"])
    assert output.count(b"let pd_holds") == 2
    printed = toolchain.run({"it": with_driver(output, driver)}, tmp_path, bytecode=True)["it"]
    assert printed.unwrap() == "checked: 1\n  #0\nconstrained: 1\n"


def test_the_test_of_a_mode_leaves_plain_parameters_alone(toolchain, tmp_path):
    text = split_fixture(FOLDER / "reverse.ml")[0].replace("reverso", "reverso log")
    driver = 'let () = Answers.all "it" (fun q -> reverso print_int q (Std.list inj [ 1 ]))'
    program = with_driver(optimized(text, modes=["reverso in out in"]), driver)
    printed = toolchain.run({"it": program}, tmp_path, bytecode=True)["it"].unwrap()
    assert printed == "it: 1\n  <0>(#1 #0)\n"
