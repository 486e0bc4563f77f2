"""What a random file printed, and whether two such transcripts mean the same."""

import re
from collections import Counter
from dataclasses import dataclass, field

# Specializing may cost somewhat more. In large blocks it gets no factor, so that one more run of
# a `costly` expression shows however many there were.
_ALLOWED_FACTOR, _ALLOWED_WORDS = 2, 40_000
# More for all of a program's queries together: each file's first native goal probes OCanren.
NATIVE_START_UP = 80_000


@dataclass(frozen=True, slots=True)
class Fault:
    kind: str
    detail: str


@dataclass(slots=True)
class Section:
    """One query, or the start-up code between two."""

    label: str = "start-up"
    endless: bool = False
    lines: list[str] = field(default_factory=list)
    ending: str = "done"
    words: int = 0
    large: int = 0  # those of the words that are in large blocks

    def only(self, mark: str) -> Counter[str]:
        """The lines with that mark; with "", the effects."""
        marked = (it for it in self.lines if (it.split()[0] if it[:1] == "#" else "") == mark)
        return Counter(map(_renamed, marked) if mark == "#answer" else marked)


def parse(output: str) -> list[Section]:
    sections = [Section()]
    for line in output.splitlines():
        mark, _, rest = line.partition(" ")
        if mark in ("#ask", "#sample"):
            sections.append(Section(rest, endless=mark == "#sample"))
        elif mark in ("#done", "#cut", "#raised"):
            sections[-1].ending = "done" if mark == "#done" else line[1:]
            if mark == "#done":
                sections[-1].words, sections[-1].large = map(int, rest.split())
            sections.append(Section())
        else:
            sections[-1].lines.append(line)
    return sections


def compare(before: str, after: str, ordered: bool, spare_words: int = 0) -> Fault | None:
    """The first difference that the guarantees forbid."""
    old, new = parse(before), parse(after)
    if [it.label for it in old] != [it.label for it in new]:
        return Fault("effects", "other queries ran")
    whole = True  # how far a search got before it stopped depends on its order, and so do totals
    for one, other in zip(old, new, strict=True):
        stopped = one.ending != "done"
        if not ordered and (one.endless or (stopped and other.ending != "done")):
            whole = False
            if "Stack_overflow" not in other.ending or one.ending == other.ending:
                continue
        if one.ending != other.ending:
            kind = "exception" if "raised" in one.ending + other.ending else "answers"
            return Fault(kind, f"{one.label}: {one.ending} became {other.ending}")
        for kind, mark in (("answers", "#answer"), ("effects", ""), ("effects", "#total")):
            lost, added = one.only(mark) - other.only(mark), other.only(mark) - one.only(mark)
            if (lost or added) and (whole or mark != "#total"):
                return Fault(kind, f"{one.label}: lost {_some(lost)}, added {_some(added)}")
        if ordered and one.lines != other.lines:
            was, now = next(it for it in zip(one.lines, other.lines, strict=True) if it[0] != it[1])
            return Fault("order", f"{one.label}: {now!r} came in place of {was!r}")
        spare_words -= max(0, other.words - _ALLOWED_FACTOR * one.words - _ALLOWED_WORDS)
        if spare_words < 0 or other.large - one.large > _ALLOWED_WORDS:
            return Fault("allocation", f"{one.label}: {one.words} words became {other.words}")
    return None


def _renamed(answer: str) -> str:
    """Which branch gets which name from a supply depends on their order."""
    names: dict[str, int] = {}
    return re.sub(
        r'"(g\d+)_\d+"', lambda it: f"{it[1]}.{names.setdefault(it[0], len(names))}", answer
    )


def _some(lines: Counter[str]) -> str:
    shown = [f"{count} of {line[:80]!r}" for line, count in list(lines.items())[:2]]
    return " and ".join(shown) or "nothing"
