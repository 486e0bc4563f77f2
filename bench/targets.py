"""Hold the results against the project's numeric targets, which are set for `auto`."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import geometric_mean
from typing import Literal

from .results import ORIGINAL, QueryResult, Results

STRATEGY = "auto"
# Native code of an output, as a multiple of that of its input.
SIZE_BUDGET = 10

# A figure for each case, or None where `auto` failed, which misses the target.
Figures = Mapping[str, float | None]


@dataclass(frozen=True, slots=True)
class Target:
    goal: str
    status: Literal["met", "MISSED", "not measured"]
    found: str = ""


def assess(results: Results) -> list[Target]:
    """Each target, over the programs that were run."""
    programs = results.programs if STRATEGY in results.strategies else []
    queries = dict(results.queries()) if programs else {}
    speedups = {title: q.speedup(STRATEGY) for title, q in queries.items()}
    known = {title: speedups[title] for title, q in queries.items() if q.query.group == "known"}
    # Without the published outputs the best rival is the original, which would prove nothing.
    leads = {
        title: _lead(q, results.outside)
        for title, q in queries.items()
        if q.query.group == "paper" and results.outside
    }
    growth: dict[str, float | None] = {}
    compiling: dict[str, float | None] = {}
    optimizing: dict[str, float | None] = {}
    memory: dict[str, float | None] = {}
    for program in programs:
        name, output, original = (
            program.name,
            program.variants[STRATEGY],
            program.variants[ORIGINAL],
        )
        compiled = not output.error and not original.error
        growth[name] = output.native_bytes / original.native_bytes if compiled else None
        compiling[name] = output.ocamlopt_seconds if compiled else None
        if program.from_paper:
            optimizing[name] = output.optimizer.seconds if output.optimizer else None
        for strategy in results.strategies:
            if usage := program.variants[strategy].optimizer:
                memory[f"{name}, {strategy}"] = usage.peak_mb
    start_up, scaling = {}, {}
    if command := results.command:
        sizes = f"{command.relations} to {10 * command.relations} relations"
        start_up["no relations"] = command.no_relations.seconds
        scaling[sizes] = command.tenfold.seconds / command.few.seconds
        memory[f"{10 * command.relations} relations"] = command.tenfold.peak_mb
    rows = "the paper's queries, against the fastest correct rival"
    return [
        _each_at_least(f"Each of {rows}", leads, 1),
        _mean_at_least(f"Geometric mean of {rows}", leads, 1.5),
        _mean_at_least(
            "Geometric mean of finite queries with something known or to fuse", known, 4
        ),
        _each_at_least("Every query, against the original", speedups, 0.95),
        _each_under("Native code, against the original's", growth, SIZE_BUDGET, "x"),
        _each_under("ocamlopt on each output", compiling, 5, " s"),
        _each_under("The optimizer on each of the paper's programs", optimizing, 2, " s"),
        _each_under("The optimizer on a file with no relations", start_up, 0.15, " s"),
        _each_under("The optimizer's time on ten times the relations", scaling, 12, "x"),
        _each_under("The optimizer's peak memory", memory, 300, " MB"),
    ]


def _lead(result: QueryResult, outside: list[str]) -> float | None:
    ours = result.best(STRATEGY)
    rivals = [seconds for name in (ORIGINAL, *outside) if (seconds := result.best(name))]
    return min(rivals) / ours if ours and rivals else None


def _each_at_least(what: str, figures: Figures, bound: float) -> Target:
    values = _values(figures)
    misses = [f"{name} {value:.2f}x" for name, value in values.items() if value < bound]
    worst = min(values, key=values.__getitem__, default=None)
    found = f"lowest of {len(values)}: {worst} {values[worst]:.2f}x" if worst else ""
    return _judge(f"{what}: at least {bound}x", figures, misses, found)


def _each_under(what: str, figures: Figures, bound: float, unit: str) -> Target:
    values = _values(figures)
    misses = [f"{name} {value:.2f}{unit}" for name, value in values.items() if value > bound]
    worst = max(values, key=values.__getitem__, default=None)
    found = f"highest of {len(values)}: {worst} {values[worst]:.2f}{unit}" if worst else ""
    return _judge(f"{what}: at most {bound}{unit}", figures, misses, found)


def _mean_at_least(what: str, figures: Figures, bound: float) -> Target:
    values = _values(figures)
    mean = geometric_mean(values.values()) if values else bound
    found = f"{mean:.2f}x over {len(values)}"
    return _judge(f"{what}: at least {bound}x", figures, [found] if mean < bound else [], found)


def _judge(goal: str, figures: Figures, misses: list[str], found: str) -> Target:
    if not figures:
        return Target(goal, "not measured")
    misses = misses + [f"{name} failed" for name, value in figures.items() if value is None]
    return Target(goal, "MISSED", "; ".join(misses)) if misses else Target(goal, "met", found)


def _values(figures: Figures) -> dict[str, float]:
    return {name: value for name, value in figures.items() if value is not None}
