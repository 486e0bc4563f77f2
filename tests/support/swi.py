"""Ask SWI-Prolog, with its occurs check on. It is the oracle for Prolog in and out."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tests.support.toolchain import FIXTURES

PROGRAMS = sorted((FIXTURES / "prolog").glob("*.pl"))

# Two programs may store one constraint differently. So an answer is shown with those of its
# instances over a few constants that its constraints forbid.
_DRIVER = r"""
:- module(driver, [ask/1]).

ask(File) :-
    set_prolog_flag(occurs_check, true),
    set_stream(user_output, encoding(utf8)),
    open(File, read, In, [encoding(utf8)]),
    repeat,
    read_term(In, Query, [module(user)]),
    (   Query == end_of_file
    ->  !
    ;   term_variables(Query, Variables),
        forall(user:Query, answer(Variables)),
        writeln(end),
        fail
    ).

answer(Values) :-
    copy_term(Values, Plain, Constraints),
    write_canonical(Plain),
    term_variables(Values, Open),
    (   Constraints \== [], findall(Try, forbidden(Open, Try), Tries), Tries \== []
    ->  write(' except '), write_canonical(Tries)
    ;   true
    ),
    nl.

forbidden(Open, Try) :- same_length(Open, Try), maplist(constant, Try), Open \= Try.

constant(X) :- member(X, [a, b, c]).
"""


@dataclass(frozen=True, slots=True)
class Fixture:
    path: Path
    goals: list[str]
    queries: list[str]


def fixture(path: Path) -> Fixture:
    text = path.read_text(encoding="utf-8")
    goals, queries = (re.findall(rf"^% {word}: (.*)", text, re.M) for word in ("goal", "ask"))
    return Fixture(path, goals, queries)


def run(*args: str | Path) -> str:
    """What swipl prints. A warning counts as a failure, and so does a missing swipl."""
    assert shutil.which("swipl"), "SWI-Prolog is missing: sudo apt-get install swi-prolog-nox"
    done = subprocess.run(
        ["swipl", "-q", "-f", "none", "-t", "halt", *args],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=120,
        check=False,
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
    return done.stdout


def answers(program: str | bytes, queries: Sequence[str]) -> list[list[str]]:
    """All answers to each query, sorted. One is a list of the values of the query's variables."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "driver.pl").write_text(_DRIVER)
        (folder / "program.pl").write_bytes(
            program.encode() if isinstance(program, str) else program
        )
        (folder / "queries").write_text("".join(f"{it} .\n" for it in queries), encoding="utf-8")
        goal = f"ask('{folder / 'queries'}')"
        output = run("-g", goal, folder / "driver.pl", folder / "program.pl")
    *blocks, rest = re.split(r"^end\n", output, flags=re.M)
    assert (len(blocks), rest) == (len(queries), "")
    return [sorted(block.split("\n")[:-1]) for block in blocks]
