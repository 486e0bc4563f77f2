"""Fit the cost model to OCanren, and see how often it ranks two versions of an entry correctly.

For every entry of the benchmark's programs, each candidate runs the sample queries that `auto`
would use, both in our interpreter and compiled. Run it as `python -m bench.calibrate`, and with
`--native` for the weights of native code.
"""

import argparse
import tempfile
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import astuple, fields, replace
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy

from ocanren_pd.backend.native.any_order import AnyOrder
from ocanren_pd.backend.ocanren.emitter import Emitter
from ocanren_pd.core.goals import Definition, Program, Version
from ocanren_pd.core.recursion import deep
from ocanren_pd.core.terms import Compound, Term, Var, variables
from ocanren_pd.core.text import Text, apply, identifier, tuple_of
from ocanren_pd.driver.ocaml import read, rewrite
from ocanren_pd.driver.ocaml_unit import OcamlUnit
from ocanren_pd.driver.options import Options
from ocanren_pd.driver.pipeline import Backend
from ocanren_pd.files import markers
from ocanren_pd.files.source import from_text
from ocanren_pd.frontend.ocaml.entries.entry import Entry
from ocanren_pd.frontend.ocaml.reader import Reader
from ocanren_pd.frontend.ocaml.settings import Reading
from ocanren_pd.interpreter.cost import cost, measure, native_cost
from ocanren_pd.interpreter.machine import Interpreter
from ocanren_pd.interpreter.samples import Sample, query_of, samples
from ocanren_pd.interpreter.state import Work
from ocanren_pd.reasons import Refusal
from ocanren_pd.selection.candidates import OCANREN, candidates
from tests.support.toolchain import Program as Executable
from tests.support.toolchain import Toolchain, find_toolchain

from .catalog import HERE, Benchmark, benchmarks
from .results import APPLICATION, DIRECTIONS

STEPS = 1_500
QUERIES = 6  # for each entry
CLEARLY = 1.1  # two times that differ by less are a tie, given the noise


class Point(NamedTuple):
    query: tuple[str, str, int]  # the program, the entry, the sample
    work: Work
    nanoseconds: float = 0


class Untyped:
    """Spells every term in one type, since a sample's made-up constants have no other."""

    def __init__(self) -> None:
        self.used: set[str] = set()
        self.constructors: dict[tuple[str, int], str] = {}

    def combinator(self, path: str) -> Text:
        self.used.add(path)
        return identifier(path.split("."))

    def term(self, term: Compound, show: Callable[[Term], Text]) -> Text:
        key = term.symbol.name, len(term.args)
        name = self.constructors.setdefault(key, f"C{len(self.constructors)}")
        args = [tuple_of([show(arg) for arg in term.args])] if term.args else []
        return apply(self.combinator("!!"), [apply(Text(name), args)])

    def foreign(self, code: Hashable, args: Sequence[Text]) -> Text:
        return self.combinator("success")  # as the model takes it

    def declaration(self) -> str:
        cases = [
            f"{name} of {' * '.join(['t ilogic'] * arity)}" if arity else name
            for (_, arity), name in self.constructors.items()
        ]
        return f"type t = {' | '.join(['Unused', *cases])}"


def versions(benchmark: Benchmark) -> Iterator[tuple[str, list[Version]]]:
    file = OcamlUnit(
        Reader(from_text(benchmark.program, benchmark.name), Reading(read=())), (), (), ()
    )
    for entry in file.entries:
        try:
            original, _ = file.prepare(entry)
        except Refusal:
            continue
        built = candidates(original)
        yield entry.name, [original, *map(OCANREN.lowered, built)]


def points(benchmark: Benchmark, toolchain: Toolchain, folder: Path, native: bool) -> list[Point]:
    """Native code has an order of its own, so it is timed only on searches that finish."""
    spelling, found, relations, searches = Untyped(), list[Point](), list[str](), list[str]()

    def written(program: Program, entry: Definition) -> Text:
        names = {var: f"p{index}" for index, var in enumerate(entry.params)}
        body = Emitter(program, spelling, [entry.body]).expression(entry.body, names)
        name = f"version{len(relations)}"
        relations.append(f"let {name} {' '.join(names.values())} () = {body}")
        return Text(name)

    def search(version: Text, sample: Sample, most: int | None) -> str:
        names = {var: f"p{index}" for index, var in enumerate(variables(sample))}

        def show(term: Term) -> Text:
            return Text(names[term]) if isinstance(term, Var) else spelling.term(term, show)

        goal = apply(version, [*map(show, sample), Text("()")]).text
        for var in names.values():
            goal = f"call_fresh (fun {var} -> {goal})"
        relations.append(f"let search{len(found)} () = {goal}")
        return f"({-1 if most is None else most}, search{len(found)})"

    for name, options in versions(benchmark):
        made, texts = (
            list(samples(*options[0], answers=3, every=False)),
            [written(*it) for it in options],
        )
        for index, sample in list(enumerate(made))[:: 1 + len(made) // QUERIES]:
            query = query_of(options[0].entry, sample)
            first = measure(Interpreter(options[0].program, lenient=True), query, STEPS)
            most = None if first.finished else 0 if native else first.answers
            for (program, entry), text in zip(options, texts, strict=True) if most != 0 else ():
                machine, query = Interpreter(program, lenient=True), query_of(entry, sample)
                run = measure(machine, query, 4 * STEPS, most)
                if run.finished or run.answers == most:
                    searches.append(search(text, sample, most))
                    found.append(Point((benchmark.name, name, index), machine.work))
    lines = [
        "open OCanren",
        spelling.declaration(),
        *relations,
        f"let all = [{'; '.join(searches)}]",
    ]
    source = "\n".join(lines)
    files = {
        "searches.ml": compiled(source, len(found)) if native else source,
        "main.ml": (HERE / "calibrate.ml").read_text(encoding="utf-8"),
        "dune": "(executable (name main) (libraries OCanren) (flags (-rectypes -w -a)))",
    }
    built = toolchain.build({benchmark.name: Executable(files)}, folder, profile="release")
    times = built[benchmark.name].run(timeout=600).unwrap().split()
    return [it._replace(nanoseconds=float(time)) for it, time in zip(found, times, strict=True)]


def compiled(text: str, count: int) -> str:
    """The searches as `--native` compiles them when it has chosen these very versions."""

    def unspecialized(backend: Backend[Entry]) -> Backend[Entry]:
        assert isinstance(backend, AnyOrder)
        backend.target = replace(backend.target, auto=lambda kept: kept)
        return backend

    options = Options(native=True, read=(), only=[f"search{it}" for it in range(count)])
    insertions, _ = rewrite(
        read(from_text(text, "searches.ml"), options), options, None, unspecialized
    )
    return markers.insert(text, insertions)


def fit(data: list[Point]) -> list[float]:
    """Weights that are not negative, with the least relative error. The last is a constant."""
    rows = numpy.array([[*astuple(it.work), 1] for it in data], dtype=float)
    rows /= numpy.array([[it.nanoseconds] for it in data])
    weights, kept = numpy.zeros(rows.shape[1]), numpy.ones(rows.shape[1], dtype=bool)
    while True:
        weights[:] = 0
        weights[kept] = numpy.linalg.lstsq(rows[:, kept], numpy.ones(len(data)), rcond=None)[0]
        if weights.min() >= 0:
            return [float(weight) for weight in weights]
        kept[weights.argmin()] = False


def ranking(data: list[Point], model: Callable[[Work], float]) -> str:
    groups: dict[Hashable, list[Point]] = {}
    for point in data:
        groups.setdefault(point.query, []).append(point)
    ordered = [sorted(group, key=lambda it: it.nanoseconds) for group in groups.values()]
    pairs = [pair for group in ordered for pair in combinations(group, 2)]
    clear = [(fast, slow) for fast, slow in pairs if slow.nanoseconds > CLEARLY * fast.nanoseconds]
    right = sum(model(fast.work) < model(slow.work) for fast, slow in clear)
    return f"{right} of {len(clear)} pairs ({right / len(clear):.1%})"


@deep
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--native", action="store_true", help="fit the weights of native code")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take each Nth program")
    args, toolchain = parser.parse_args(), find_toolchain()
    print(f"Runtime: {toolchain}")
    with tempfile.TemporaryDirectory() as folder:
        pure = [it for it in benchmarks() if not it.has_any([APPLICATION, DIRECTIONS])]
        measured = [
            points(it, toolchain, Path(folder) / it.name, args.native) for it in pure[:: args.every]
        ]
    data = [point for group in measured for point in group]
    names = [field.name for field in fields(Work)] + ["constant"]
    print(f"Weights from {len(data)} searches, in nanoseconds:")
    print(
        *[f"  {name} {weight:.1f}" for name, weight in zip(names, fit(data), strict=True)], sep="\n"
    )
    print("The model in use ranks correctly:", ranking(data, native_cost if args.native else cost))
    weights = fit([point for group in measured[::2] for point in group])
    rest = [point for group in measured[1::2] for point in group]
    held_out = ranking(rest, lambda work: float(numpy.dot([*astuple(work), 1], weights)))
    print("Fitted on half of the programs, it ranks the other half correctly:", held_out)


if __name__ == "__main__":
    main()
