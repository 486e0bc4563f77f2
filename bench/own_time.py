"""Inputs that measure the optimizer itself: its start-up, its growth, and its hard cases."""

import re
from collections.abc import Sequence
from pathlib import Path

from . import catalog, process
from .build import Compiler
from .optimizer import Optimizer
from .results import AUTO, KEEP_ORDER, Trial

HEADER = "open OCanren\nopen OCanren.Std\n"
RELATION = re.compile(r"^(?:let rec|let|and) (\w+o|sat) ", re.MULTILINE)

NO_RELATIONS = "no relations"
LONG_FILE = "500 lines"
HARD = {
    "recursion that never yields": f"""{HEADER}
let rec retry goal = conde [ goal; retry goal ]
let rec spin x = spin x
let retried x = retry (x === !!0)
let spun x = spin x &&& (x === !!0)
""",
    "a large constant": f"""{HEADER}
let rec all_belowo limit xs =
  conde [ xs === nil (); fresh (h t) (xs === h % t) (Nat.( < ) h limit) (all_belowo limit t) ]
let byteso xs = all_belowo (nat 256) xs
""",
}
# Each of these is measured at a size and at ten times that.
RELATIONS = "relations"
NESTED = ("nested loops", "nested higher-order calls")
SHARING = "entries that share relations"


def tenfold(name: str) -> str:
    return f"{name}, ten times"


def inputs() -> dict[str, tuple[str, str]]:
    """The level and the text of each trial."""
    programs = {benchmark.name: benchmark.program for benchmark in catalog.benchmarks()}
    quines, evalo = programs["quines"], programs["evalo_first_plain"]
    found = {NO_RELATIONS: (AUTO, "let rec fact n = if n = 0 then 1 else n * fact (n - 1)\n")}
    found |= {name: (AUTO, text) for name, text in HARD.items()}
    for scale, title in ((1, str), (10, tenfold)):
        found[title(RELATIONS)] = AUTO, _copies(evalo, 2 * scale)
        found[title(NESTED[0])] = AUTO, _loops(3 * scale)
        found[title(NESTED[1])] = AUTO, _higher_order(2 * scale)
        found[title(SHARING)] = KEEP_ORDER, quines + _callers(10 * scale)
    found[LONG_FILE] = KEEP_ORDER, _copies(programs["arithmetic"], 6)
    return found


def measure(
    optimizer: Optimizer, compiler: Compiler, levels: Sequence[str], folder: Path
) -> dict[str, Trial]:
    chosen = {name: it for name, it in inputs().items() if it[0] in levels}

    def trial(name: str) -> Trial:
        level, program = chosen[name]
        text, output = optimizer.specialize(program, level, folder / name)
        if text:
            compiler.compile(text, output, folder / name)
        return Trial(level, len(program.encode()), output)

    return dict(zip(chosen, process.in_parallel(trial, chosen), strict=True))


def _copies(program: str, count: int) -> str:
    """The program with its relations repeated under new names, so that none is shadowed."""
    definitions = list(RELATION.finditer(program))
    start = definitions[0].start()
    names = re.compile(rf"\b({'|'.join(definition[1] for definition in definitions)})\b")
    copies = (names.sub(rf"\1_{number}", program[start:]) for number in range(count))
    return program[:start] + "".join(copies)


def _loops(depth: int) -> str:
    """Each relation walks a list, and gives each element to the one before it."""
    lines = [f"{HEADER}let loop0 xs mark = xs === mark"]
    lines += [
        f"let rec loop{n} xs mark = conde [ xs === nil (); "
        f"fresh (h t) (xs === h % t) (loop{n - 1} h mark) (loop{n} t mark) ]"
        for n in range(1, depth + 1)
    ]
    return "\n".join([*lines, f"let top a b mark = loop{depth} a mark &&& loop{depth} b mark\n"])


def _higher_order(depth: int) -> str:
    """Each relation calls the one before it twice, with new functions."""
    lines = [f"{HEADER}let path0 step x y = conde [ step x y; x === y ]"]
    lines += [
        f"let path{n} step x y = fresh z "
        f"(path{n - 1} (fun a b -> step a b) x z) (path{n - 1} (fun a b -> step b a) z y)"
        for n in range(1, depth + 1)
    ]
    return "\n".join([*lines, f"let top x y = path{depth} (fun a b -> a === Nat.succ b) x y\n"])


def _callers(count: int) -> str:
    line = 'let gives{0} e = evalo e (nil ()) (data (symbol !!"s{0}"))\n'
    return "".join(map(line.format, range(count)))
