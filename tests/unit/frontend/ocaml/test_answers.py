"""What is read has the answers that real OCanren printed. The interpreter finds them.

This covers what the stand-in cannot compile, and our models of `Std`.
"""

import re
from pathlib import Path

import pytest

from ocanren_pd import Options, specialize_bytes
from ocanren_pd.core.goals import Definition, Unify, conj, fresh
from ocanren_pd.core.recursion import deep
from ocanren_pd.core.terms import TUPLE, Con, Term, Var
from ocanren_pd.files import source
from ocanren_pd.frontend.ocaml.reader import Reader
from ocanren_pd.frontend.ocaml.settings import Reading
from ocanren_pd.interpreter.answers import Answer, solve
from ocanren_pd.interpreter.machine import Interpreter
from tests.support.fixture_sets import EXTENDED, STD, expected, label
from tests.support.toolchain import split_fixture

QUERY = re.compile(r'^let \(\) = Answers\.(?:all2?|some) "(.*?)" (?:(\d+) )?(.*)$', re.MULTILINE)
# How `answers.ml` shows each constructor, which follows from its place in its type.
TAGS = {"Cons": "<0>", "S": "<0>", "Some": "<0>", ",": "<0>", "Next": "<0>", "true": "#1"}
TAGS |= dict.fromkeys(["Nil", "O", "None", "false", "Z"], "#0") | {"Ring": "#1", "Blue": "#2"}
PURE = [path for path in EXTENDED if label(path) != "extensions/stateful"]


def shown(answer: Answer) -> str:
    names: dict[Var, str] = {}

    def show(term: Term) -> str:
        if not isinstance(term, Var):
            name = term.symbol.name
            head = TAGS.get(name, f"#{name}" if name.isdigit() else name)
            return f"{head}({' '.join(map(show, term.args))})" if term.args else head
        if term in names:
            return names[term]
        names[term] = f"_{len(names)}"
        pairs = [(it.left, it.right)[::way] for it in answer.disequalities() for way in (1, -1)]
        unequal = sorted(show(other) for one, other in pairs if one is term and other not in names)
        return names[term] + (f"{{=/= {', '.join(unequal)}}}" if unequal else "")

    return show(answer.terms[0])


def paired(query: Definition) -> Definition:
    if len(query.params) == 1:
        return query
    both = Var("both")
    body = conj([Unify(both, Con(TUPLE, query.params)), query.body])
    return Definition((both,), fresh(query.params, body))


@deep
def interpreted(program: str, driver: str) -> str:
    reader = Reader(source.from_text(program, "program.ml"), Reading(read=()))
    lines = []
    for title, most, goal in QUERY.findall(driver):
        query = reader.query(goal, "query").definition
        assert query
        found = solve(Interpreter(reader.program), paired(query), 20_000, int(most or 0) or None)
        assert found.finished or most, title
        lines.append(f"{title}: {len(found.answers)}\n")
        lines += sorted(f"  {shown(answer)}\n" for answer in found.answers if not most)
    return "".join(lines)


def without_markers(output: bytes) -> str:
    """So that the generated code is read as the user's own."""
    return re.sub(r"\(\* ocanren-pd/.*?\*\)", "", output.decode())


def recorded(path: Path) -> str:
    """Without what the program prints by itself, before the first query."""
    return re.sub(r"\A(\w+\n)*", "", expected(path))


@pytest.mark.parametrize("path", PURE, ids=label)
def test_extended_syntax_is_read_right(path: Path) -> None:
    assert interpreted(*split_fixture(path)) == recorded(path)


@pytest.mark.parametrize("strategy", ["conspd", "cpd"])
@pytest.mark.parametrize("path", PURE, ids=label)
def test_extended_syntax_keeps_its_answers(path: Path, strategy: str) -> None:
    program, driver = split_fixture(path)
    output = specialize_bytes(program.encode(), Options(strategy=strategy, read=())).output
    assert output != program.encode()
    assert interpreted(without_markers(output), driver) == recorded(path)


def test_std_has_ocanrens_answers_and_ends_where_it_does() -> None:
    assert interpreted("open OCanren open OCanren.Std", STD.read_text()) == expected(STD)
