"""Telling whoever listens which entry is being worked on. It never affects the output."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from ..errors import Location

Listener: TypeAlias = Callable[[str, Location], None]

# Not local to a thread, because the pipeline runs on one of its own.
_listeners: list[Listener] = []


def announce(name: str, location: Location) -> None:
    for listener in _listeners:
        listener(name, location)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
