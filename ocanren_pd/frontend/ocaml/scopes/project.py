"""The modules around a file: our model of the libraries, its siblings, and other libraries."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, cached_property, partial
from pathlib import Path

from ....errors import Error, Location
from ....files import source as sources
from ....files.dune_tree import DuneTree, absolute
from ....files.source import Source
from ..settings import Reading, Syntax
from ..syntax import nodes as s
from ..syntax.camlp5 import mask
from ..syntax.tree import Tree, parts
from .dune.modules import STDLIB_MODULES, Files, Name, module_name
from .dune.preprocessors import of_command
from .dune.reuse import other_use
from .dune.stanza import Stanza
from .dune.workspace import Workspace
from .modules import Elaborator, Item
from .namesakes import DECLARED, Declared
from .ocamldep import Heads
from .scope import (
    LIBRARY,
    UNREAD,
    Global,
    Key,
    Members,
    Module,
    Scope,
    Unread,
    empty_scope,
    structure,
)
from .signatures import restrict, signature


def _whole(source: Source) -> s.Span:
    return s.Span(source, 0, len(source.text))


@cache
def library() -> Members:
    tree = Tree(_whole(sources.load(LIBRARY)), "ppx")
    members, _ = Elaborator(tree, library=True).structure(tree.root, empty_scope(), ())
    return {key: entity for key, entity in members.items() if key[0] is Module}


@cache
def builtin(path: str) -> Global:
    """One of OCanren's values, such as "Std.pair"."""
    return empty_scope().define(library()).resolve(Global, ("OCanren", *path.split(".")))


class Project:
    def __init__(self, source: Source, reading: Reading) -> None:
        self.reading = reading
        self.files_read: list[str] = []
        self.warnings: list[tuple[Location, str]] = []
        self.unread: list[Unread] = []
        self.instances: list[Item] = []
        self.withheld: dict[
            str, str
        ] = {}  # the project's modules that were needed, and why not read
        for folder in reading.include:
            if not os.path.isdir(folder):
                raise Error("this folder, given with -I, does not exist", Location(str(folder)))
        self._input, self._text = source.path, source.text
        included = [absolute(it) for it in reading.include if reading.read is None]
        self._builds = {it: origin for it in included if (origin := _source_of(it))}
        self._workspace = Workspace(DuneTree(reading.read), included, absolute(source.path))
        self.stanza = self._workspace.home
        self._scopes: dict[Stanza, Scope] = {}
        self._modules: dict[tuple[Stanza, Name], Members] = {}
        self._exports: dict[Stanza, Members] = {}

    def elaborate(self, source: Source) -> Unit:
        return self._elaborate(source, self.stanza, self._workspace.own, ())

    @cached_property
    def obstacle(self) -> str:
        """Why what we would write into the input may not mean what we take it to."""
        tree = self._workspace.tree
        if obstacle := self._workspace.obstacle(*self._own):
            return obstacle
        if macro := mask(self._text).macro:
            return f"it has camlp5's {macro.text}, and only a build can tell what that leaves"
        then = None if self.reading.syntax else self.reading.then
        if then and (unknown := of_command(then).unknown):
            return f"--then has {unknown}, which we do not know; --syntax would vouch for it"
        if tree.declared is None and (other := other_use(tree, absolute(self._input))):
            return f"{self._shown(other)} has it compiled elsewhere too, where names may differ"
        return ""

    @cached_property
    def heads(self) -> Heads:
        """For the code that we write into the input."""
        stanza, name = self._own
        siblings = self._siblings(stanza, name)
        taken = {part for it in (name, *stanza.modules, (stanza.wrapper or "",)) for part in it}
        outside = Scope(self._around(stanza)).define(siblings)
        complete = self._workspace.tree.declared is None and not stanza.doubt
        return Heads(self._text, outside, siblings, taken, complete)

    def _elaborate(self, source: Source, stanza: Stanza, name: Name, path: s.Path) -> Unit:
        preprocessor = self._workspace.preprocessing(stanza, name)
        flag = self.reading.syntax if stanza is self.stanza else None
        tree = Tree(_whole(source), flag)
        tree.syntax = tree.syntax or _evident_syntax(tree) or preprocessor.syntax
        defines = False if "_fuly" in source.text else preprocessor.constructor_functions
        elaborator = Elaborator(tree, defines, unread=self.unread, instances=self.instances)
        return Unit(elaborator, *elaborator.structure(tree.root, self._scope(stanza, name), path))

    def _siblings(self, stanza: Stanza, name: Name) -> Members:
        siblings: Members = {}
        for depth in range(len(name)):
            siblings |= self._members(stanza, name[:depth])
            siblings.pop((Module, name[depth]), None)
        return {key: it for key, it in siblings.items() if key not in library()}

    def _scope(self, stanza: Stanza, name: Name) -> Scope:
        """At the top of a module, in the order of the compiler's command line."""
        siblings = self._siblings(stanza, name)
        scope = Scope(self._around(stanza)).define(siblings)
        for opened in stanza.opens:
            path = tuple(opened.split("."))
            if isinstance(unread := scope.resolve(Module, path).members.get(UNREAD), Unread):
                self.unread.append(unread)
            scope = scope.opened(path)
        if stanza.doubt:
            scope = Scope(scope).define({UNREAD: Unread(("what dune opens",))})
        return Scope(scope).define(siblings) if stanza.wrapped else scope

    def _around(self, stanza: Stanza) -> Scope:
        """What all the modules of a stanza see of other libraries."""
        if stanza not in self._scopes:
            stdlib = library()[Module, "Stdlib"]
            assert isinstance(stdlib, Module)
            offered: Members = {}
            for other in reversed(self._workspace.offered(stanza)):
                offered |= self._exported(other)
            sight = self._workspace.sight(stanza)
            found, missing, possible = sight
            # Only a library that the stanza names hides one of the standard modules.
            hiding = STDLIB_MODULES.intersection(module_name(it.split(".")[-1]) for it in missing)
            members: Members = {(Module, it): Module((it,), known=False) for it in sorted(hiding)}
            if strangers := sight.strangers or ["dune"] * bool(stanza.doubt):
                why = f"{strangers[0]} may provide another module of that name"
                for key in (it for it in stdlib.members if it[0] is Module):
                    members.setdefault(key, self._unsure(key[1], f"{why}; write Stdlib.{key[1]}"))
            for key, module in offered.items():
                if key[1] in hiding or key[1] not in STDLIB_MODULES or not stanza.fields:
                    members[key] = module
            for other in found:
                members |= self._exported(other)
            for other in possible:
                why = f"only a build can tell whether dune selects the library {other.name}"
                inside = self._public(other, ()) if other.wrapper else {}
                members |= {key: self._unsure(key[1], why, inside) for key in self._exported(other)}
            members[DECLARED] = Declared((), modules=cache(partial(self._texts, [stanza, *found])))
            self._scopes[stanza] = empty_scope().define(stdlib.members | members | library())
        return self._scopes[stanza]

    def _unsure(self, name: str, why: str, inside: Iterable[Key] = ()) -> Module:
        """A module that may be this or that. One of the two has the modules `inside`."""

        def load() -> Members:
            self.withheld[name] = why
            modules: Members = {key: Module((name, key[1]), known=False) for key in inside}
            return modules | {UNREAD: Unread((name,))}

        return Module((name,), load=load)

    def _texts(self, stanzas: list[Stanza]) -> list[list[str]]:
        """Of each module that these stanzas may get a type from."""
        modules = {self._own: [self._text]}
        for stanza in dict.fromkeys([*stanzas, *self._workspace.offered(stanzas[0])]):
            for name, files in stanza.modules.items():
                texts = modules.setdefault((stanza, name), [])
                for file in (self._built(it) for it in files[(stanza, name) == self._own :] if it):
                    with suppress(Error):
                        if self._workspace.tree.has(file):
                            texts.append(sources.load(str(file), force=True).text)
        return list(modules.values())

    def _exported(self, stanza: Stanza) -> Members:
        """A library's modules as other libraries see them."""
        if stanza not in self._exports:
            members = self._public(stanza, ())
            if stanza.wrapper:
                key = (Module, stanza.wrapper)
                members = {key: members.get(key) or structure((stanza.wrapper,), members)}
            self._exports[stanza] = members
        return self._exports[stanza]

    def _public(self, stanza: Stanza, group: Name) -> Members:
        """A wrapper has an alias of each private module too, which hides its namesakes."""
        members = self._members(stanza, group)
        private = () if stanza.wrapper or group else stanza.private
        return {key: it for key, it in members.items() if (key[1],) not in private}

    def _members(self, stanza: Stanza, group: Name) -> Members:
        """The modules of a stanza, or of one of its qualified subfolders."""
        if (stanza, group) not in self._modules:
            inside = (it[: len(group) + 1] for it in stanza.modules if it[: len(group)] == group)
            self._modules[stanza, group] = {
                (Module, name[-1]): self._module(stanza, name)
                for name in dict.fromkeys(inside)
                if name != group
            }
        return self._modules[stanza, group]

    def _module(self, stanza: Stanza, name: Name) -> Module:
        path = name
        if stanza is not self.stanza:
            # An alias may lead to a private module, but no path through it compiles.
            path = (*name[:-1], f"{name[-1]} (private)") if name in stanza.private else name
            if stanza.wrapper and name != (stanza.wrapper,):
                path = (stanza.wrapper, *path)
        if name in stanza.modules:
            return Module(path, load=partial(self._load, stanza, name, path))
        members = self._members if stanza is self.stanza else self._public
        if (interface := (*name, name[-1])) in stanza.modules:  # it stands for its folder
            return Module(path, load=partial(self._load, stanza, interface, path))
        return Module(path, load=partial(members, stanza, name))

    def _load(self, stanza: Stanza, name: Name, path: s.Path) -> Members:
        files = Files(*(it and self._built(it) for it in stanza.modules[name]))
        if obstacle := self._obstacle(stanza, name, files):
            self.withheld[".".join(path)] = obstacle
        if obstacle or not files.implementation or (stanza, name) == self._own:
            return {UNREAD: Unread(path)}
        try:
            members = self._elaborate(self._read(files.implementation), stanza, name, path).members
            if files.interface is None:
                return members
            tree = Tree(_whole(self._read(files.interface)), None, interface=True)
        except Error as error:
            place = error.location or Location(self._shown(files.implementation))
            self.warnings.append((place, error.message))
            return {UNREAD: Unread(path)}
        through = signature(tree, tree.root, self._scope(stanza, name))
        return restrict(structure(path, members), through, path, seal=True).members

    @property
    def _own(self) -> tuple[Stanza, Name]:
        return self.stanza, self._workspace.own

    def _obstacle(self, stanza: Stanza, name: Name, files: Files) -> str:
        """Why the text that we could read may not be what the compiler is given."""
        tree = self._workspace.tree
        if stanza.doubt:
            return f"{self._shown(stanza.folder / 'dune')} does not tell enough: {stanza.doubt}"
        if obstacle := self._workspace.obstacle(stanza, name):
            return obstacle
        if stanza is not self.stanza and (obstacle := self._difference(stanza)):
            return obstacle
        absent = [it for it in files if it and not tree.has(it)]
        if tree.declared is not None and (absent or not any(files)):
            return "name its file with --read"
        if not any(files) and (stanza, name) != self._own:
            return "its source is not OCaml, or dune makes it anew"
        if absent:
            build = self._shown(tree.upward(stanza.folder)[-1] / "_build" / "default")
            return f"a rule makes {self._shown(absent[0])}, so build it and pass -I {build}"
        return ""

    def _difference(self, library: Stanza) -> str:
        """Why a library's code may not stand in the input."""
        if self.stanza.doubt:
            return "another module may hide it"
        if library.fields and library.switches != self.stanza.switches:
            flags = sorted(frozenset().union(*library.switches, *self.stanza.switches))
            return f"its stanza and this one differ in {' or '.join(flags)}"
        if lacking := self._workspace.out_of_sight(library):
            return f"its code needs libraries that this stanza does not list: {' '.join(lacking)}"
        return ""

    def _built(self, file: Path) -> Path:
        """What a rule made of `file`, if `-I` says that the build folder is up to date."""
        for build, origin in self._builds.items():
            if file.is_relative_to(origin) and not file.exists():
                copy = build / file.relative_to(origin)
                file = copy if copy.exists() else file
        return file

    def _read(self, file: Path) -> Source:
        source = sources.load(self._shown(file))
        self.files_read.append(source.path)
        return source

    def _shown(self, file: Path) -> str:
        """As the user named it, or else in the way that they named the input."""
        given = (os.fspath(it) for it in self.reading.read or () if absolute(it) == file)
        return next(given, str(file) if os.path.isabs(self._input) else os.path.relpath(file))


def _source_of(folder: Path) -> Path | None:
    """The folder that `_build/CONTEXT/...` mirrors."""
    if "_build" not in folder.parts[:-1]:
        return None
    at = folder.parts.index("_build")
    return Path(*folder.parts[:at], *folder.parts[at + 2 :])


class Unit:
    """A file, read."""

    def __init__(self, elaborator: Elaborator, members: Members, scope: Scope) -> None:
        self.items, self.errors = elaborator.items, elaborator.errors
        self.syntax = elaborator.tree.syntax
        self.members = members
        self.scope = scope  # at its end


def _evident_syntax(tree: Tree) -> Syntax | None:
    """Only the ppx takes `fresh x goal`, without parentheses around the variable."""
    text, start = tree.masked.text, -1
    while (start := text.find(b"fresh", start + 1)) >= 0:
        node = tree.root.named_descendant_for_byte_range(start, start + len("fresh"))
        call = node and node.parent and node.parent.parent
        if node and call and call.type == "application_expression" and tree.text(node) == "fresh":
            head, first, *goals = parts(call)
            if goals and first.type == "value_path" and tree.text(head) == "fresh":
                return "ppx"
    return None
