"""OCaml's scopes. Every path resolves to an entity, and entities are compared by identity.

A name that we find no definition for resolves to an opaque entity. That is the same one wherever
the same unreadable modules are open, so "means the same here" can be asked of any name.
"""

from __future__ import annotations

import os
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import TypeAlias, TypeVar

from ..syntax.nodes import Binding, Path

LIBRARY = os.path.join(os.path.dirname(__file__), "library.ml")


@dataclass(eq=False, slots=True)
class Entity:
    path: Path  # from the outermost module; for an unresolved name, as it was written
    known: bool = True


@dataclass(eq=False, slots=True)
class Global(Entity):
    """A value of a module."""

    binding: Binding | None = None
    scope: Scope | None = None  # of the binding's value
    recursive: bool = False
    primitive: str = ""
    sealed: Global | None = None  # what a signature with abstract types shows as this


@dataclass(eq=False, slots=True)
class Constructor(Entity):
    plain: bool = False  # it has a field that cannot be logical, such as an int
    opaque: bool = False  # its fields may differ in type from use to use, or its name may lie
    arity: int | None = None
    library: bool = False
    _twin: Constructor | None = None

    def or_namesake(self) -> Constructor:
        """Stands for whichever of this name the type checker picks. No path resolves to it."""
        self._twin = self._twin or replace(self, library=False)
        return self._twin


@dataclass(eq=False, slots=True)
class Label(Entity):
    mutable: bool = True


@dataclass(eq=False, slots=True)
class Type(Entity):
    pass


@dataclass(eq=False, slots=True)
class Signature(Entity):
    """What a module type lets through. An `Unread` among its keys stands for more."""

    keys: dict[Key, Signature | None] = field(default_factory=dict)
    abstract: bool = False


@dataclass(eq=False, slots=True)
class Unread(Entity):
    """Stands for the members of a module that we cannot read."""

    members: dict[Key, Entity] = field(default_factory=dict)


Kind = TypeVar("Kind", bound=Entity)
Key: TypeAlias = tuple[type[Entity], str]
Members: TypeAlias = dict[Key, Entity]
UNREAD: Key = (Unread, "")


@dataclass(eq=False, slots=True)
class Module(Entity):
    load: Callable[[], Members] | None = None  # a file is read when it is first looked into
    functor: Callable[[Module, Path], Module] | None = None
    _members: Members | None = None
    _missing: Members = field(default_factory=dict)

    @property
    def members(self) -> Members:
        if self._members is None:
            self._members = {UNREAD: Unread(self.path)}  # also what a cycle of files sees
            if self.load:
                self._members = self.load()
        return self._members

    def member(self, kind: type[Kind], name: str) -> Kind:
        found = self.members.get((kind, name))
        if found is None:
            found = self._missing.setdefault((kind, name), kind((*self.path, name), known=False))
        assert isinstance(found, kind)
        return found


def structure(path: Path, members: Members) -> Module:
    return Module(path, _members=members)


class Scope:
    """The scopes of one structure share a history, so a thousand of them cost no more than one."""

    __slots__ = ("_history", "_inner", "_parent", "_time")

    def __init__(self, parent: Scope | None = None) -> None:
        self._parent = parent
        self._history: dict[Key, list[tuple[int, Entity]]] = {}
        self._time = 0
        self._inner: dict[tuple[Path, str], Scope] = {}

    def define(self, members: Mapping[Key, Entity]) -> Scope:
        """The scope after one more item. Call it on the latest scope of a structure only."""
        later = Scope(self._parent)
        later._history, later._time = self._history, self._time + 1
        for key, entity in members.items():
            self._history.setdefault(key, []).append((later._time, entity))
        return later

    def opened(self, path: Path, alias: str = "") -> Scope:
        """Inside `let open path in`, or `let module alias = path in`."""
        if (path, alias) not in self._inner:
            module = self.resolve(Module, path)
            members: Members = {(Module, alias): module} if alias else module.members
            self._inner[path, alias] = Scope(self).define(members)
        return self._inner[path, alias]

    def _definitions(self, key: Key) -> Iterator[tuple[tuple[int, int], Entity]]:
        """Newest first, each with its age."""
        scope: Scope | None = self
        depth = 0
        while scope:
            history = scope._history.get(key, ())
            for index in range(bisect_right(history, scope._time, key=itemgetter(0)), 0, -1):
                yield (depth, -history[index - 1][0]), history[index - 1][1]
            scope, depth = scope._parent, depth + 1

    def find(self, kind: type[Entity], name: str) -> Entity | None:
        return next(self._definitions((kind, name)), (0, None))[1]

    def has_rivals(self, entity: Entity) -> bool:
        """Whether another of the user's constructors or labels has the name of `entity`."""
        return any(
            other is not entity and not (isinstance(other, Constructor) and other.library)
            for _, other in self._definitions((type(entity), entity.path[-1]))
        )

    def opens_unread(self) -> bool:
        return any(unread.path for _, unread in self._definitions(UNREAD))

    def is_doubtful(self, kind: type[Entity], name: str) -> bool:
        """Whether a module that we cannot read was opened after `name` was defined."""
        defined, unread = (next(self._definitions(key), None) for key in ((kind, name), UNREAD))
        return bool(defined and unread and unread[0] < defined[0] and unread[1].path)

    def resolve(self, kind: type[Kind], path: Path) -> Kind:
        if len(path) > 1:
            return self.resolve(Module, path[:-1]).member(kind, path[-1])
        found = self.find(kind, path[0])
        if found is None:
            unread = self.find(*UNREAD)
            assert isinstance(unread, Unread)
            found = unread.members.setdefault((kind, path[0]), kind(path, known=False))
        assert isinstance(found, kind)
        return found


def empty_scope() -> Scope:
    return Scope().define({UNREAD: Unread(())})
