"""Hold the results against the project's numeric targets."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from statistics import geometric_mean
from typing import Literal

from . import own_time
from .results import (
    APPLICATION,
    AUTO,
    CHEZ,
    CONTROL,
    KEEP_ORDER,
    NATIVE,
    ORIGINAL,
    SWI,
    Measurement,
    QueryResult,
    Results,
    Variant,
)

FINITE, ENDLESS = "finite search", "endless search"
CODE_MB = 1  # allowed in peak memory, since resident memory holds the larger executable too
MOST_NAMED = 6  # cases that a missed target lists

# A figure for each case, or None where the level failed, which misses the target.
Figures = Mapping[str, float | None]


@dataclass(frozen=True, slots=True)
class Target:
    level: str
    goal: str
    status: Literal["met", "MISSED", "not measured"]
    found: str = ""


Verdict = tuple[str, Literal["met", "MISSED", "not measured"], str]


def assess(results: Results, baseline: Mapping[str, float]) -> list[Target]:
    """The targets of each level that was run, over the queries that were run."""
    verdicts = {
        AUTO: [*_auto(results, baseline), *_own_time(results)] if AUTO in results.levels else [],
        KEEP_ORDER: _keep_order(results) if KEEP_ORDER in results.levels else [],
        NATIVE: _native(results) if NATIVE in results.levels else [],
        CONTROL: _control(results),
    }
    return [Target(level, *verdict) for level, found in verdicts.items() for verdict in found]


def speedups(results: Results) -> dict[str, float]:
    """Those of `auto`, for a later run to be compared with."""
    return _values(_ratios(results, AUTO))


def _auto(results: Results, baseline: Mapping[str, float]) -> Iterator[Verdict]:
    # Without the published outputs the best rival is the original, which would prove nothing.
    paper = results.queries("paper") if results.outside else {}
    leads = {title: _lead(result, results.outside) for title, result in paper.items()}
    rivals = "the paper's queries, against the fastest correct rival"
    yield _each_at_least(f"Each of {rivals}", leads, 1)
    yield _mean_at_least(rivals, leads, 1.5)
    yield _mean_at_least("queries with something known", _ratios(results, AUTO, "known"), 4)
    yield _each_at_least("Every query", _ratios(results, AUTO), 0.95)
    now = _ratios(results, AUTO)
    change = {title: it and it / baseline[title] for title, it in now.items() if title in baseline}
    yield _mean_at_least("all queries, against the baseline", change, 0.95)
    first = {title: it for title, it in results.queries().items() if it.query.first}
    at_n = _relative(first, AUTO, lambda it: it.words)
    yield _each_under("Words for the first N answers, against the original's", at_n, 1, "x")
    deep = _relative(first, AUTO, lambda it: it.tenfold_words)
    yield _each_under("Words for ten times N answers, against the original's", deep, 1, "x")
    sizes = {it.name: it.variants[ORIGINAL].native_bytes for it in results.programs}
    growth = {
        name: it and it / sizes[name]
        for name, it in _outputs(results, AUTO, lambda it: it.native_bytes).items()
        if sizes[name]
    }
    yield _each_under("Native code, against the original's", growth, 10, "x")
    yield _compiling(results, AUTO)


def _own_time(results: Results) -> Iterator[Verdict]:
    seconds = _outputs(results, AUTO, _seconds)
    paper = {it.name: seconds[it.name] for it in results.programs if it.from_paper}
    yield _each_under("The optimizer on each of the paper's programs", paper, 2, " s")
    yield _each_under("The optimizer on each program", seconds, 3, " s")
    hard = _trials(results, _seconds, *own_time.HARD, *map(own_time.tenfold, own_time.NESTED))
    yield _each_under("The optimizer on each hard input", hard, 3, " s")
    start_up = _trials(results, _seconds, own_time.NO_RELATIONS)
    yield _each_under("The optimizer on a file with no relations", start_up, 0.15, " s")
    wider = _growth(results, _seconds, own_time.RELATIONS)
    yield _each_under("The optimizer's time on ten times the relations", wider, 12, "x")
    deeper = _growth(results, _seconds, *own_time.NESTED)
    yield _each_under("The optimizer's time on ten times the nesting", deeper, 15, "x")
    outputs = {
        it.name: (it.variants[ORIGINAL].source_bytes, it.variants[AUTO]) for it in results.programs
    }
    outputs |= {
        n: (it.input_bytes, it.output) for n, it in results.trials.items() if it.level == AUTO
    }
    shares = {
        name: None if output.error else output.source_bytes / size_limit(size)
        for name, (size, output) in outputs.items()
    }
    yield _each_under("Output, against five times the input or 50 kB", shares, 1, "x")
    memory = {
        name: it.optimizer.peak_mb if it.optimizer else None for name, (_, it) in outputs.items()
    }
    yield _each_under("The optimizer's peak memory", memory, 300, " MB")


def size_limit(input_bytes: int) -> int:
    return max(5 * input_bytes, 50_000)


def _keep_order(results: Results) -> Iterator[Verdict]:
    yield _mean_at_least("applications", _ratios(results, KEEP_ORDER, APPLICATION), 4)
    yield _each_at_least("Each application", _ratios(results, KEEP_ORDER, APPLICATION), 1.5)
    yield _mean_at_least("tiny calls", _ratios(results, KEEP_ORDER, "boundary"), 5)
    yield _mean_at_least("finite searches", _ratios(results, KEEP_ORDER, FINITE), 6)
    yield _mean_at_least("endless searches", _ratios(results, KEEP_ORDER, ENDLESS), 5)
    yield _each_at_least("Each search", _ratios(results, KEEP_ORDER, FINITE, ENDLESS), 2)
    yield _each_at_least("Every query", _ratios(results, KEEP_ORDER), 0.95)
    memory = _relative(results.queries(), KEEP_ORDER, lambda it: it.peak_mb, CODE_MB)
    yield _each_under(f"Peak memory, against the original's and {CODE_MB} MB", memory, 1, "x")
    long = _trials(results, _seconds, own_time.LONG_FILE)
    yield _each_under("The optimizer on 500 lines", long, 2, " s")
    yield _compiling(results, KEEP_ORDER, own_time.LONG_FILE)
    growth = _growth(results, lambda it: it.source_bytes, own_time.SHARING)
    for name, output in growth.items():
        few, many = results.trials[name], results.trials[own_time.tenfold(name)]
        growth[name] = output and output * few.input_bytes / many.input_bytes
    yield _each_under("Growth of the output, against that of the input", growth, 1.5, "x")


def _native(results: Results) -> Iterator[Verdict]:
    yield _mean_at_least("finite searches", _ratios(results, NATIVE, FINITE), 60)
    against = _ratios(results, NATIVE, FINITE, over=SWI)
    yield _mean_at_least(f"finite searches, against {SWI}", against, 2)
    yield _mean_at_least("forward runs", _ratios(results, NATIVE, "forward"), 200)
    yield _mean_at_least("queries with something known", _ratios(results, NATIVE, "known"), 35)
    against = _ratios(results, NATIVE, ENDLESS, over=KEEP_ORDER)
    yield _each_at_least(f"Each endless search, against {KEEP_ORDER}", against, 0.8)
    against = _ratios(results, NATIVE, ENDLESS, over=CHEZ)
    yield _mean_at_least(f"endless searches, against {CHEZ}", against, 1.5)
    yield _each_at_least(f"Every query, against {AUTO}", _ratios(results, NATIVE, over=AUTO), 0.9)
    yield _compiling(results, NATIVE)


def _control(results: Results) -> Iterator[Verdict]:
    ratios = _values(_ratios(results, CONTROL))
    yield _each_at_least("Unchanged code", ratios, 0.9)
    yield _each_under("Unchanged code", ratios, 1.1, "x")


def _ratios(results: Results, variant: str, *kinds: str, over: str = ORIGINAL) -> Figures:
    """Speed-ups, on the queries that have a time for `over`."""
    found = results.queries(*kinds)
    return {title: it.speedup(variant, over) for title, it in found.items() if it.best(over)}


def _relative(
    queries: Mapping[str, QueryResult],
    variant: str,
    figure: Callable[[Measurement], float],
    allowance: float = 0,
) -> Figures:
    """A figure as a multiple of the original's, where that has one."""
    return {
        title: figure(it.measurements[variant]) / (base + allowance) if it.best(variant) else None
        for title, it in queries.items()
        if (base := figure(it.measurements[ORIGINAL]))
    }


def _lead(result: QueryResult, outside: list[str]) -> float | None:
    leads = [lead for name in (ORIGINAL, *outside) if (lead := result.speedup(AUTO, name))]
    return min(leads, default=None)


def _seconds(variant: Variant) -> float:
    return variant.optimizer.cpu_seconds if variant.optimizer else 0


def _outputs(results: Results, level: str, figure: Callable[[Variant], float]) -> Figures:
    variants = {program.name: program.variants[level] for program in results.programs}
    return {name: None if it.error else figure(it) for name, it in variants.items()}


def _trials(results: Results, figure: Callable[[Variant], float], *names: str) -> Figures:
    outputs = {name: results.trials[name].output for name in names if name in results.trials}
    return {name: None if it.error else figure(it) for name, it in outputs.items()}


def _growth(
    results: Results, figure: Callable[[Variant], float], *names: str
) -> dict[str, float | None]:
    found = _trials(results, figure, *names, *map(own_time.tenfold, names))
    pairs = {name: (found[name], found[own_time.tenfold(name)]) for name in names if name in found}
    return {name: many / few if few and many else None for name, (few, many) in pairs.items()}


def _compiling(results: Results, level: str, *trials: str) -> Verdict:
    def seconds(variant: Variant) -> float:
        return variant.ocamlopt_seconds

    figures = {**_outputs(results, level, seconds), **_trials(results, seconds, *trials)}
    return _each_under("ocamlopt on each output", figures, 5, " s")


def _each_at_least(what: str, figures: Figures, bound: float) -> Verdict:
    worst_first = sorted(_values(figures).items(), key=lambda item: item[1])
    cases = [f"{name} {value:.2f}x" for name, value in worst_first]
    misses = sum(value < bound for _, value in worst_first)
    found = f"lowest of {len(cases)}: {cases[0]}" if cases else ""
    return _judge(f"{what}: at least {bound}x", figures, cases[:misses], found)


def _each_under(what: str, figures: Figures, bound: float, unit: str) -> Verdict:
    worst_first = sorted(_values(figures).items(), key=lambda item: -item[1])
    cases = [f"{name} {value:.2f}{unit}" for name, value in worst_first]
    misses = sum(value > bound for _, value in worst_first)
    found = f"highest of {len(cases)}: {cases[0]}" if cases else ""
    return _judge(f"{what}: at most {bound}{unit}", figures, cases[:misses], found)


def _mean_at_least(what: str, figures: Figures, bound: float) -> Verdict:
    values = _values(figures)
    mean = geometric_mean(values.values()) if values else bound
    found = f"{mean:.2f}x over {len(values)}"
    misses = [found] if mean < bound else []
    return _judge(f"Geometric mean of {what}: at least {bound}x", figures, misses, found)


def _judge(goal: str, figures: Figures, misses: list[str], found: str) -> Verdict:
    if not figures:
        return goal, "not measured", ""
    misses = misses + [f"{name} failed" for name, value in figures.items() if value is None]
    if len(misses) > MOST_NAMED:
        misses[MOST_NAMED:] = [f"{len(misses) - MOST_NAMED} more"]
    return (goal, "MISSED", "; ".join(misses)) if misses else (goal, "met", found)


def _values(figures: Figures) -> dict[str, float]:
    return {name: value for name, value in figures.items() if value is not None}
