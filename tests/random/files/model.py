"""The generator's idea of OCaml's types and scopes. It shares nothing with the optimizer's."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property


@dataclass(frozen=True, slots=True)
class Type:
    """A function's `args` are its parameters and then its result."""

    name: str
    args: tuple[Type, ...] = ()
    label: str = ""  # of a parameter: "~name" or "?name"
    sized: bool = False  # a term with a known spine, or one by name, so that recursion on it ends

    @property
    def params(self) -> tuple[Type, ...]:
        return self.args[:-1] if self.name == "->" else ()

    @property
    def result(self) -> Type:
        return self.args[-1] if self.name == "->" else self

    @property
    def logic(self) -> bool:
        return self.name in ("term", "nat", "list", "option", "pair", "tree", "entry", "box", "any")

    @property
    def by_name(self) -> bool:
        """A goal that waits for a term. noCanren passes each argument as one."""
        plain = len(self.params) == 1 and not self.params[0].label
        return plain and self.params[0].logic and self.result == GOAL

    def mentions(self, name: str) -> bool:
        return self.name == name or any(arg.mentions(name) for arg in self.args)

    def fits(self, wanted: Type) -> bool:
        same = self.name == wanted.name and self.args == wanted.args
        return same and self.sized >= wanted.sized

    def at(self, instance: Type) -> Type:
        """This type with `instance` for its type variable."""
        if self.name == "any":
            return replace(instance, label=self.label)
        return replace(self, args=tuple(arg.at(instance) for arg in self.args))


def function(*args: Type) -> Type:
    return Type("->", args) if len(args) > 1 else args[0]


def sized(term: Type) -> Type:
    return replace(term, sized=True)


def by_name(term: Type) -> Type:
    return Type("->", (replace(term, sized=False), GOAL), sized=term.sized)


GOAL, UNIT, INT, BOOL, FLOAT, NAME = map(Type, ("goal", "unit", "int", "bool", "float", "string"))
FORMAT, CONFIG, COUNTER, CELL, TABLE = map(Type, ("format", "config", "counter", "cell", "table"))
NAT, TREE, ENTRY, BOX, ANY = map(Type, ("nat", "tree", "entry", "box", "any"))
INT_TERM, BOOL_TERM, FLOAT_TERM, NAME_TERM = (Type("term", (t,)) for t in (INT, BOOL, FLOAT, NAME))
INTS = Type("list", (INT_TERM,))

_SPELLED = {
    "goal": "OCanren.goal",
    "format": "(int -> string, unit, string) format",
    "term": "{0} OCanren.ilogic",
    "nat": "OCanren.Std.Nat.injected",
    "list": "{0} OCanren.Std.List.injected",
    "option": "{0} option OCanren.ilogic",
    "pair": "({0} * {1}) OCanren.ilogic",
    "tree": "{home}tree OCanren.ilogic",
    "entry": "{home}entry OCanren.ilogic",
    "box": "{home}box OCanren.ilogic",
    "config": "{home}config",
    "any": "'a OCanren.ilogic",
}


def spelled(type: Type, home: str) -> str:
    """As an annotation. `home` is the path to the file's own types."""
    args = [spelled(arg, home) for arg in type.args]
    if type.name != "->":
        return _SPELLED.get(type.name, type.name).format(*args, home=home)
    labels = [f"{arg.label.lstrip('~')}:" if arg.label else "" for arg in type.args]
    return f"({' -> '.join(map(str.__add__, labels, args))})"


@dataclass(eq=False, slots=True)
class Value:
    """Either it has a type, or it plays the role of a polymorphic function of the libraries."""

    name: str
    type: Type | None = None
    role: str = ""
    library: bool = False
    faithful: bool = True  # it does what its role says, and no more
    local: bool = False  # a parameter, or bound inside an expression
    generic: bool = False  # each use picks a type for ANY
    used: int = 0  # how often

    @property
    def binder(self) -> str:
        """Its name where it is bound. OCaml warns of an unused one without an underscore."""
        return self.name if self.used else f"_{self.name}"


@dataclass(eq=False, slots=True)
class Module:
    """A member that is None may be there or not, so it only hides its name."""

    members: Mapping[str, Value | Module | None]
    used: int = 0  # how often


@dataclass(frozen=True, slots=True)
class Path:
    names: tuple[str, ...]
    target: Value | Module
    through: Module | None  # the `open` that makes the first name visible

    def use(self) -> str:
        """Record the use, because OCaml warns of a binding or an `open` that has none."""
        self.target.used += 1
        if self.through:
            self.through.used += 1
        last = self.names[-1]
        return ".".join((*self.names[:-1], f"( {last} )" if is_operator(last) else last))


@dataclass(frozen=True)
class Binding:
    name: str
    target: Value | Module | None
    through: Module | None = None

    @cached_property
    def paths(self) -> list[Path]:
        if self.target is None:
            return []
        members = self.target.members if isinstance(self.target, Module) else {}
        inner = [path for item in members.items() for path in Binding(*item).paths]
        return [
            Path((self.name,), self.target, self.through),
            *(Path((self.name, *path.names), path.target, self.through) for path in inner),
        ]


def is_operator(name: str) -> bool:
    return not (name[0].isalpha() or name[0] == "_") or name in ("mod", "land")
