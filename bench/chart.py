"""Draw the speed-ups: the paper's queries by variant, and every query of every program."""

from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from .results import Results

# Told apart by readers with any common colour blindness.
COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#777777"]


def draw(results: Results, path: Path) -> None:
    """The suffix of `path` chooses the format."""
    bars = len(results.variants) * sum(
        result.query.group == "paper" for _, result in results.queries()
    )
    height = 1.5 + max(2.5, 0.2 * len(results.programs), 0.13 * bars)
    figure = Figure(figsize=(12, height), layout="constrained")
    rows, programs = figure.subplots(1, 2)
    _paper_rows(rows, results)
    _all_queries(programs, results)
    figure.suptitle(f"Speed-up over the original program, on {results.runtime}")
    # Without a fixed salt and with a date, the same results would give different bytes.
    with rc_context({"svg.hashsalt": "bench"}):
        figure.savefig(path, dpi=110, metadata={"Date": None})


def _paper_rows(axes: Axes, results: Results) -> None:
    rows = [(p, q) for p in results.programs for q in p.queries if q.query.group == "paper"]
    height = 0.84 / max(1, len(results.variants))
    for index, name in enumerate(results.variants):
        colour, label = COLOURS[index % len(COLOURS)], name
        for row, (program, result) in enumerate(rows):
            y = row - 0.42 + (index + 0.5) * height
            if speedup := result.speedup(name):
                axes.barh(y, speedup - 1, height, left=1, color=colour, label=label)
                _caption(axes, f"{speedup:.2f}" if speedup < 10 else f"{speedup:.0f}", speedup, y)
                label = ""
            elif name in program.variants and program.variants[name].wrong:
                _caption(axes, f"{name}: wrong answers", 1, y)
    _frame(axes, "The paper's queries", [program.name for program, _ in rows])


def _caption(axes: Axes, text: str, x: float, y: float) -> None:
    axes.annotate(text, (max(x, 1), y), (3, 0), textcoords="offset points", va="center", size=7)


def _all_queries(axes: Axes, results: Results) -> None:
    name = next(iter(results.variants), "")
    for finite, label, fill in ((True, "all answers", COLOURS[0]), (False, "first N", "none")):
        points = [
            (speedup, row)
            for row, program in enumerate(results.programs)
            for result in program.queries
            if (result.query.first is None) == finite and (speedup := result.speedup(name))
        ]
        if points:
            xs, ys = zip(*points, strict=True)
            axes.scatter(xs, ys, 28, facecolors=fill, edgecolors=COLOURS[0], label=label)
    axes.grid(axis="y", color="#eeeeee")
    _frame(axes, f"Every query, with {name}", [program.name for program in results.programs])


def _frame(axes: Axes, title: str, labels: list[str]) -> None:
    low, high = axes.dataLim.intervalx if axes.has_data() else (1, 1)
    axes.set_xscale("log")
    axes.set_xlim(min(low, 1) / 1.3, max(high, 2) * 1.5)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 500 else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}x"))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_yticks(range(len(labels)), labels, size=9)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.grid(axis="x", color="#dddddd")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_title(title, size=11)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.04), ncols=3, frameon=False)
