"""The modules around a file: our model of the libraries, its siblings, and included folders."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path

from ....errors import Error, Location
from ....files import source as sources
from ....files.source import Source
from ..settings import Reading, Syntax
from ..syntax import nodes as s
from ..syntax.tree import Tree, parts
from .declarations import restrict, signature
from .dune import Stanza, module_name, stanza_of
from .modules import Elaborator, Item
from .scope import LIBRARY, UNREAD, Global, Members, Module, Scope, Unread, empty_scope, structure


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
        self._home = Path(source.path).parent
        self._own = module_name(Path(source.path).name)
        self._scopes: dict[Path, Scope] = {}
        self._modules: dict[Path, Members] = {}
        for folder in reading.include:
            if not os.path.isdir(folder):
                raise Error("this folder, given with -I, does not exist", Location(str(folder)))

    def elaborate(self, source: Source, folder: Path | None = None, path: s.Path = ()) -> Unit:
        """Read the input, or with a `folder` and a `path`, a module that it uses."""
        folder = folder or self._home
        stanza = self._stanza(folder, module_name(Path(source.path).name))
        flag = self.reading.syntax if folder == self._home else None
        tree = Tree(_whole(source), flag)
        tree.syntax = tree.syntax or _evident_syntax(tree) or stanza.syntax
        defines = False if "_fuly" in source.text else stanza.constructor_functions
        elaborator = Elaborator(tree, defines, unread=self.unread, instances=self.instances)
        scope = self._scope(folder)
        for name in stanza.opens:
            scope = scope.opened(tuple(name.split(".")))
        return Unit(elaborator, *elaborator.structure(tree.root, scope, path))

    def _stanza(self, folder: Path, module: str | None) -> Stanza:
        return stanza_of(folder, module) if self.reading.read is None else Stanza()

    def _scope(self, folder: Path) -> Scope:
        if folder not in self._scopes:
            stdlib = library()[Module, "Stdlib"]
            assert isinstance(stdlib, Module)
            scope = empty_scope().define(stdlib.members)
            for other in map(Path, reversed(self.reading.include)):
                if self.reading.read is None and other.resolve() != folder.resolve():
                    scope = scope.define(self._exported(other))
            self._scopes[folder] = scope.define(self._folder(folder)).define(library())
        return self._scopes[folder]

    def _exported(self, folder: Path) -> Members:
        """A folder's modules as other libraries see them."""
        modules, wrapper = self._folder(folder), self._stanza(folder, None).wrapper
        if not wrapper or folder == self._home:
            return modules
        return {(Module, wrapper): modules.get((Module, wrapper)) or structure((wrapper,), modules)}

    def _folder(self, folder: Path) -> Members:
        if folder not in self._modules:
            wrapper = self._stanza(folder, None).wrapper if folder != self._home else None
            files = self._files(folder)
            modules = self._modules[folder] = {}
            for (name, suffix), file in files.items():
                if suffix == ".ml" and (name != self._own or folder != self._home):
                    path = (wrapper, name) if wrapper and wrapper != name else (name,)
                    load = partial(self._load, file, files.get((name, ".mli")), folder, path)
                    modules[Module, name] = Module(path, load=load)
        return self._modules[folder]

    def _files(self, folder: Path) -> dict[tuple[str, str], Path]:
        files: Iterable[Path] = map(Path, self.reading.read or ())
        if self.reading.read is None:
            try:
                files = [
                    folder / name for name in sorted(os.listdir(folder)) if name.count(".") == 1
                ]
            except OSError:
                files = []
        return {(module_name(file.name), file.suffix): file for file in files}

    def _load(self, file: Path, interface: Path | None, folder: Path, path: s.Path) -> Members:
        try:
            members = self.elaborate(self._read(file), folder, path).members
            if interface is None:
                return members
            tree = Tree(_whole(self._read(interface)), None, interface=True)
        except Error as error:
            self.warnings.append((error.location or Location(str(file)), error.message))
            return {UNREAD: Unread(path)}
        through = signature(tree, tree.root, self._scope(folder))
        return restrict(structure(path, members), through, path, seal=True).members

    def _read(self, file: Path) -> Source:
        source = sources.load(file)
        self.files_read.append(str(file))
        return source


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
