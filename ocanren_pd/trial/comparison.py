"""Whether a run gave what the original gives, apart from what varies by itself."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import reduce
from itertools import zip_longest
from operator import and_
from os.path import commonprefix
from typing import NamedTuple

from .process import Run

_STREAMS = ("standard output", "standard error")
_DUNES_OWN = re.compile(r"\r?Done: +\d+[/%][^\r\n]*\(jobs: \d+\)(?: *\r)*")
_EXCERPT = re.compile(r"^(?:(?:[-\d ]*\| .*|\.\.\.)\n){4,}", re.M)
_TIME = re.compile(r" *(?:\d+(?:\.\d+)? ?(?:[mnuµ]?s|sec|seconds?)\b|\d+\.\d+(?:e[-+]?\d+)?)")
_ANY = "…"
_SHOWN = 100  # characters of a line


class Output(Enum):
    """How a level did, from the best to the worst. The value is its name in reports."""

    SAME = "same"
    UNKNOWN = "unknown"  # the original's output varies too much to tell
    REORDERED = "reordered"
    DIFFERENT = "different"
    STOPPED = "stopped"
    UNBUILT = "unbuilt"


class Verdict(NamedTuple):
    output: Output
    detail: str = ""


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=lambda it: list(Output).index(it.output))


class _Line(NamedTuple):
    """With an `end`, anything may stand between the two."""

    start: str
    end: str | None = None

    def fits(self, line: str) -> bool:
        if self.end is None:
            return line == self.start
        return line.startswith(self.start) and line[len(self.start) :].endswith(self.end)

    def __str__(self) -> str:
        return self.start if self.end is None else f"{self.start}{_ANY}{self.end}"


@dataclass(frozen=True, slots=True)
class _Stream:
    """What all runs of the original printed on one stream."""

    name: str
    lines: list[_Line]
    times: bool  # they vary, so none is compared
    unordered: bool = False
    incomplete: bool = False  # other lines come and go

    def variations(self) -> Iterable[str]:
        loose = sum(it.end is not None for it in self.lines)
        found = {
            "times and other numbers with a decimal point": self.times,
            "the order of lines": self.unordered,
            "lines that only some runs print": self.incomplete,
            f"a part of {loose} of its {len(self.lines)} lines": loose,
        }
        return (f"on {self.name}, {what}" for what, varies in found.items() if varies)

    def judge(self, printed: list[str]) -> Verdict:
        lines = _timeless(printed) if self.times else printed
        pairs = enumerate(zip_longest(self.lines, lines))
        wrong = next((at for at, (a, b) in pairs if a is None or b is None or not a.fits(b)), None)
        if wrong is None or (self.incomplete and _in_order(map(str, self.lines), lines)):
            return Verdict(Output.SAME)
        fixed = Counter(it.start for it in self.lines if it.end is None)
        missing, rest = fixed - Counter(lines), Counter(lines) - fixed
        loose = [it for it in self.lines if it.end is not None]
        filled = rest.total() == len(loose) and all(any(map(it.fits, rest)) for it in loose)
        if not missing and (filled or self.incomplete):
            return Verdict(Output.SAME if self.unordered else Output.REORDERED)
        if missing and (self.incomplete or self.unordered):
            return Verdict(Output.DIFFERENT, f"{self.name} lacks {_quoted([*missing], 0)}")
        was, now = [*map(str, self.lines)], lines
        skip = max(0, len(commonprefix([*was[wrong:][:1], *now[wrong:][:1]])) - _SHOWN // 2)
        skip *= wrong < min(len(was), len(now))
        detail = f"line {wrong + 1} of {self.name} was\n  {_quoted(was, wrong, skip)}\nand is now"
        return Verdict(Output.DIFFERENT, f"{detail}\n  {_quoted(now, wrong, skip)}")


class Expectation:
    def __init__(self, runs: Sequence[Run], ignored: Sequence[re.Pattern[str]]) -> None:
        """`runs` are the original's. What matches an `ignored` pattern is not compared."""
        self._ignored, self._statuses = ignored, sorted({it.status for it in runs})
        each = list(zip(*map(self._lines, runs), strict=True))
        self._streams = [_learned(*it) for it in zip(_STREAMS, each, strict=True)]
        self.variations = [it for stream in self._streams for it in stream.variations()]
        self.variations += ["the exit status"] * (len(self._statuses) > 1)
        self.is_rough = len(self.variations) > sum(it.times for it in self._streams)
        printing = [it for it, lines in zip(self._streams, each, strict=True) if any(lines)]
        self.is_silent = not printing
        self._is_blind = len(self._statuses) > 1 or any(
            any(it.variations()) and not re.search(r"\w", "".join(map(str, it.lines)))
            for it in printing[:1]
        )

    def judge(self, run: Run) -> Verdict:
        if run.stopped:
            return Verdict(Output.STOPPED, run.stopped)
        if run.status not in self._statuses:
            detail = f"it ends with {ending(run.status)}, not {ending(self._statuses[0])}"
            return Verdict(Output.DIFFERENT, "\n".join([detail, *last_words(run)]))
        verdicts = map(_Stream.judge, self._streams, self._lines(run))
        return worst([Verdict(Output.UNKNOWN if self._is_blind else Output.SAME), *verdicts])

    def _lines(self, run: Run) -> tuple[list[str], list[str]]:
        def lines(text: str) -> list[str]:
            found = text.split("\n") if text else []
            for pattern in self._ignored:
                found = [pattern.sub(_ANY, it) for it in found]
            return found

        return lines(_text(run.out)), lines(_DUNES_OWN.sub("", _text(run.err)))


def ending(status: int) -> str:
    return f"signal {-status}" if status < 0 else f"exit status {status}"


def last_words(run: Run, count: int = 12) -> list[str]:
    """The end of what it printed, indented, and without the compiler's long excerpts."""
    text = _DUNES_OWN.sub("", _text(run.err)).strip() or _text(run.out).strip()
    text = _EXCERPT.sub("", text)
    return [f"  {it[: 2 * _SHOWN]}" for it in text.splitlines()[-count:]]


def _learned(name: str, runs: Sequence[list[str]]) -> _Stream:
    timeless = [_timeless(it) for it in runs]
    times = _shared(timeless).total() > _shared(runs).total()
    runs = timeless if times else runs
    first, shared = runs[0], _shared(runs)
    if all(len(it) == shared.total() for it in runs):
        return _Stream(name, [*map(_Line, first)], times, any(it != first for it in runs))
    if all(len(it) == len(first) for it in runs):
        lines = [_common(it) for it in zip(*runs, strict=True)]
        if sum(it.end is None for it in lines) == shared.total():  # no line has moved
            return _Stream(name, lines, times)
    kept = []
    for line in first:
        shared[line] -= 1
        kept += [line] * (shared[line] >= 0)
    unordered = not all(_in_order(kept, it) for it in runs)
    return _Stream(name, [*map(_Line, kept)], times, unordered, incomplete=True)


def _shared(runs: Iterable[list[str]]) -> Counter[str]:
    return reduce(and_, map(Counter, runs))


def _common(lines: Sequence[str]) -> _Line:
    """The whole words with which all start, and those with which all end."""
    if len(set(lines)) == 1:
        return _Line(lines[0])
    start = re.sub(r"\w*\s*\Z", "", commonprefix(lines))
    end = commonprefix([it[len(start) :][::-1] for it in lines])[::-1]
    return _Line(start, re.sub(r"\A\w*", "", end))


def _timeless(lines: list[str]) -> list[str]:
    return [_TIME.sub(f" {_ANY}", it) for it in lines]


def _in_order(some: Iterable[str], lines: Iterable[str]) -> bool:
    rest = iter(lines)
    return all(it in rest for it in some)


def _quoted(lines: Sequence[str], index: int, skip: int = 0) -> str:
    if index >= len(lines) or (index == len(lines) - 1 and not lines[index]):
        return "(the end)"
    line = lines[index]
    return f"{_ANY * bool(skip)}{line[skip:][:_SHOWN]}{_ANY * (len(line) > skip + _SHOWN)}"


def _text(data: bytes) -> str:
    return data.decode(errors="surrogateescape")
