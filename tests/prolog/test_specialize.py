"""`ocanren-pd specialize FILE.pl` keeps the answers that SWI-Prolog gives."""

import json
import re
from pathlib import Path

import pytest

from ocanren_pd import Options
from ocanren_pd.driver.api import Result
from ocanren_pd.driver.options import Strategy
from ocanren_pd.driver.prolog import specialize
from ocanren_pd.errors import Error
from ocanren_pd.files.source import from_text, load
from tests.support import swi
from tests.support.command import ocanren_pd, write

LISTS = swi.FIXTURES / "prolog" / "lists.pl"
STRATEGIES = ["conspd", "cpd"]


def specialized(path: Path, strategy: Strategy, *goals: str) -> str:
    return specialize(load(path), Options(goals=goals, strategy=strategy)).output.decode()


@pytest.mark.parametrize("strategy", [*STRATEGIES, "auto"])
@pytest.mark.parametrize("path", swi.PROGRAMS, ids=lambda path: path.stem)
def test_answers_are_kept(path: Path, strategy: Strategy) -> None:
    fixture = swi.fixture(path)
    expected = swi.answers(path.read_bytes(), fixture.queries)
    assert any(expected)
    assert swi.answers(specialized(path, strategy, *fixture.goals), fixture.queries) == expected


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_with_no_goal_every_predicate_is_an_entry(strategy: Strategy) -> None:
    queries = ["app(X, Y, [a, b])", "len(X, s(0))", "pick(X, [a, b], Y)", "shuffle([a, b], X)"]
    expected = swi.answers(LISTS.read_bytes(), queries)
    assert swi.answers(specialized(LISTS, strategy), queries) == expected


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_an_interpreter_is_specialized_away(strategy: Strategy) -> None:
    path = LISTS.with_name("interpreter.pl")
    text = specialized(path, strategy, "yes(Vs) :- v(p) and ~ v(q) holds_in Vs")
    clauses = re.sub(r"^[:%].*", "", text, flags=re.M)
    assert not re.search(r"\band\b|~|\bv\(", clauses), text
    assert swi.answers(text, ["yes([q - Q, p - P])"]) == [["[false,true]"]]


ENDLESS = """
size([], z).
size([_|T], s(N)) :- size(T, N).
elem(X, [X|_]).
elem(X, [_|T]) :- elem(X, T).
glue([], L, L).
glue([H|T], L, [H|R]) :- glue(T, L, R).
mixed(W) :- size(W, _), elem(0, W), elem(1, W).
three(A, B, C, R) :- glue(A, B, T), glue(T, C, R).
squeeze([], []).
squeeze([X], [X]).
squeeze([X, X|T], [X|R]) :- squeeze(T, R).
squeeze([X, Y|T], [X|R]) :- dif(X, Y), squeeze([Y|T], R).
twice(X, Y) :- squeeze(X, T), squeeze(T, Y).
"""


def under_auto(*goals: str) -> Result:
    return specialize(from_text(ENDLESS, "x.pl"), Options(goals=goals))


def printed(program: bytes, goal: str, folder: Path) -> str:
    bounded = f"call_with_inference_limit(({goal}), 1000000, Result), print(Result)"
    return swi.run("-g", bounded, write(folder / "program.pl", program))


@pytest.mark.parametrize("goal", ["mixed(W)", "three(A, B, C, R)"])
def test_auto_keeps_the_order_of_an_endless_search(goal: str, tmp_path: Path) -> None:
    result = under_auto(goal)
    assert result.report.entries[0].outcome == "specialized"
    ask = f"forall(limit(30, {goal}), (numbervars({goal}), print({goal}), nl))"
    expected = printed(ENDLESS.encode(), ask, tmp_path)
    assert expected.count("\n") == 30
    assert printed(result.output, ask, tmp_path) == expected


def test_auto_leaves_a_plain_loop_as_it_is() -> None:
    assert under_auto("glue/3").report.entries[0].outcome == "unchanged"


def test_auto_repeats_no_work(tmp_path: Path) -> None:
    ask = (
        "numlist(1, 40, L), statistics(inferences, A), forall(twice(L, _), true), "
        "statistics(inferences, B), N is B - A, print(N), nl"
    )
    before, after = (
        int(printed(program, ask, tmp_path).split()[0])
        for program in (ENDLESS.encode(), under_auto("twice/2").output)
    )
    assert after <= before


def test_infinities_and_the_operators_of_a_library_are_read() -> None:
    text = ":- use_module(library(clpfd)).\nsmall(X) :- X #< 3.\n"
    text += "v(-1.0Inf). v(1.5NaN). v(a #= b).\n"
    output = specialize(from_text(text, "x.pl"), Options(goals=["v/1"])).output
    assert swi.answers(output, ["v(X)"]) == [["[#=(a,b)]", "[-1.0Inf]", "[1.5NaN]"]]


def test_a_syntax_error_names_the_import_that_may_explain_it() -> None:
    source = from_text(":- use_module(rules).\np(a ~> b).\n", "x.pl")
    with pytest.raises(Error, match="operators of rules are not known"):
        specialize(source, Options())


def test_the_suffix_may_be_in_capitals(tmp_path: Path) -> None:
    path = write(tmp_path / "X.PL", b"colour(red).\n")
    assert ocanren_pd("specialize", path).unwrap().startswith(b"% Generated")


def test_goals_of_one_predicate_add_up() -> None:
    text = specialized(LISTS, "conspd", "app(X, [a], Y)", "app(X, [b], Y)")
    assert swi.answers(text, ["app([c], [a], Z)", "app([], [b], Z)"]) == [["[[c,a]]"], ["[[b]]"]]


def test_a_long_list_and_a_long_table() -> None:
    items = ", ".join(map(str, range(2000)))
    table = "".join(f"row({index}, r{index}).\n" for index in range(1000))
    source = from_text(
        f"{LISTS.read_text()}{table}end(X, R) :- final([{items}], X), row(7, R).", "x.pl"
    )
    result = specialize(source, Options(goals=["end/2"], strategy="conspd"))
    assert swi.answers(result.output, ["end(X, R)"]) == [["[1999,r7]"]]


def test_the_command_writes_prolog_and_reports(tmp_path: Path) -> None:
    out = tmp_path / "out.pl"
    flags = ["--goal", "app(X,[a],Y)", "--strategy", "cpd", "-o", str(out), "--report", "json"]
    [file] = json.loads(ocanren_pd("specialize", LISTS, *flags).unwrap())["files"]
    assert [(it["name"], it["location"]["line"]) for it in file["entries"]] == [("app/3", 3)]
    assert swi.answers(out.read_bytes(), ["app(X, [a], [b, a])"]) == [["[[b]]"]]


def test_an_inequality_needs_the_flag(tmp_path: Path) -> None:
    path = write(tmp_path / "x.pl", b"q(a).\nq(b).\np(X) :- q(X), X \\== a.\n")
    refused = ocanren_pd("specialize", path, "--goal", "p(X)")
    assert (refused.status, refused.out) == (2, b"")
    assert refused.err.startswith(f'File "{path}", line 3, characters 14-21:\nError: \\==')
    accepted = ocanren_pd("specialize", path, "--goal", "p(X)", "--as-dif").unwrap()
    assert swi.answers(accepted, ["p(X)"]) == [["[b]"]]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-i"], "not rewritten in place"),
        (["-o", "x.pl"], "would replace this file"),
        (["--only", "app"], "Use --goal"),
        (["--goal", "app(X, Y)", "-o", "out.pl"], "Did you mean app/3?"),
        (["--goal", "app(X, [a], Y)", "--goal", "app([], X, Y)"], "instances in common"),
    ],
)
def test_bad_usage_writes_nothing(tmp_path: Path, flags: list[str], message: str) -> None:
    path = write(tmp_path / "x.pl", LISTS.read_bytes())
    done = ocanren_pd("specialize", "x.pl", *flags, cwd=tmp_path)
    assert (done.status, done.out) == (2, b"") and message in done.err, done.err
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == LISTS.read_bytes()
