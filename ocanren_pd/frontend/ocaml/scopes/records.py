"""Which record type a label belongs to.

OCaml chooses among namesakes by the other labels and by the type that it expects, and that type
need not even be in scope. We know no types, so all the declarations in sight have to agree.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeAlias

from ....files.lexer import tokens
from ..syntax.nodes import Path
from .scope import Entity, Key, Label, Scope

Shape: TypeAlias = tuple[tuple[str, bool], ...]  # each label in order, and whether it is mutable
_REF: Shape = (("contents", True),)


@dataclass(eq=False, slots=True)
class Records(Entity):
    """The record types in the files that a module can see. The outermost scope holds it."""

    texts: Callable[[], Iterable[str]] = tuple
    _shapes: dict[str, set[Shape]] = field(default_factory=dict)

    def having(self, label: str) -> set[Shape]:
        if label not in self._shapes:
            shapes = [_REF, *(it for text in self.texts() if label in text for it in _shapes(text))]
            self._shapes[label] = {it for it in shapes if label in dict(it)}
        return self._shapes[label]


RECORDS: Key = (Records, "")


def may_be_mutable(scope: Scope, name: str) -> bool:
    """Of the field of a record whose type we do not know."""
    label = scope.resolve(Label, (name,))
    return label.mutable or any(dict(it)[name] for it in _having(scope, name))


def labels_of(scope: Scope, module: Path, names: Sequence[str]) -> tuple[Label, ...] | None:
    """Those of a record that has just `names`. None if it may be mutable, or in another order."""
    labels = tuple(scope.resolve(Label, (*module, name)) for name in names)
    if not all(it.known for it in labels):
        return None
    candidates = [*labels, *([] if module else scope.namesakes(Label, names[0]))]
    record = next((it.record for it in candidates if it.record.keys() == set(names)), None)
    if record is None or any(it.mutable for it in record.values()):
        return None
    rivals = {it for it in _having(scope, names[0]) if dict(it).keys() == set(names)}
    own = tuple((name, False) for name in record)
    return tuple(record[name] for name in names) if rivals <= {own} else None


def _having(scope: Scope, label: str) -> set[Shape]:
    records = scope.find(*RECORDS)
    return records.having(label) if isinstance(records, Records) else set()


@lru_cache(maxsize=64)
def _shapes(text: str) -> list[Shape]:
    return list(_declared(["", "", *(it.text for it in tokens(text) if it.kind != "comment")]))


def _declared(words: Sequence[str]) -> Iterator[Shape]:
    """By words, because the file may be in any syntax."""
    opened: list[list[tuple[str, bool]]] = []
    objects = 0  # the methods of an object type look like labels
    for index, word in enumerate(words):
        if word == "{":
            objects = 0
            opened.append([])
        elif word == "}" and opened:
            yield tuple(opened.pop())
        elif word in ("<", ">") and words[index - 1] != "[":
            objects += 1 if word == "<" else -1
        elif word == ":" and opened and not objects and words[index - 2] in ("{", ";", "mutable"):
            opened[-1].append((words[index - 1], words[index - 2] == "mutable"))
