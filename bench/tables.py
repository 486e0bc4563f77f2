"""The results as Markdown."""

from collections.abc import Callable
from statistics import geometric_mean, median

from .markdown import figure, one_line, table
from .results import (
    APPLICATION,
    CONTROL,
    DIRECTIONS,
    ENDLESS,
    FINITE,
    KEEP_ORDER,
    NATIVE,
    ORIGINAL,
    Measurement,
    ProgramResult,
    QueryResult,
    Results,
    Variant,
)

KINDS = {
    APPLICATION: "Relations mixed with OCaml",
    FINITE: "Finite searches, data at run time",
    ENDLESS: "Endless searches, data at run time",
    "forward": "Forward runs on large input",
    "known": "Something known or to fuse",
    "paper": "The paper's queries",
    DIRECTIONS: "Other directions, against the reordered twin",
    "boundary": "Tiny calls and cheap answers",
    "other": "Other queries",
}


def figures(results: Results) -> str:
    """The part that the manual shows."""
    return "\n\n".join([*_figures(results), *_remarks(results)]) + "\n"


def markdown(results: Results) -> str:
    sections = _figures(results)
    sections += [
        "## Memory",
        "Peak resident megabytes of one search, and in parentheses millions of words allocated.",
        _by_query(results, [it for it in results.variants if it != CONTROL], _memory),
        "## First-N queries",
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
    return "\n\n".join([*sections, *_remarks(results)]) + "\n"


def _figures(results: Results) -> list[str]:
    sections = [
        "## Summary",
        f"On {results.runtime}; {results.machine}.",
        "Geometric means of the speed-up over the original. A count in parentheses means that\n"
        "only so many of the queries have a time. The control is the original, timed again.",
        _summary(results),
    ]
    if rows := _against(results):
        sections += [
            f"## `--{NATIVE}` against the others",
            f"How many times as fast `--{NATIVE}` is, on the queries for which both have a time.",
            table(["queries", "against", "count", "geometric mean", "lowest"], rows),
        ]
    sections += [
        "## Size and time",
        f"The median and the highest of {len(results.programs)} programs. Times are CPU times.",
        _costs(results),
        "## Each query",
        "The original's CPU time, and each speed-up over it.",
    ]
    for kind, title in KINDS.items():
        if results.queries(kind):
            sections += [f"### {title}", _speed(results, kind)]
    return sections


def _remarks(results: Results) -> list[str]:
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
    return ["## Remarks", "\n".join(f"- {one_line(it)}" for it in remarks)] if remarks else []


def _heading(results: Results, name: str) -> str:
    if name not in results.peers:
        return name
    return f"{name}, {'with' if results.peers[name] else 'no'} occurs check"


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
    return table(["queries", "count", *[_heading(results, it) for it in results.variants]], rows)


def _against(results: Results) -> list[list[str]]:
    rows = []
    for rival in (KEEP_ORDER, *results.peers):
        for kind, title in KINDS.items():
            queries = results.queries(kind).items()
            if found := {name: lead for name, it in queries if (lead := it.speedup(NATIVE, rival))}:
                lowest = min(found, key=found.__getitem__)
                mean, least = figure(geometric_mean(found.values())), figure(found[lowest])
                rows += [
                    [title, _heading(results, rival), str(len(found)), mean, f"{least}, {lowest}"]
                ]
    return rows


def _costs(results: Results) -> str:
    columns: dict[str, Callable[[Variant], float]] = {
        "source, kB": lambda it: it.source_bytes / 1000,
        "ocamlopt, s": lambda it: it.ocamlopt_seconds,
        "optimizer, s": lambda it: it.optimizer.cpu_seconds if it.optimizer else 0,
        "optimizer, MB": lambda it: it.optimizer.peak_mb if it.optimizer else 0,
    }

    def cell(level: str, of: Callable[[Variant], float]) -> str:
        found = [(value, it.name) for it in results.programs if (value := of(it.variants[level]))]
        if not found:
            return ""
        most, name = max(found)
        return f"{figure(median(value for value, _ in found))}; {figure(most)} ({name})"

    rows = [[it, *[cell(it, of) for of in columns.values()]] for it in (ORIGINAL, *results.levels)]
    return table(["level", *columns], rows)


def _speed(results: Results, kind: str) -> str:
    queries = [(p, it) for p in results.programs for it in p.queries if it.query.kind == kind]
    columns = {
        _heading(results, name): [_timing(program, result, name) for program, result in queries]
        for name in (ORIGINAL, *results.variants)
    }
    leads = [result.speedup(NATIVE, KEEP_ORDER) for _, result in queries]
    columns[f"{NATIVE} against {KEEP_ORDER}"] = [figure(it) if it else "" for it in leads]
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
    if found and not found.finishes:
        return "does not finish"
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
