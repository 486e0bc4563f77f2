"""One run of the benchmark: specialize, compile, check, and only then time."""

import os
import platform
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from tests.support.toolchain import Built, Toolchain

from . import build, catalog, check, own_time, peers, process, timing
from .catalog import Benchmark, Source
from .optimizer import Optimizer
from .results import (
    APPLICATION,
    CONTROL,
    DIRECTIONS,
    ORIGINAL,
    ProgramResult,
    Query,
    QueryResult,
    Results,
    Variant,
)


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    optimizer: Optimizer
    levels: Sequence[str]
    peers: Sequence[peers.Peer]
    variants: Path | None
    groups: Sequence[str]
    rounds: int
    timeout: float
    own_time: bool
    quick: bool
    folder: Path

    def timeout_for(self, query: Query) -> float:
        return self.timeout * 10 if query.slow or query.group == DIRECTIONS else self.timeout

    def wants(self, query: Query) -> bool:
        return query.group in self.groups and not (query.slow and self.quick)


@dataclass(slots=True)
class _Job:
    """One program on its way through the run."""

    benchmark: Benchmark
    result: ProgramResult
    folder: Path
    sources: dict[str, Source] = field(default_factory=dict)
    built: dict[str, Built] = field(default_factory=dict)


def run(toolchain: Toolchain, benchmarks: Sequence[Benchmark], settings: Settings) -> Results:
    results = Results(
        runtime="real OCanren" if toolchain.real else "the OCanren stand-in",
        machine=_machine(toolchain, settings),
        levels=list(settings.levels),
        peers={peer.name: peer.occurs_check for peer in settings.peers},
        outside=catalog.outside_variants(settings.variants) if settings.variants else [],
        programs=[ProgramResult(b.name) for b in benchmarks],
    )
    jobs = [
        _Job(benchmark, result, settings.folder / "programs" / benchmark.name)
        for benchmark, result in zip(benchmarks, results.programs, strict=True)
    ]
    compiler = build.compiler(toolchain, settings.folder / "support")
    # The optimizer goes first: a child's peak memory starts from ours, which answers will swell.
    if settings.own_time:
        process.progress("measuring the optimizer itself")
        folder = settings.folder / "own-time"
        results.trials = own_time.measure(settings.optimizer, compiler, settings.levels, folder)
    tasks = [(job, name) for job in jobs for name in _names(job, settings)]
    process.in_parallel(lambda task: _make(*task, compiler, settings), tasks)
    jobs = [job for job in jobs if ORIGINAL in job.built]
    for job in jobs:
        queries = check.list_queries(job.built[ORIGINAL])
        job.result.queries = [QueryResult(query) for query in queries if settings.wants(query)]
    if settings.peers:
        process.in_parallel(lambda job: _translate(job, compiler, settings), jobs)
    queries_of = [(job, result) for job in jobs for result in job.result.queries]
    slow_first = sorted(queries_of, key=lambda task: not task[1].query.slow)
    process.in_parallel(lambda task: _check(*task, settings), slow_first)
    for job, result in queries_of:
        _time(job, result, settings)
    return results


def _names(job: _Job, settings: Settings) -> list[str]:
    """The variants in OCaml. Those that need no optimizer get their sources here."""
    job.sources[ORIGINAL] = Source(job.benchmark.twin or job.benchmark.program)
    if settings.variants:
        job.sources |= catalog.outside_sources(settings.variants, job.benchmark.name)
    names = [*job.sources, *settings.levels]
    job.result.variants = {name: Variant() for name in names}
    return names


def _make(job: _Job, name: str, compiler: build.Compiler, settings: Settings) -> None:
    process.progress(f"building {job.benchmark.name}, {name}")
    folder, variants = job.folder / name, job.result.variants
    if name in settings.levels:
        text, variants[name] = settings.optimizer.specialize(job.benchmark.program, name, folder)
        if text is None:
            return
        job.sources[name] = Source(text)
    source = job.sources[name]
    variants[name].note = source.note
    if built := compiler.executable(source.text, job.benchmark.driver, variants[name], folder):
        job.built[name] = built


def _translate(job: _Job, compiler: build.Compiler, settings: Settings) -> None:
    # The other systems have no OCaml to mix relations with, and keep the order of conjuncts.
    left_out = APPLICATION, DIRECTIONS
    queries = [it.query for it in job.result.queries if it.query.group not in left_out]
    if not queries:
        return
    process.progress(f"translating {job.benchmark.name}")
    try:
        problem = peers.problem(job.benchmark, compiler, job.folder / "recorded")
    except peers.Untranslatable as error:
        job.result.variants |= {peer.name: Variant(error=str(error)) for peer in settings.peers}
        return
    for peer in settings.peers:
        if asked := [query for query in queries if peer.takes(query)]:
            variant = job.result.variants[peer.name] = Variant()
            job.sources[peer.name] = Source("", tuple(query.label for query in asked))
            try:
                job.built[peer.name] = peer.build(problem, asked, job.folder / peer.name)
            except process.CommandError as error:
                variant.error = f"does not compile: {error}"


def _check(job: _Job, result: QueryResult, settings: Settings) -> None:
    query = result.query
    process.progress(f"checking {job.benchmark.name}: {query.label}")
    able = {name: it for name, it in job.built.items() if job.sources[name].supports(query.label)}
    result.measurements, faults = check.check(query, able, settings.timeout_for(query))
    for name, fault in faults.items():
        variant = job.result.variants[name]
        variant.wrong = variant.wrong or f"wrong answers to '{query.label}': {fault}"


def _time(job: _Job, result: QueryResult, settings: Settings) -> None:
    query, found = result.query, result.measurements
    process.progress(f"timing {job.benchmark.name}: {query.label}")
    commands: dict[str, list[str | Path]] = {
        name: [job.built[name].executable, "serve", query.label]
        for name in found
        if found[name].finishes and not found[name].error and not job.result.variants[name].wrong
    }
    if ORIGINAL in commands and not query.slow:
        commands[CONTROL], found[CONTROL] = commands[ORIGINAL], replace(found[ORIGINAL], seconds=[])
    timing.time_query(result, commands, settings.rounds, settings.timeout_for(query))


def _machine(toolchain: Toolchain, settings: Settings) -> str:
    version, _ = process.run(["ocamlopt", "-version"], settings.folder, toolchain.env)
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    parts = [f"OCaml {version.strip()}", f"Python {platform.python_version()}"]
    parts += [peer.version() for peer in settings.peers]
    return ", ".join([*parts, next(models, platform.machine()), f"{os.cpu_count()} cores"])
