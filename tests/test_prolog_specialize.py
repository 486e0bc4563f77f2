"""`ocanren-pd specialize FILE.pl` keeps the answers that SWI-Prolog gives."""

import json
import re
from pathlib import Path

import pytest
import swi
from command import ocanren_pd, write

from ocanren_pd import Options
from ocanren_pd.driver.options import Strategy
from ocanren_pd.driver.prolog import specialize
from ocanren_pd.files.source import from_text, load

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
