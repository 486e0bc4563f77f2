"""One run of the benchmark: specialize, compile, check, and only then time."""

import os
import platform
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from tests.toolchain import Built, Toolchain

from . import build, catalog, check, optimizer, process, timing
from .catalog import Benchmark, Source
from .results import ORIGINAL, ProgramResult, Query, QueryResult, Results, Variant


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    optimizer: Sequence[str]
    strategies: Sequence[str]
    variants: Path | None
    rounds: int
    timeout: float
    measure_command: bool
    quick: bool
    folder: Path

    def timeout_for(self, query: Query) -> float:
        return self.timeout * 10 if query.slow else self.timeout


def run(toolchain: Toolchain, benchmarks: Sequence[Benchmark], settings: Settings) -> Results:
    results = Results(
        runtime="real OCanren" if toolchain.real else "the OCanren stand-in",
        machine=_machine(toolchain, settings.folder),
        rounds=settings.rounds,
        strategies=list(settings.strategies),
        outside=catalog.outside_variants(settings.variants) if settings.variants else [],
        programs=[ProgramResult(b.name, b.from_paper) for b in benchmarks],
    )
    # The optimizer goes first: a child's peak memory starts from ours, which answers will swell.
    if settings.measure_command:
        _progress("the optimizer's start-up and growth")
        results.command = optimizer.measure_command(
            settings.optimizer, catalog.benchmarks(), settings.rounds, settings.folder / "command"
        )
    programs = list(zip(benchmarks, results.programs, strict=True))
    sources = [_sources(benchmark, result, settings) for benchmark, result in programs]
    sound = []
    for (benchmark, result), versions in zip(programs, sources, strict=True):
        _progress(f"compiling and checking {benchmark.name}")
        built = _compile(toolchain, benchmark, versions, result, settings.folder)
        sound.append(_check(built, versions, result, settings) if ORIGINAL in built else {})
    # Rounds are outermost, so that a slow minute on the machine spoils one round of a query.
    for number in range(settings.rounds):
        _progress(f"timing, round {number + 1} of {settings.rounds}")
        for result, built in zip(results.programs, sound, strict=True):
            for query in result.queries:
                timing.time_round(query, built, number, settings.timeout_for(query.query))
    return results


def _sources(benchmark: Benchmark, result: ProgramResult, settings: Settings) -> dict[str, Source]:
    sources = {ORIGINAL: Source(benchmark.program)}
    result.variants[ORIGINAL] = Variant()
    for strategy in settings.strategies:
        _progress(f"specializing {benchmark.name} with {strategy}")
        variant = result.variants[strategy] = Variant()
        folder = settings.folder / "specialized" / benchmark.name
        try:
            text, variant.report, variant.optimizer = optimizer.specialize(
                settings.optimizer, benchmark.program, strategy, folder
            )
        except process.CommandError as error:
            variant.error = f"the optimizer failed: {error}"
        else:
            sources[strategy] = Source(text)
    if settings.variants:
        for name, source in catalog.outside_sources(settings.variants, benchmark.name).items():
            sources[name], result.variants[name] = source, Variant(note=source.note)
    return sources


def _compile(
    toolchain: Toolchain,
    benchmark: Benchmark,
    sources: Mapping[str, Source],
    result: ProgramResult,
    folder: Path,
) -> dict[str, Built]:
    """The executables of the variants that compile."""
    programs = {name: build.executable(s.text, benchmark.driver) for name, s in sources.items()}
    built = toolchain.build(programs, folder / "built" / benchmark.name, "release")
    for name, source in sources.items():
        variant = result.variants[name]
        variant.source_bytes = len(source.text.encode())
        if error := built[name].error:
            variant.error = f"does not compile: {error}"
            del built[name]
        else:
            variant.ocamlopt_seconds, variant.native_bytes = build.compile_alone(
                toolchain, source.text, folder / "alone"
            )
    return built


def _check(
    built: Mapping[str, Built],
    sources: Mapping[str, Source],
    result: ProgramResult,
    settings: Settings,
) -> dict[str, Built]:
    """The executables of the variants that answer every query of theirs correctly."""
    for query in check.list_queries(built[ORIGINAL]):
        if query.slow and settings.quick:
            continue
        able = {name: built[name] for name in built if sources[name].supports(query.label)}
        scratch = settings.folder / "answers.txt"
        measurements, faults = check.check(query, able, settings.timeout_for(query), scratch)
        result.queries.append(QueryResult(query, measurements))
        for name, fault in faults.items():
            variant = result.variants[name]
            variant.wrong = variant.wrong or f"wrong answers to '{query.label}': {fault}"
    return {name: built[name] for name in built if not result.variants[name].wrong}


def _machine(toolchain: Toolchain, folder: Path) -> str:
    version, _ = process.run(["ocamlopt", "-version"], folder, toolchain.env)
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return (
        f"OCaml {version.strip()}, Python {platform.python_version()}, "
        f"{next(models, platform.machine())}, {os.cpu_count()} cores"
    )


def _progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
