"""OCanren text in, core and text out, for the tests of the stages in between."""

import re

from ocanren_pd import Options, specialize_bytes
from ocanren_pd.core.goals import Version
from ocanren_pd.core.notation import show_answer
from ocanren_pd.files.source import from_text
from ocanren_pd.frontend.ocaml.reader import Reader
from ocanren_pd.frontend.ocaml.settings import Reading
from ocanren_pd.interpreter.answers import solve
from ocanren_pd.interpreter.machine import Interpreter
from ocanren_pd.selection.auto import Surroundings
from ocanren_pd.selection.candidates import OCANREN
from ocanren_pd.selection.select import select
from tests.support.toolchain import FIXTURES, split_fixture

PRELUDE = "open OCanren\nopen OCanren.Std\n"


def fixture(name):
    return split_fixture(FIXTURES / f"{name}.ml")[0]


def goal(text, query):
    """`query` against the program `text`, whose generated code counts."""
    reader = Reader(from_text(text, "snippet.ml"), Reading(read=()))
    return Version(reader.program, reader.query(query, "--goal").definition)


def selected(version, strategy):
    return select(version, strategy, Surroundings(), OCANREN)


def answers(text, query, steps=20_000, most=None):
    """The answers in their order, and whether the search ended."""
    program, entry = goal(text, query)
    outcome = solve(Interpreter(program), entry, steps, most)
    names = [param.name for param in entry.params]
    shown = [show_answer(names, it.terms, it.disequalities()) for it in outcome.answers]
    return shown, outcome.finished


def specialized(text, **options):
    result = specialize_bytes(text.encode(), Options(read=(), **options), path="snippet.ml")
    return result.output.decode(), {entry.name: entry for entry in result.report.entries}


def generated(text, name, strategy="conspd"):
    """The code that replaces `name`, on one line, spelt as where the siblings are known."""
    output, _ = specialized(text, strategy=strategy, only=[name])
    found = re.search(rf"if false then {name}\b.*?else(.*?)\[@@ocaml", output, re.DOTALL)
    return " ".join(found[1].replace("OCanren.Fresh", "Fresh").split())


def undelayed(code):
    """On one line, and without the `delay` that an entry keeps for its callers' sake."""
    return re.sub(r"^delay \(fun \(\) -> (.*)\)$", r"\1", " ".join(code.split()))


def definitions(code):
    return re.findall(r"\b(?:let rec|let|and) (\w+)((?: \w+| \(\))*) =", code)
