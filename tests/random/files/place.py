"""A place in a file that is being generated: what is in scope there, and the random choices."""

from __future__ import annotations

import random
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

from . import library
from .model import (
    ANY,
    BOOL,
    BOOL_TERM,
    BOX,
    CONFIG,
    ENTRY,
    FLOAT_TERM,
    GOAL,
    INT,
    INT_TERM,
    INTS,
    NAME,
    NAME_TERM,
    NAT,
    TREE,
    UNIT,
    Binding,
    Module,
    Path,
    Type,
    Value,
    function,
    is_operator,
    spelled,
)
from .text import group, render

T = TypeVar("T")

# A file uses a random few of these. With all at once, little in it would be left to optimize.
FEATURES = (  # noqa: SIM905
    "plain effects supplies exceptions costly shadowing opens modules functors annotations "
    "attributes records labels higher_order generic types disequalities commits observers "
    "wildcards floats sibling by_name camlp5"
).split()
# In `!( )`, camlp5 injects each constructor and tuple that it reaches through applications.
_INJECTED = re.compile(r"[A-Z]\w*\b(?!\.)|\(\)|[,\[]|true|false|ocanren")
_NO_APPLICATION = re.compile(r"\((let|fun|if|match|try|fresh|defer)\s")


@dataclass(slots=True)
class Draw:
    """What all places of one file share."""

    random: random.Random
    may_raise: bool = False  # some code that was written so far can raise an exception
    serials: int = 0


@dataclass(frozen=True)
class Place:
    draw: Draw
    features: frozenset[str]
    scope: Mapping[str, Binding] = field(default_factory=dict)
    depth: int = 3  # how much further expressions may nest
    home: str = ""  # the path to the file's own types
    usual: tuple[Type, ...] = (INT_TERM,)  # the terms that this file is mostly about

    def has(self, feature: str, chance: float = 1) -> bool:
        return feature in self.features and self.chance(chance)

    def chance(self, probability: float) -> bool:
        return self.draw.random.random() < probability

    def pick(self, options: Sequence[T], weights: Sequence[float] | None = None) -> T:
        return self.draw.random.choices(options, weights)[0]

    def between(self, low: int, high: int) -> int:
        return self.draw.random.randint(low, high)

    def shuffled(self, items: Sequence[T]) -> list[T]:
        return self.draw.random.sample(items, len(items))

    def serial(self) -> int:
        self.draw.serials += 1
        return self.draw.serials

    def deeper(self) -> Place:
        inner = replace(self, depth=self.depth - 1)
        vars(inner)["paths"] = self.paths
        return inner

    def without(self, *features: str) -> Place:
        return replace(self, features=self.features - set(features))

    def bind(self, members: Mapping[str, Value | Module | None], by: Module | None = None) -> Place:
        new = {name: Binding(name, target, by) for name, target in members.items()}
        return replace(self, scope={**self.scope, **new})

    def seeing(self, *values: Value) -> Place:
        return self.bind({value.name: value for value in values})

    @cached_property
    def paths(self) -> list[Path]:
        return [path for binding in self.scope.values() for path in binding.paths]

    def values(self, wanted: Callable[[Value], object]) -> list[Path]:
        return [it for it in self.paths if isinstance(it.target, Value) and wanted(it.target)]

    def prefer_short(self, paths: Sequence[Path]) -> Path:
        return self.pick(paths, [20.0 ** -len(path.names) for path in paths])

    def apply(self, path: Path, *args: str) -> str:
        name, short = path.use(), path.names[0]
        if path.names[-1] == "===" and any(re.search(r"\((fresh|defer)\s", it) for it in args):
            return group(f"(fun a b -> {name} a b)", *args)  # the ppx does not look under `===`
        if is_operator(short) and short[0] in "!?" and len(args) == 1:
            return f"({short} {args[0]})"
        if is_operator(short) and len(args) == 2 and self.chance(0.95):
            return group(args[0], f"{short} {args[1]}")
        return group(name, *args) if args else name

    def call(self, role: str, *args: str, faithful: bool = False) -> str:
        """Apply whatever plays `role` here: the library's function, or the file's version of it."""
        paths = self.values(lambda it: it.role == role and it.faithful >= faithful)
        return self.apply(self.prefer_short(paths), *args)

    def means(self, name: str, *roles: str) -> bool:
        """Whether that name, unqualified, plays one of the roles here."""
        target = self.scope[name].target
        return isinstance(target, Value) and target.role in roles

    def escaped(self, text: str, type: Type) -> str:
        """Plain OCaml inside `ocanren { }`. An annotation keeps camlp5 from injecting it."""
        exposed = _INJECTED.search(render(text)) and not _NO_APPLICATION.match(render(text))
        return f"!({self.annotated(text, type) if exposed else text})"

    def annotated(self, text: str, type: Type) -> str:
        return f"({text} : {spelled(type, self.home)})"

    def name(self, pool: Sequence[str] = library.VARIABLES, but: Iterable[str] = ()) -> str:
        """Mostly a new name, and in a file with shadowing often one that means something."""
        if self.has("shadowing", 0.4):
            names = [*library.TAKEN, *(name for name in pool if name in self.scope)]
        else:
            names = [name for name in pool if name not in self.scope]
        names = [name for name in names if name not in but]
        return self.pick(names) if names else f"{pool[0]}{self.serial()}"

    def variables(self, types: Iterable[Type], but: Iterable[str] = ()) -> list[Value]:
        values: list[Value] = []
        for type in types:
            # No literal has the type ANY, so a variable that has it must never be hidden.
            taken = [*but, *(value.name for value in values)]
            name = f"any{self.serial()}" if type.name == "any" else self.name(but=taken)
            values.append(Value(name, _unlabelled(type), local=True))
        return values

    def term_type(self) -> Type:
        if "generic body" in self.features and self.chance(0.5):
            return self.pick([ANY, Type("list", (ANY,))])
        around = self.values(lambda it: it.local and it.type.logic and not it.type.mentions("any"))
        if around and self.chance(0.5):
            return replace(self.pick(around).target.type, sized=False)
        return self.pick(self.usual)

    def plain_type(self) -> Type:
        types = [INT, INT, BOOL]
        types += [CONFIG] * 2 * self.has("records") + [NAME] * self.has("supplies")
        return self.pick(types)

    def function_type(self) -> Type:
        terms = [self.term_type() for _ in range(self.between(1, 2))]
        if len(terms) == 2 and self.has("labels", 0.5):
            terms = [replace(terms[0], label="~src"), replace(terms[1], label="~dst")]
        types = [function(*terms, GOAL)] * 4 + [function(INT, INT), function(terms[0], terms[-1])]
        types += [function(INT, UNIT)] * 2 * self.has("effects")
        types += [function(UNIT, NAME)] * 3 * self.has("supplies")
        chosen = self.pick(types)
        return chosen if chosen.result == GOAL else function(*map(_unlabelled, chosen.args))


def _unlabelled(type: Type) -> Type:
    return replace(type, label="")


def start(seed: int) -> Place:
    """The top of a file, before any `open`."""
    draw = Draw(random.Random(seed))
    share = draw.random.uniform(0.2, 0.5)
    features = {feature for feature in FEATURES if draw.random.random() < share}
    features |= {"plain"} if features & {"costly", "exceptions", "records"} else set()
    if "sibling" in features:
        # That another file commits to the first answer is a documented blind spot. The file's own
        # types are declared after the sibling.
        features -= {"commits", "types", "records"}
    others = [INTS, INTS, NAT, BOOL_TERM, Type("option", (INT_TERM,))]
    others.append(Type("pair", (INT_TERM, INTS)))
    usual = [INT_TERM, INT_TERM, *draw.random.sample(others, 2)]
    usual += [NAME_TERM] * 2 * ("supplies" in features) + [FLOAT_TERM] * ("floats" in features)
    if "types" in features:
        usual += [draw.random.choice([TREE, TREE, ENTRY, BOX])] * 2
    top = Place(draw, frozenset(features), usual=tuple(usual))
    return top.bind(
        {**library.STDLIB.members, "Stdlib": library.STDLIB, "OCanren": library.OCANREN}
    )
