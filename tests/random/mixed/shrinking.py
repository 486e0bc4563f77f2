"""Makes a failing program smaller, by dropping goals and the definitions that nothing mentions."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from tests.random.mixed.text import CLOSE, OPEN, Case, Item

WIDTH = 10  # candidates in one build

Span = tuple[int, int, int]  # which text of the case, and a range in it


def _texts(case: Case) -> list[str]:
    return [*[it.text for it in case.lower + case.upper], *case.queries]


def _with_texts(case: Case, texts: list[str]) -> Case:
    items = [replace(it, text=new) for it, new in zip(case.lower + case.upper, texts, strict=False)]
    cut = len(case.lower)
    return Case(tuple(items[:cut]), tuple(items[cut:]), tuple(texts[len(items) :]))


def _spans(case: Case) -> list[Span]:
    """The goals that are still marked, largest first."""
    spans = []
    for index, text in enumerate(_texts(case)):
        starts = []
        for mark in re.finditer(f"[{OPEN}{CLOSE}]", text):
            if mark[0] == OPEN:
                starts.append(mark.start())
            else:
                spans.append((index, starts.pop(), mark.end()))
    return sorted(spans, key=lambda it: it[1] - it[2])


def _settled(case: Case, dropped: Sequence[Span], kept: Sequence[Span] = ()) -> Case:
    """With `success` for the goals in `dropped`, and with those in `kept` no longer marked."""
    texts = [list(it) for it in _texts(case)]
    for index, start, end in kept:
        texts[index][start] = texts[index][end - 1] = ""
    for index, start, end in sorted(dropped, key=lambda it: it[2] - it[1]):
        texts[index][start:end] = ["success", *[""] * (end - start - 1)]
    case = _with_texts(case, ["".join(it) for it in texts])
    return _pruned(case) if dropped else case


def _pruned(case: Case) -> Case:
    later = " ".join(case.queries)

    def needed(items: tuple[Item, ...]) -> tuple[Item, ...]:
        nonlocal later
        kept = []
        for item in reversed(items):
            if not item.names or any(re.search(rf"\b{it}\b", later) for it in item.names):
                kept.append(item)
                later += item.text
        return tuple(reversed(kept))

    upper = needed(case.upper)
    return Case(needed(case.lower), upper, case.queries)


def shrunk(case: Case, fail: Callable[[list[Case]], list[bool]], rounds: int) -> Case:
    """`fail` says which of some cases still fail. It is called twice a round."""
    if fail([_pruned(case)])[0]:
        case = _pruned(case)
    for _ in range(rounds):
        spans = _spans(case)[:WIDTH]
        if not spans:
            break
        failing = fail([_settled(case, [it]) for it in spans])
        spare = [it for it, fails in zip(spans, failing, strict=True) if fails]
        needed = [it for it in spans if it not in spare]
        together = [_settled(case, spare[:count], needed) for count in range(len(spare) + 1)]
        failing = [True, True, *fail(together[2:])][: len(together)]
        case = [it for it, fails in zip(together, failing, strict=True) if fails][-1]
    return case
