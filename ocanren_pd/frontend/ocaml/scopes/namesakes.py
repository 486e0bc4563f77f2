"""Which type a label or a constructor belongs to.

OCaml chooses among namesakes by the other labels and by the type that it expects, and that type
need not even be in scope. We know no types, so all the declarations in sight have to agree.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeAlias

from ....files.lexer import tokens
from ..syntax.nodes import Path
from .scope import Constructor, Entity, Key, Label, Scope

Shape: TypeAlias = tuple[tuple[str, bool], ...]  # each label in order, and whether it is mutable
_REF: Shape = (("contents", True),)
_AFTER_TYPES = {"let", "in", "fun", "function", "match", "val", "module", "end", "class"}


@dataclass(eq=False, slots=True)
class Declared(Entity):
    """The types in the files that a module can see. The outermost scope holds it."""

    modules: Callable[[], Iterable[Sequence[str]]] = tuple  # the text of each, and its interface's
    _shapes: dict[str, set[Shape]] = field(default_factory=dict)
    _counts: dict[str, int] = field(default_factory=dict)

    def having(self, label: str) -> set[Shape]:
        if label not in self._shapes:
            texts = [text for module in self.modules() for text in module if label in text]
            shapes = [_REF, *(it for text in texts for it in _shapes(text))]
            self._shapes[label] = {it for it in shapes if label in dict(it)}
        return self._shapes[label]

    def count(self, constructor: str) -> int:
        """At most so many types have it."""
        if constructor not in self._counts:
            self._counts[constructor] = sum(
                max(
                    (_constructors(it)[constructor] for it in texts if constructor in it), default=0
                )
                for texts in self.modules()
            )
        return self._counts[constructor]


DECLARED: Key = (Declared, "")


def may_be_namesake(scope: Scope, path: Path) -> bool:
    """Whether a constructor may be another than `path` resolves to, if a type is expected."""
    entity, declared = scope.resolve(Constructor, path), scope.find(*DECLARED)
    if path[1:]:
        return entity.has_namesake
    own = entity.known and not entity.library
    count = declared.count(path[0]) if isinstance(declared, Declared) else 0
    return scope.has_rivals(entity) or count > own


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
    declared = scope.find(*DECLARED)
    return declared.having(label) if isinstance(declared, Declared) else set()


def _words(text: str) -> list[str]:
    return ["", "", *(it.text for it in tokens(text) if it.kind != "comment"), ""]


@lru_cache(maxsize=1024)
def _constructors(text: str) -> Counter[str]:
    """By words, so it may count too many."""
    words, found, in_type = _words(text), Counter[str](), False
    for before, word, after in zip(words, words[1:], words[2:], strict=False):
        in_type = word == "type" or (in_type and word not in _AFTER_TYPES)
        starts = in_type and (before.endswith(("=", "|")) or before == "private")
        if (starts or before == "exception") and word[:1].isupper() and after != ".":
            found[word] += 1
    return found


@lru_cache(maxsize=64)
def _shapes(text: str) -> list[Shape]:
    return list(_declared(_words(text)))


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
