"""`ocanren-pd convert`, with SWI-Prolog on one side and dune or the interpreter on the other."""

from pathlib import Path

import pytest

from ocanren_pd import Error, Options
from ocanren_pd.backend.prolog.writer import Export, write_program
from ocanren_pd.core.goals import conj
from ocanren_pd.driver.ocaml import read_relations
from ocanren_pd.driver.prolog import ocanren_to_prolog, prolog_to_ocanren, prolog_to_prolog
from ocanren_pd.files.source import from_text, load
from ocanren_pd.frontend.prolog.database import Database
from ocanren_pd.interpreter.answers import solve
from ocanren_pd.interpreter.machine import Interpreter
from tests.support import swi
from tests.support.command import ocanren_pd, write
from tests.support.toolchain import FIXTURES, Outcome, Program, Toolchain, split_fixture

LISTS = FIXTURES / "prolog" / "lists.pl"

# More functors than one OCaml type can have, and more variables than one `Fresh` makes.
WIDE = "".join(f"p(f{index}(X, _), X).\n" for index in range(260)) + (
    "q(A, H) :- p(f259(a, b), A), p(f3(A, B), C), r(B, C, D, E, F, G), H = [D, E, F, G].\n"
    "r(X, Y, X, Y, X, Y).\n% ask: q(A, H)\n"
)
PROLOG = {path.stem: path.read_text(encoding="utf-8") for path in swi.PROGRAMS} | {"wide": WIDE}

DRIVER = """\
open OCanren
let ask number goal =
  Stream.take (run q goal (fun answer -> answer#reify Program.show))
  |> Stdlib.List.iter (Printf.printf "ask%d(%s).\\n" number)
"""


def with_queries(text: str) -> tuple[str, list[str]]:
    """The program with a predicate `askN/1` for each of its queries, and calls of those."""
    queries = [line[len("% ask: ") :] for line in text.splitlines() if line.startswith("% ask: ")]
    asks = "".join(f"ask{n}(Q) :- Q = ({it}), {it}.\n" for n, it in enumerate(queries))
    return text + asks, [f"ask{n}(Q)" for n in range(len(queries))]


def unconstrained(answers: list[list[str]]) -> list[list[str]]:
    return [sorted(it.partition(" except ")[0] for it in query) for query in answers]


@pytest.fixture(scope="module")
def printed(toolchain: Toolchain, tmp_path_factory: pytest.TempPathFactory) -> dict[str, Outcome]:
    programs = {}
    for name, text in PROLOG.items():
        text, queries = with_queries(text)
        module = prolog_to_ocanren(from_text(text, f"{name}.pl"), Options()).output
        asks = "".join(f"let () = ask {n} Program.ask{n}\n" for n in range(len(queries)))
        files = {"program.ml": module, "main.ml": DRIVER + asks}
        programs[name] = Program(files)
    return toolchain.run(programs, tmp_path_factory.mktemp("converted"))


@pytest.mark.parametrize("name", PROLOG)
def test_prolog_as_ocanren_compiles_and_answers(name: str, printed: dict[str, Outcome]) -> None:
    text, queries = with_queries(PROLOG[name])
    header = ":- encoding(utf8).\n:- style_check(-singleton).\n"
    header += "".join(f":- dynamic ask{n}/1.\n" for n in range(len(queries)))
    expected = unconstrained(swi.answers(text, queries))  # `show` leaves constraints out
    assert any(expected) and swi.answers(header + printed[name].unwrap(), queries) == expected


def test_unifications_come_before_calls() -> None:
    text = prolog_to_ocanren(from_text("q(_).\np(X, Y) :- q(X), Y = a.", "x.pl"), Options()).output
    relation = text[text.index(b"let p ") :]
    assert relation.index(b"===") < relation.index(b"q x")


def test_a_changed_name_takes_no_other() -> None:
    text = prolog_to_ocanren(
        from_text("match(_). match1(_). match1(_, _).", "x.pl"), Options()
    ).output
    assert all(f"let {name} _".encode() in text for name in ("match_1", "match1", "match1_2"))


@pytest.mark.parametrize("path", swi.PROGRAMS, ids=lambda path: path.stem)
def test_prolog_as_prolog_is_a_fixed_point(path: Path) -> None:
    once = prolog_to_prolog(load(path), Options()).output
    queries = swi.fixture(path).queries
    assert swi.answers(once, queries) == swi.answers(path.read_bytes(), queries)
    assert prolog_to_prolog(from_text(once.decode(), "x.pl"), Options()).output == once


def test_there_and_back(tmp_path: Path) -> None:
    module = tmp_path / "lists.ml"
    ocanren_pd("convert", LISTS, "--to", "ocanren", "-o", module).unwrap()
    back = ocanren_pd("convert", module, "--to", "prolog").unwrap()
    queries = swi.fixture(LISTS).queries
    # The number 0 has become a constructor, and that an atom.
    expected = swi.answers(LISTS.read_text().replace("[], 0", "[], number_0"), queries)
    assert swi.answers(back, queries) == expected


FORMULA = "(conj (disj (var (Std.nat 0)) (var (Std.nat 1))) (neg (var (Std.nat 0))))"
OCANREN = {
    "paper/double_appendo": "g a b = double_appendo (Std.nat_list [1]) a b (Std.nat_list [1; 2])",
    "paper/max_lengtho": "g a b = max_lengtho (Std.nat_list [1; 3; 0]) a b",
    "paper/evalo_last_plain": f"g a b = evalo a {FORMULA} b",
    "paper/evalo_first_nando": f"g a b = evalo a {FORMULA} b",
    "paper/typecheck_hand": "g a b = typechecko a (eq (var (Std.nat 1)) (var (Std.nat 0))) b",
    "programs/constraints": "g a b = conde [find a b; not_first a]",
    "programs/edges": "g a b = conde [twice a; never a; cyclic a] &&& bit b",
    "programs/two_types": "g a b = grow (Std.nat 2) a b",
}


@pytest.mark.parametrize("name", OCANREN)
def test_ocanren_as_prolog_has_the_answers_of_the_interpreter(name: str) -> None:
    source = from_text(split_fixture(FIXTURES / f"{name}.ml")[0], "program.ml")
    options = Options(goals=[OCANREN[name]])
    [(_, entry)], program = read_relations(source, options)
    outcome = solve(Interpreter(program), entry, steps=100_000)
    assert outcome.finished and outcome.answers
    facts = [Export("g", it.terms, conj(it.disequalities())) for it in outcome.answers]
    expected = swi.answers(write_program(facts, {}, Database("")), ["g(A, B)"])
    assert swi.answers(ocanren_to_prolog(source, options).output, ["g(A, B)"]) == expected


VALUES = r"""open OCanren
type ('a, 'b) point = { x : 'a; y : 'b }
type 'a own = Nil | S of 'a | Other_Name
let text q = conde [ q === !!"it's \"é\"\n{{ x }}. %"; q === !!"\195\169"; q === !!"\233" ]
let mixed a b c d e =
  a === !!(-1) &&& (b === !!'\'') &&& (c === !!()) &&& (d === !!(`On !!true))
  &&& (e === !!{ x = !!1; y = Std.pair !!2 !!3 })
let own q = conde [ q === !!Nil; q === !!(S !!Other_Name) ]
let length xs n = xs === Std.nil () &&& (n === Std.nat 1)
let none' _ = failure
let cyclic q = q === Std.Nat.s q
"""


def test_ocaml_values_become_prolog_terms(tmp_path: Path) -> None:
    path = write(tmp_path / "values.ml", VALUES.encode())
    text = ocanren_pd("convert", path, "--to", "prolog").unwrap()
    expected = {
        "text(Q)": ['["it\'s \\"é\\"\\n{{ x }}. %"]', '["é"]', "[bytes([233])]"],
        "mixed(A, B, C, D, E)": ["[-1,'\\'','()','`On'(true),'{x;y}'(1,','(2,3))]"],
        "own(Q)": ["[[]]", "[s(other_Name)]"],
        "length_1(A, B)": ["[[],s(o)]"],
        "none(Q)": [],
        "cyclic(Q)": [],
    }
    assert swi.answers(text, list(expected)) == list(expected.values())


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("good q &&& Elsewhere.rel q", "whose definition was not read"),
        ("q === Elsewhere.make 1", "is impure"),
        ("q === Elsewhere.value", "is not a constructor"),
    ],
)
def test_foreign_code_is_refused_where_it_is_reached(body: str, message: str) -> None:
    text = f"open OCanren\nlet good q = q === !!1\nlet bad q = {body}\nlet user q = bad q\n"
    source = from_text(text, "x.ml")
    with pytest.raises(Error, match=f'(?s)^File "x.ml", line 3,.*g has no Prolog form.*{message}'):
        ocanren_to_prolog(source, Options(goals=["g q = user q"]))
    good = ocanren_to_prolog(source, Options(goals=["g q = good q"])).output
    assert swi.answers(good, ["g(Q)"]) == [["[1]"]]


@pytest.mark.parametrize(
    ("file", "flags", "message"),
    [
        ("programs/edges.ml", ["--to", "ocanren"], "OCanren already"),
        ("prolog/lists.pl", ["--to", "ocanren", "--goal", "nope(X)"], "nope/1 is not defined"),
        ("prolog/missing.pl", ["--to", "ocanren"], "cannot read this file"),
    ],
)
def test_a_refusal_writes_nothing(
    tmp_path: Path, file: str, flags: list[str], message: str
) -> None:
    done = ocanren_pd("convert", FIXTURES / file, *flags, "-o", tmp_path / "out")
    assert done.status == 2 and done.err.startswith('File "') and message in done.err, done.err
    assert not list(tmp_path.iterdir())


def test_a_goal_from_standard_input_adds_a_relation() -> None:
    flags = ["--to", "ocanren", "--goal", "app(X, [a], Y)"]
    module = ocanren_pd("convert", "-", *flags, input=LISTS.read_bytes()).unwrap()
    assert b"let rec app " in module and b"let app_goal x y =" in module
    assert b"shuffle" not in module
