"""What is being worked on, for a line on the terminal and for the message after Ctrl-C."""

from __future__ import annotations

import os
import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

from ..driver.progress import listening
from . import console

_T = TypeVar("_T")
_DELAY, _PERIOD = 1.0, 0.2  # seconds; a short run shows nothing


@dataclass(slots=True)
class Board:
    done: int = 0
    total: int = 0  # files
    own: str = ""  # the work of this process
    of_workers: Callable[[], list[str]] = field(default=list)

    def post(self, work: str) -> None:
        self.own = work

    def at_work(self) -> list[str]:
        return [work for work in (self.own, *self.of_workers()) if work]


BOARD = Board()


@contextmanager
def working_on(path: str, post: Callable[[str], None] = BOARD.post) -> Iterator[None]:
    """Post the file, and then each of its entries as the pipeline comes to it."""
    post(path)
    try:
        with listening(lambda name, at: post(f"{name} ({at.path}:{at.line})")):
            yield
    finally:
        post("")


def counted(results: Iterable[_T], total: int) -> Iterator[_T]:
    BOARD.done, BOARD.total = 0, total
    for result in results:
        BOARD.done += 1
        yield result


@contextmanager
def shown(wanted: bool) -> Iterator[None]:
    """Keep a line on the terminal up to date. A timer does it, as a thread and `fork` clash."""
    if not (wanted and os.isatty(2)) or os.environ.get("TERM") == "dumb":
        yield
        return
    signal.signal(signal.SIGALRM, lambda *_: console.status(_line()))
    signal.setitimer(signal.ITIMER_REAL, _DELAY, _PERIOD)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        console.status("")


def _line() -> str:
    work = BOARD.at_work()
    if not work:
        return ""
    count = f"{BOARD.done}/{BOARD.total} files, " if BOARD.total > 1 else ""
    return f"{count}working on {', '.join(work)}"
