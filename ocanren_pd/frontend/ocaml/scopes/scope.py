"""OCaml's scopes. Every path resolves to an entity, and entities are compared by identity.

A name that we find no definition for, or that a module which we know only in part may have
redefined, resolves to an opaque entity. That is the same one wherever the same such modules are
open over the same definition, so "means the same here" can be asked of any name.
"""

from __future__ import annotations

import os
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import takewhile
from operator import itemgetter
from typing import TypeAlias, TypeVar

from ..syntax.nodes import Binding, Path
from .names import listing

LIBRARY = os.path.join(os.path.dirname(__file__), "library.ml")
# Nothing could be read after an unread `open` unless we assumed that it leaves these alone.
_ASSUMED = frozenset(
    {"===", "=/=", "&&&", "|||", "?&", "?|", "!!", "%", "%<", "!<", "@@", "|>", "conde", "delay"}
    | {"success", "failure", "call_fresh", "inj", "wc", "only_head", "condo2", "Some", "None"}
)


@dataclass(eq=False, slots=True)
class Entity:
    path: Path  # from the outermost module; for an unresolved name, as it was written
    known: bool = True
    uncertain: bool = field(default=False, kw_only=True)  # only OCanren 0.2 has it
    has_namesake: bool = field(default=False, kw_only=True)  # earlier in a module that it is in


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
    extends: bool = False  # it is an exception, or was added to another extensible type
    arity: int | None = None
    inline: bool = False  # its fields have labels, as in `C of { x : t }`
    unboxed: bool = False  # it takes no memory of its own
    library: bool = False
    _twin: Constructor | None = None

    def or_namesake(self) -> Constructor:
        """Stands for whichever of this name the type checker picks. No path resolves to it."""
        self._twin = self._twin or replace(self, library=False)
        return self._twin


@dataclass(eq=False, slots=True)
class Label(Entity):
    mutable: bool = True
    unboxed: bool = False  # its record is no block of values: it is its one field, or all floats
    position: int = 0  # it grows in the order of a record's declaration, which is that of memory
    record: dict[str, Label] = field(default_factory=dict)  # all the labels of its declaration


@dataclass(eq=False, slots=True)
class Type(Entity):
    labelled: bool = False  # it may be a function with labels


@dataclass(eq=False, slots=True)
class Signature(Entity):
    """What a module type lets through. An `Unread` among its keys stands for more."""

    keys: dict[Key, Signature | None] = field(default_factory=dict)
    abstract: bool = False
    # Constructors and labels that are private, or that it declares more than once.
    unsure: set[Key] = field(default_factory=set)


@dataclass(eq=False, slots=True)
class Bound(Entity):
    """Marks a module name that the text around binds, as opposed to one that an `open` brings."""


@dataclass(eq=False, slots=True)
class Unread(Entity):
    """Stands for the members of a module that we cannot read."""

    members: dict[tuple[Key, Entity | None], Entity] = field(default_factory=dict)

    def may_define(self, key: Key, hidden: Entity | None) -> bool:
        if isinstance(hidden, Module):
            return not (hidden.load or hidden.path[0] == "OCanren" or hidden.path == ("Stdlib",))
        return not (hidden and key[1] in _ASSUMED and hidden.path[0] in ("OCanren", "Stdlib"))

    def over(self, key: Key, hidden: Entity | None) -> Entity:
        """What a name means that is either this module's, or else `hidden`."""
        if (key, hidden) not in self.members:
            entity = key[0]((key[1],), known=False)
            if isinstance(hidden, Constructor):
                entity = replace(hidden, path=entity.path, known=False, _twin=None)
            elif key[0] is Module and not hidden and (type(self) is Partial or self is _NOWHERE):
                entity = Module(entity.path, known=False, _members=listed((*self.path, key[1])))
            self.members[key, hidden] = entity
        return self.members[key, hidden]


@dataclass(eq=False, slots=True)
class Partial(Unread):
    """Stands for members that we do not model, but whose possible names we know."""

    has: Callable[[Key], bool] = bool

    def may_define(self, key: Key, hidden: Entity | None) -> bool:
        return self.has(key)


Kind = TypeVar("Kind", bound=Entity)
Key: TypeAlias = tuple[type[Entity], str]
Members: TypeAlias = dict[Key, Entity]
UNREAD: Key = (Unread, "")
PARTIAL: Key = (Partial, "")


def listed(path: Path) -> Members | None:
    """The members of a library's module, if we have a list of their names."""
    if (words := listing().get(".".join(path))) is None:
        return None
    prefixes: dict[type[Entity], str] = {Type: "type:", Label: "label:"}
    return {PARTIAL: Partial(path, has=lambda key: prefixes.get(key[0], "") + key[1] in words)}


def include(members: Members, new: Members, path: Path) -> None:
    """Add `new` to a structure's `members`. Those that it may redefine become opaque."""
    for marker in (UNREAD, PARTIAL):
        if isinstance(unread := new.get(marker), Unread):
            for key, old in members.items():
                if not isinstance(old, Unread) and unread.may_define(key, old):
                    members[key] = key[0]((*path, key[1]), known=False)
    for key, entity in new.items():
        if key[0] in (Constructor, Label) and members.get(key, entity) is not entity:
            entity.has_namesake |= entity.path[0] != "OCanren"  # our model of it is shared
    first, second = members.get(PARTIAL), new.get(PARTIAL)
    members.update(new)
    if isinstance(first, Partial) and isinstance(second, Partial):
        members[PARTIAL] = Partial(path, has=lambda key: first.has(key) or second.has(key))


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
            found = self._missing.get((kind, name))
        if found is None:
            found = self._missing[kind, name] = kind((*self.path, name), known=False)
            if isinstance(found, Module) and PARTIAL in self.members:
                found._members = listed(found.path)
        assert isinstance(found, kind)
        return found


def bound(modules: Members) -> Members:
    """What the scope gains where the text itself gives `modules` their names."""
    return modules | {(Bound, name): Bound((name,)) for _, name in modules}


def structure(path: Path, members: Members) -> Module:
    return Module(path, _members=members)


class Scope:
    """The scopes of one structure share a history, so a thousand of them cost no more than one."""

    __slots__ = ("_history", "_inner", "_parent", "_resolved", "_time")

    def __init__(self, parent: Scope | None = None) -> None:
        self._parent = parent
        self._history: dict[Key, list[tuple[int, Entity]]] = {}
        self._time = 0
        self._resolved: dict[Key, Entity] = {}
        self._inner: dict[tuple[Path, str], Scope] = {}

    def define(self, members: Mapping[Key, Entity]) -> Scope:
        """The scope after one more item. Call it on the latest scope of a structure only."""
        later = Scope(self._parent)
        later._history, later._time = self._history, self._time + 1
        for key, entity in members.items():
            self._history.setdefault(key, []).append((later._time, entity))
        return later

    def defined_since(self, earlier: Scope) -> list[tuple[Key, Entity]]:
        """What the items of one structure have brought into scope, from `earlier` to here."""
        histories = self._history.items()
        return [(key, it) for key, all_ in histories for time, it in all_ if time > earlier._time]

    def opened(self, path: Path, alias: str = "") -> Scope:
        """Inside `let open path in`, or `let module alias = path in`."""
        if (path, alias) not in self._inner:
            module = self.resolve(Module, path)
            members = bound({(Module, alias): module}) if alias else module.members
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
        """The last definition that we can see, whatever may have been opened since."""
        return next(self._definitions((kind, name)), (0, None))[1]

    def namesakes(self, kind: type[Kind], name: str) -> list[Kind]:
        """Every definition that we can see, newest first."""
        return [it for _, it in self._definitions((kind, name)) if isinstance(it, kind)]

    def has_rivals(self, entity: Entity) -> bool:
        """Whether another of the user's constructors or labels has the name of `entity`."""
        return any(
            other is not entity and not (isinstance(other, Constructor) and other.library)
            for other in self.namesakes(type(entity), entity.path[-1])
        )

    def opens_unread(self) -> bool:
        return self.find(*UNREAD) is not None

    def resolve(self, kind: type[Kind], path: Path) -> Kind:
        if len(path) > 1:
            return self.resolve(Module, path[:-1]).member(kind, path[-1])
        key = kind, path[0]
        if key not in self._resolved:
            self._resolved[key] = self._meaning(key)
        found = self._resolved[key]
        assert isinstance(found, kind)
        return found

    def _meaning(self, key: Key) -> Entity:
        """Go from the last certain definition through all that may have hidden it since."""
        events: list[tuple[tuple[int, int], Entity]] = []
        for event in self._definitions(key):
            events.append(event)
            if not event[1].uncertain:
                break
        since = events[-1][0] if events and not events[-1][1].uncertain else None
        defined = {age for age, _ in events}
        for marker in (UNREAD, PARTIAL):
            newer = takewhile(lambda it: not since or it[0] < since, self._definitions(marker))
            events += [it for it in newer if it[0] not in defined]
        meaning: Entity | None = None
        for _, entity in sorted(events, key=itemgetter(0), reverse=True):
            if isinstance(entity, Unread):
                if entity.may_define(key, meaning):
                    meaning = entity.over(key, meaning)
            elif entity.uncertain and meaning not in (None, entity):
                meaning = _NOWHERE.over(key, meaning)
            else:
                meaning = entity
        return meaning or _NOWHERE.over(key, None)


_NOWHERE = Unread(())


def empty_scope() -> Scope:
    return Scope()
