"""The results as Markdown."""

from collections.abc import Callable, Sequence
from statistics import geometric_mean

from .markdown import figure, one_line, table
from .results import (
    APPLICATION,
    CONTROL,
    KEEP_ORDER,
    ORIGINAL,
    Measurement,
    ProgramResult,
    QueryResult,
    Results,
    Variant,
)
from .targets import ENDLESS, FINITE, Target

KINDS = {
    APPLICATION: "Relations mixed with OCaml",
    FINITE: "Finite searches, data at run time",
    ENDLESS: "Endless searches, data at run time",
    "forward": "Forward runs on large input",
    "known": "Something known or to fuse",
    "paper": "The paper's queries",
    "boundary": "Tiny calls and cheap answers",
    "other": "Other queries",
}


def markdown(results: Results, targets: Sequence[Target]) -> str:
    remarks = [
        f"{program.name}, {name}: {variant.note}"
        for program in results.programs
        for name, variant in program.variants.items()
        if variant.note
    ]
    remarks += results.problems([ORIGINAL, *results.variants])
    remarks += [
        f"{name}: {it.output.error}" for name, it in results.trials.items() if it.output.error
    ]
    rows = [[it.level, it.goal, it.status, it.found] for it in targets]
    sections = [
        f"On {results.runtime}; {results.machine}.",
        "## Summary",
        "Geometric means of the speed-up over the original. A count in parentheses means that\n"
        "only so many of the queries have a time. The control is the original, timed again.",
        _summary(results),
        "## Targets",
        table(["level", "target", "status", "found"], rows),
        "## Speed",
        "The original's CPU time, and each speed-up over it.",
    ]
    for kind, title in KINDS.items():
        if results.queries(kind):
            sections += [f"### {title}", _speed(results, kind)]
    sections += [
        "## Memory",
        "Peak resident megabytes of one search, and in parentheses millions of words allocated.",
        _by_query(results, [it for it in results.variants if it != CONTROL], _memory),
        "## First-N queries",
        "Millions of words allocated for N answers and, where the original gets there, for ten\n"
        "times N. A version is stopped at twice the original's words.",
        _by_query(results, results.levels, _words, first_only=True),
        "The share of answers in common with the original, and their mean size in nodes.",
        _by_query(
            results,
            [it for it in results.variants if it not in (CONTROL, KEEP_ORDER)],
            _overlap,
            first_only=True,
        ),
        "## Code",
        "Source size, object size and ocamlopt's time; the optimizer's CPU time and peak memory.",
        _code(results),
    ]
    if results.trials:
        trials = [
            [name, it.level, f"{it.input_bytes / 1000:.1f} kB", _size(it.output)]
            for name, it in results.trials.items()
        ]
        sections += ["## The optimizer itself", table(["input", "level", "size", "output"], trials)]
    if remarks:
        sections += ["## Remarks", "\n".join(f"- {one_line(remark)}" for remark in remarks)]
    return "\n\n".join(sections) + "\n"


def _summary(results: Results) -> str:
    def mean(queries: list[QueryResult], name: str) -> str:
        found = [speedup for it in queries if (speedup := it.speedup(name))]
        count = f" ({len(found)})" if len(found) < len(queries) else ""
        return figure(geometric_mean(found)) + count if found else ""

    rows = [
        [title, str(len(queries)), *[mean(queries, name) for name in results.variants]]
        for kind, title in KINDS.items()
        if (queries := list(results.queries(kind).values()))
    ]
    return table(["queries", "count", *results.variants], rows)


def _speed(results: Results, kind: str) -> str:
    queries = [(p, it) for p in results.programs for it in p.queries if it.query.kind == kind]
    columns = {
        name: [_timing(program, result, name) for program, result in queries]
        for name in (ORIGINAL, *results.variants)
    }
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    rows = [
        [program.name, _label(result), *[cells[index] for cells in columns.values()]]
        for index, (program, result) in enumerate(queries)
    ]
    return table(["program", "query", *columns], rows)


def _label(result: QueryResult) -> str:
    which = "all" if result.query.first is None else "first"
    return f"{result.query.label}, {which} {result.measurements[ORIGINAL].answers}"


def _timing(program: ProgramResult, result: QueryResult, name: str) -> str:
    variant, found = program.variants.get(name), result.measurements.get(name)
    if variant and variant.wrong:
        return "wrong answers"
    if (variant and variant.error) or (found and found.error):
        return "failed"
    seconds, speedup = result.best(name), result.speedup(name)
    if not (seconds and speedup):
        return ""
    return f"{figure(seconds * 1e3)} ms" if name == ORIGINAL else figure(speedup)


def _by_query(
    results: Results,
    others: list[str],
    cell: Callable[[Measurement], str],
    first_only: bool = False,
) -> str:
    names = [ORIGINAL, *others]
    rows = [
        [program.name, _label(result)]
        + [cell(result.measurements[name]) if result.best(name) else "" for name in names]
        for program in results.programs
        for result in program.queries
        if result.query.first or not first_only
    ]
    return table(["program", "query", *names], rows)


def _memory(found: Measurement) -> str:
    return f"{found.peak_mb:.1f}" + (f" ({figure(found.words / 1e6)})" if found.words else "")


def _words(found: Measurement) -> str:
    return ", ".join(figure(words / 1e6) for words in (found.words, found.tenfold_words) if words)


def _overlap(found: Measurement) -> str:
    undecided = f", {found.undecided} unchecked" if found.undecided else ""
    return f"{found.in_common:.0%}, {found.mean_size:.1f}{undecided}"


def _code(results: Results) -> str:
    names = [ORIGINAL, *results.levels, *results.outside]
    rows = [[p.name, *(_size(p.variants.get(name)) for name in names)] for p in results.programs]
    return table(["program", *names], rows)


def _size(variant: Variant | None) -> str:
    if not variant or variant.error:
        return "failed" if variant else ""
    sizes = f"{variant.source_bytes / 1000:.1f} kB, {variant.native_bytes / 1000:.0f} kB"
    usage = variant.optimizer
    optimizer = f"; {usage.cpu_seconds:.2f} s, {usage.peak_mb:.0f} MB" if usage else ""
    return f"{sizes}, {variant.ocamlopt_seconds:.2f} s{optimizer}"
