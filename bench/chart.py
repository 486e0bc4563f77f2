"""Draw the speed-ups: for each kind of query and each variant, the mean and every query."""

from pathlib import Path
from statistics import geometric_mean

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from .results import KEEP_ORDER, NATIVE, Results
from .tables import KINDS

# Told apart by readers with any common colour blindness.
COLOURS = ["#56b4e9", "#0072b2", "#009e73", "#e69f00", "#cc79a7", "#d55e00", "#777777"]


def draw(results: Results, path: Path) -> None:
    """The suffix of `path` chooses the format."""
    kinds = [kind for kind in KINDS if kind != "other" and results.queries(kind)]
    names = [*results.levels, *results.peers]
    figure = Figure(
        figsize=(10, 1.4 + len(kinds) * (0.15 + 0.16 * len(names))), layout="constrained"
    )
    axes = figure.subplots()
    height = 0.84 / max(1, len(names))
    for index, name in enumerate(names):
        label = f"--{name}" if name in (KEEP_ORDER, NATIVE) else name
        for row, kind in enumerate(kinds):
            found = [ratio for it in results.queries(kind).values() if (ratio := it.speedup(name))]
            if found:
                y, mean = row - 0.42 + (index + 0.5) * height, geometric_mean(found)
                colour = COLOURS[index % len(COLOURS)]
                axes.barh(y, mean - 1, height, left=1, color=colour, label=label)
                axes.scatter(
                    found, [y] * len(found), 4, "black", alpha=0.45, linewidths=0, zorder=3
                )
                text = f"{mean:.1f}x" if mean < 10 else f"{mean:.0f}x"
                axes.text(1.01, y, text, transform=axes.get_yaxis_transform(), va="center", size=8)
                label = ""
    _frame(axes, [KINDS[kind].replace(", ", ",\n") for kind in kinds])
    title = f"Speed-up over the original on {results.runtime}"
    axes.set_title(f"{title}: a bar is a geometric mean, a dot one query", size=10)
    if axes.has_data():
        figure.legend(loc="outside lower center", ncols=len(names), frameon=False)
    # Without a fixed salt and with a date, the same results would give different bytes.
    with rc_context({"svg.hashsalt": "bench"}):
        figure.savefig(path, dpi=110, metadata={"Date": None})


def _frame(axes: Axes, labels: list[str]) -> None:
    low, high = axes.dataLim.intervalx if axes.has_data() else (1, 1)
    axes.set_xscale("log")
    axes.set_xlim(min(low, 1) / 1.3, max(high, 10) * 1.3)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}x"))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_yticks(range(len(labels)), labels, size=9)
    axes.set_ylim(len(labels) - 0.45, -0.55)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.grid(axis="x", color="#dddddd")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
