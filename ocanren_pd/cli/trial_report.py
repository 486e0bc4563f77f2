"""The outcome of `try` as a table for people, and as JSON for programs."""

from __future__ import annotations

import json
import os
import shlex
from collections.abc import Iterator
from typing import NamedTuple

from ..driver.level import Level
from ..trial.command import Command
from ..trial.comparison import Output
from ..trial.outcome import Outcome, Row
from ..trial.trial import name_of

JSON_FORMAT = 1
_LISTED = 12  # relations that stayed in OCanren
_DEAR = 2.0  # times the original's build, above which a profile is worth a word
_WORDS = {
    Output.SAME: "same",
    Output.UNKNOWN: "cannot tell",
    Output.REORDERED: "same lines, other order",
    Output.DIFFERENT: "differs",
    Output.STOPPED: "stopped",
    Output.UNBUILT: "does not build",
}


class Advice(NamedTuple):
    command: Command
    profile: str | None

    def adopting(self, row: Row) -> list[str]:
        """The command that sets the project up as this row was, from the working folder."""
        assert row.level
        here, project = self.command.here, self.command.project
        between = [it for it in (here, *here.parents) if project in it.parents]
        # `init` takes the nearest project.
        is_nested = any((it / "dune-project").is_file() for it in between)
        profile = ["--profile", self.profile] if self.profile else []
        folder = [os.path.relpath(project)] if is_nested else []
        return ["ocanren-pd", "init", *row.level.flags, *profile, *folder]

    def path(self, in_workspace: str) -> str:
        return os.path.relpath(self.command.root / in_workspace)


def as_text(outcome: Outcome, advice: Advice) -> str:
    parts = [
        "\n".join(_table(outcome)),
        *[f"{name_of(it.level)}: {it.verdict.detail}" for it in outcome.levels if it.verdict[1]],
        "\n".join(_variations(outcome)),
        *outcome.notes,
        "\n".join(_leftovers(outcome, advice)),
        "\n".join(_conclusion(outcome, advice)),
    ]
    return "\n" + "\n\n".join(filter(None, parts)) + "\n"


def _table(outcome: Outcome) -> Iterator[str]:
    def cells(row: Row) -> list[str]:
        ratios = [outcome.speed_up(row), outcome.build_cost(row)] if row.level else [None, None]
        speed_up, cost = ("" if it is None else f"{it:.{int(it < 99.5)}f}x" for it in ratios)
        run = "" if row.run is None else f"{row.run:.2f} s"
        build = "" if row.build is None else f"{row.build:.1f} s"
        output = _WORDS[row.verdict.output] if row.level else ""
        return [name_of(row.level), output, run, speed_up, build, cost]

    head = ["level", "output", "run", "speed-up", "build", "cost"]
    rows = [head, *map(cells, [outcome.original, *outcome.levels])]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        padded = map(format, row, map("{}{}".format, "<<>>>>", widths))
        yield "   ".join(padded).rstrip()


def _variations(outcome: Outcome) -> Iterator[str]:
    if outcome.variations:
        yield "The output varies by itself, so this was not compared:"
        yield from (f"  {it}" for it in outcome.variations)


def _leftovers(outcome: Outcome, advice: Advice) -> Iterator[str]:
    """Those of the best level, or else of any."""
    row = outcome.best(Output.SAME) or outcome.best(*Output)
    if not (row and row.level and row.leftovers):
        return
    stay = "stay in OCanren, or parts of them do" if row.level.is_compiled else "stay as they are"
    yield f"With {name_of(row.level)}, these {stay}:"
    for path, line, name, reason in row.leftovers[:_LISTED]:
        yield f"  {advice.path(path)}:{line}: {name}: {reason}"
    if rest := row.leftovers[_LISTED:]:
        yield f"  and {len(rest)} more, which --report json lists"


def _conclusion(outcome: Outcome, advice: Advice) -> Iterator[str]:
    best, loose = outcome.best(Output.SAME), outcome.best(Output.SAME, Output.REORDERED)
    if loose and loose is not best and outcome.is_clearly_faster(loose):
        yield f"If the order of the lines does not matter: {shlex.join(advice.adopting(loose))}"
    if best is None:
        if outcome.best(Output.UNKNOWN):
            yield "Too much varies by itself to tell whether a level keeps the output."
        else:
            hint = " If only times or the like differ, --ignore them."
            yield "No level keeps the output." + hint * bool(outcome.best(Output.DIFFERENT))
        return
    if (
        best.level is Level.NATIVE
        and not advice.profile
        and (outcome.build_cost(best) or 0.0) > _DEAR
    ):
        yield "For a cheaper build, try again with --save-profile ocanren-pd.profile."
    if best.level is not Level.KEEP_ORDER:
        yield "On other inputs this level may give the answers in another order."
    gain = "is the fastest that keeps the output"
    if not outcome.is_clearly_faster(best):
        gain = "keeps the output, though it is not clearly faster here"
    yield f"The level with {name_of(best.level)} {gain}. To adopt it:"
    yield f"\n  {shlex.join(advice.adopting(best))}"


def as_json(outcome: Outcome, advice: Advice) -> str:
    """Spelled out, not derived from the classes: programs rely on these keys."""

    def times(row: Row) -> dict[str, object]:
        return {"run_seconds": _rounded(row.run), "build_seconds": _rounded(row.build)}

    def level(row: Row) -> dict[str, object]:
        return {
            "level": row.level and row.level.value,
            "output": row.verdict.output.value,
            "detail": row.verdict.detail,
            **times(row),
            "speed_up": _rounded(outcome.speed_up(row)),
            "build_cost": _rounded(outcome.build_cost(row)),
            "left_alone": [
                {"path": advice.path(path), "line": line, "name": name, "reason": reason}
                for path, line, name, reason in row.leftovers
            ],
        }

    best = outcome.best(Output.SAME)
    document = {
        "format": JSON_FORMAT,
        "original": times(outcome.original),
        "levels": [level(it) for it in outcome.levels],
        "variations": outcome.variations,
        "notes": outcome.notes,
        "profile": advice.profile,
        "best": best and best.level and best.level.value,
        "adopt": best and advice.adopting(best),
    }
    return json.dumps(document, indent=2) + "\n"


def _rounded(number: float | None) -> float | None:
    return number and round(number, 3)
