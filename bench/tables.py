"""The results as Markdown."""

from collections.abc import Sequence

from .results import ORIGINAL, Measurement, ProgramResult, QueryResult, Results, Variant
from .targets import Target


def markdown(results: Results, targets: Sequence[Target]) -> str:
    remarks = [
        f"{program.name}, {name}: {variant.note}"
        for program in results.programs
        for name, variant in program.variants.items()
        if variant.note
    ]
    remarks += results.problems([ORIGINAL, *results.variants])
    sections = [
        f"On {results.runtime}; {results.machine}. Best of {results.rounds} rounds.",
        "## Speed",
        "Speed-up over the original in time, ±spread of the rounds, and (in words allocated).",
        _speed(results),
        "## Answers of first-N queries",
        "Share in common with the original, and mean size in nodes.",
        _answers(results),
        "## Code",
        "Source and native size, ocamlopt's time; the optimizer's time and peak memory.",
        _code(results),
        "## Targets",
        "Over the programs and queries that were run.",
        _table(["target", "status", "found"], [[t.goal, t.status, t.found] for t in targets]),
    ]
    if remarks:
        sections += ["## Remarks", "\n".join(f"- {_one_line(remark)}" for remark in remarks)]
    return "\n\n".join(sections) + "\n"


def _speed(results: Results) -> str:
    rows = [
        [program.name, _label(result), result.query.group]
        + [_timing(program, result, name) for name in (ORIGINAL, *results.variants)]
        for program in results.programs
        for result in program.queries
    ]
    return _table(["program", "query", "", ORIGINAL, *results.variants], rows)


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
    if not (found and seconds and speedup):
        return ""
    if name == ORIGINAL:
        return f"{_figure(seconds * 1e3)} ms ±{found.spread:.0%} ({_figure(found.words / 1e6)} M)"
    saving = result.measurements[ORIGINAL].words / found.words
    return f"{_figure(speedup)} ±{found.spread:.0%} ({_figure(saving)})"


def _answers(results: Results) -> str:
    names = [ORIGINAL, *results.variants]
    rows = [
        [program.name, _label(result), *(_overlap(result.measurements.get(n)) for n in names)]
        for program in results.programs
        for result in program.queries
        if result.query.first is not None
    ]
    return _table(["program", "query", *names], rows)


def _overlap(found: Measurement | None) -> str:
    if not found or found.error:
        return ""
    undecided = f", {found.undecided} unchecked" if found.undecided else ""
    return f"{found.in_common:.0%}, {found.mean_size:.1f}{undecided}"


def _code(results: Results) -> str:
    names = [ORIGINAL, *results.variants]
    rows = [[p.name, *(_size(p.variants.get(name)) for name in names)] for p in results.programs]
    return _table(["program", *names], rows)


def _size(variant: Variant | None) -> str:
    if not variant or variant.error:
        return ""
    sizes = f"{variant.source_bytes / 1000:.1f} kB, {variant.native_bytes / 1000:.0f} kB"
    usage = variant.optimizer
    optimizer = f"; {usage.seconds:.2f} s, {usage.peak_mb:.0f} MB" if usage else ""
    return f"{sizes}, {variant.ocamlopt_seconds:.2f} s{optimizer}"


def _figure(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:#.3g}"


def _one_line(text: str) -> str:
    """Both ends of a long message: a compiler says where at the start, and why at the end."""
    line = " ".join(text.split())
    return line if len(line) <= 600 else f"{line[:300]} ... {line[-300:]}"


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    # Padded for the terminal, but one long cell does not widen its whole column.
    widths = [min(max(3, *map(len, column)), 80) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
