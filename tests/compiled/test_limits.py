"""Inputs at the stated limits go through the installed command, and the output compiles."""

from pathlib import Path

import pytest

from tests.support.command import ocanren_pd, write
from tests.support.runtime import FLAGS
from tests.support.toolchain import Toolchain, with_driver

PRELUDE = """\
open OCanren
open OCanren.Std

let rec lasto xs x = conde [ xs === !<x; fresh (h t) (xs === h % t) (lasto t x) ]
let bit x = conde [ x === !!0; x === !!1 ]
"""
STRINGS = r"""["\"'"; "*)"; "(*"; "{{ x }} {% y %} {# z #}"; "\\"; "\\n"; "<a>"; "žluť 😀"; "a
  b"; {|"\|}]"""


def joined(template: str, count: int, separator: str = "; ") -> str:
    return separator.join(template.format(n, n + 1) for n in range(count))


# Each defines a relation `r` of one argument, and has the answers that `Answers.all` prints.
CASES = {
    "long list": (f"let r x = lasto (list inj [{joined('{0}', 2000)}]) x", ["#1999"]),
    "long nested list": (
        f"let r x = lasto ({joined('!!{0} % (', 2000, '')}nil (){')' * 2000}) x",
        ["#1999"],
    ),
    "large number": (
        "let r x = fresh n (Nat.s n === nat 100000) (n === nat 99999) (bit x)",
        ["#0", "#1"],
    ),
    "number to count down": (
        "let r x = Nat.leo (nat 300) (nat 100000) x",
        ["#1"],
    ),
    "wide conde": (
        f"let table a b = conde [{joined('a === !!{0} &&& (b === !!{1})', 1000)}]\n"
        "let r x = fresh y (table !!997 y) (table y x)",
        ["#999"],
    ),
    "long disjunction": (
        f"let digit x = {joined('(x === !!{0})', 1000, ' ||| ')}\nlet r x = digit x &&& bit x",
        ["#0", "#1"],
    ),
    "many relations": (
        joined("let r{1} x = bit x &&& (x =/= !!{0})", 1000, "\n") + "\nlet r x = r1 x &&& r1000 x",
        ["#1"],
    ),
    "long chain of calls": (
        "let r0 x = bit x\n" + joined("let r{1} x = r{0} x", 100, "\n") + "\nlet r x = r100 x",
        ["#0", "#1"],
    ),
    "deep goals": (
        f"let r x0 = {joined('fresh x{1} (x{1} === x{0}) (', 500, '')}bit x500{')' * 500}",
        ["#0", "#1"],
    ),
    "deep choices": (
        f"let r x = bit x &&& {joined('conde [ x === !!{1}; ', 500, '')}failure{' ]' * 500}",
        ["#1"],
    ),
    "deep modules": (
        f"{'module M = struct ' * 100}let r x = bit x &&& (x =/= !!0){' end' * 100}\n"
        f"let r x = {'M.' * 100}r x",
        ["#1"],
    ),
    "strings": (
        f"let texts = {STRINGS}\n"
        "let text x = conde (Stdlib.List.map (fun s -> x === !!s) texts)\n"
        "let () = assert (Stdlib.List.sort compare texts = Stdlib.List.sort compare\n"
        "  (Stream.take (run q text (fun answer -> answer#reify prj_exn))))\n"
        # Opaque code is copied as text, and its line breaks must not be indented.
        f"let r x = bit x &&& (x === !!(compare {STRINGS} texts))",
        ["#0"],
    ),
}
# These are over the optimizer's limit, which has to be seen without expanding them.
MAY_STAY = ("large number", "number to count down")
# These leave nothing to gain, or too little for `auto` to be sure of.
NO_CLEAR_GAIN = ("long list", "long nested list", "long chain of calls", "deep modules", "strings")


@pytest.mark.parametrize(
    "strategy", ["auto", "conspd", *[pytest.param(it, marks=pytest.mark.long) for it in FLAGS]]
)
def test_large_inputs_keep_their_answers(
    toolchain: Toolchain, tmp_path: Path, strategy: str, long: bool
) -> None:
    programs = {}
    for name, (text, _) in CASES.items():
        file = write(tmp_path / "input" / "program.ml", f"{PRELUDE}{text}\n".encode())
        flags = [strategy] if strategy in FLAGS else ["--strategy", strategy]
        done = ocanren_pd("specialize", "-v", *flags, file)
        programs[name] = with_driver(done.unwrap(), 'let () = Answers.all "r" r')
        may_stay = MAY_STAY + (NO_CLEAR_GAIN if strategy == "auto" else ())
        may_stay = CASES if strategy in FLAGS else may_stay
        assert ": r: specialized" in done.err or name in may_stay, (name, done.err)
    # `ocamlopt` takes a minute for these, and bytecode has too small a stack for a large number.
    deep = {name: programs.pop(name) for name in MAY_STAY}
    outcomes = toolchain.run(programs, tmp_path / "build", bytecode=not long)
    outcomes |= toolchain.run(deep, tmp_path / "build")
    assert {name: it.error for name, it in outcomes.items() if it.error} == {}
    answers = {name: it.output.split()[2:] for name, it in outcomes.items()}
    assert answers == {name: wanted for name, (_, wanted) in CASES.items()}


@pytest.mark.parametrize(
    "text",
    [
        f"let r x0 = {joined('let x{1} = pair x{0} x{0} in ', 60, '')}x60 === x60",
        "let f0 x = pair x x "
        + joined("let f{1} x = f{0} (f{0} x)", 40, " ")
        + " let r x = f40 x === x",
        f"let r x = let g0 = bit x in {joined('let g{1} = g{0} &&& g{0} in ', 60, '')}g60",
    ],
    ids=["terms", "functions", "goals"],
)
def test_a_value_that_doubles_at_each_step_is_refused(tmp_path: Path, text: str) -> None:
    file = write(tmp_path / "x.ml", f"{PRELUDE}{text}\n".encode())
    done = ocanren_pd("specialize", "-v", file)
    assert done.status == 0
    assert ": r: unchanged: line 6: a value that is too large" in done.err
