"""Runs one query before and after, and compares the transcripts that `probe.ml` writes."""

import os
import subprocess
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

TURNS, LINES, RATION = 120, 300, 30  # suspensions, lines of output, and minor collections
PATIENCE = 100  # how many times as much of each the optimized program may take
GAVE_UP = "out of stack or of its ration of memory"
# Parts of the exceptions that the programs raise as they are written.
EXPECTED = ["seven", "Not_found", "Not_a_value", "Stream.hd", "should not happen", "Assert_failure"]


@dataclass(frozen=True, slots=True)
class Transcript:
    lines: list[str]
    error: str | None

    def has(self, start: str) -> bool:
        """Whether such a line came after start-up."""
        begun = self.lines.index("start ") if "start " in self.lines else len(self.lines)
        return any(it.startswith(start) for it in self.lines[begun:])


@dataclass(frozen=True, slots=True)
class Query:
    program: int
    number: int

    def run(
        self,
        executable: Path,
        style: str,
        runtime: str | None = None,
        turns: int = TURNS,
        lines: int = LINES,
        ration: int | None = None,
    ) -> Transcript:
        """`runtime` is for an optimized executable."""
        ration = ration or (RATION * PATIENCE if runtime else RATION)
        seconds = 20 if runtime else 1
        args = [executable, *map(str, [self.program, self.number, style, turns, lines, ration])]
        env = {**os.environ, "OCANREN_PD_RUNTIME": runtime or ""}
        try:
            done = subprocess.run(args, capture_output=True, env=env, timeout=seconds, check=False)
        except subprocess.TimeoutExpired:
            return Transcript([], f"still running after {seconds} s")
        error = done.stderr.decode(errors="replace").strip() or None
        if done.returncode:
            error = GAVE_UP if done.returncode == 3 else f"exit status {done.returncode}: {error}"
        return Transcript(done.stdout.decode(errors="replace").splitlines(), error)


def _difference(before: list[str], after: list[str], error: str | None) -> str | None:
    for number, (old, new) in enumerate(zip_longest(before, after), 1):
        if old != new:
            return f"line {number}: {old!r:.300} BECAME {new or error!r:.300}"
    return error


def _accident(after: Transcript) -> str | None:
    """What is wrong in any order: a crash, or an exception that is not the program's."""
    raised = [it for it in after.lines if it.startswith("raises")]
    strange = [it for it in raised if not any(known in it for known in EXPECTED)]
    return strange[0] if strange else None if after.error == GAVE_UP else after.error


def exactly(query: Query, original: Path, optimized: Path, runtime: str) -> tuple[str, str | None]:
    """How the query was compared, and the fault if there is one."""
    before = query.run(original, "exact")
    if before.error:
        return "unusable", None
    after = query.run(optimized, "exact", runtime)
    return "bytes", _difference(before.lines, after.lines, after.error)


def loosely(query: Query, original: Path, optimized: Path) -> tuple[str, str | None]:
    """As `exactly`, for what `--native` keeps. The original's run shows what that is."""
    before = query.run(original, "loose")
    if before.error:
        return "unusable", None
    finished = before.has("counter") and not before.has("raises")
    if before.has("effect") and not before.has("caller sees the order"):
        # Where the original ran out of turns, the other has to get at least as far.
        lines = LINES if before.has("counter") else len(before.lines)
        after = query.run(optimized, "loose", "strict", TURNS * PATIENCE, lines)
        return "sequence", _difference(before.lines, after.lines, after.error)
    if before.has("caller") or not finished:
        return "unspecified", _accident(query.run(optimized, "loose", "strict", ration=RATION))
    after = query.run(optimized, "loose", "strict", TURNS * PATIENCE)
    return "multiset", _difference(sorted(before.lines), sorted(after.lines), after.error)
