"""The stanzas that compile modules, and the libraries that each of them sees."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from .....files.dune_tree import DuneTree, absolute
from .....files.sexp import Fields, Sexp, Unknowable, atoms, fields, named, ordered_set
from . import flags
from .modules import (
    Files,
    Name,
    by_module,
    group_modules,
    group_root,
    module_name,
    prefix_in,
    sources,
)

_PROGRAMS = ("executable", "executables", "test", "tests", "melange.emit")


@dataclass(frozen=True, slots=True, eq=False)
class Stanza:
    """Modules that are compiled together. Without `fields`, files that no stanza speaks of."""

    folder: Path
    modules: dict[Name, Files]
    fields: Fields = field(default_factory=dict)
    wrapper: str | None = None  # the module that outsiders reach a library's modules through
    wrapped: bool = False  # its modules reach each other through an alias module, opened last
    private: frozenset[Name] = frozenset()
    opens: tuple[str, ...] = ()
    doubt: str = ""  # why its flags may open more, or why its modules are not known

    def words(self, name: str) -> list[str]:
        return atoms(self.fields.get(name, []))


class Workspace:
    def __init__(self, tree: DuneTree, included: Iterable[Path], file: Path) -> None:
        """`file` is the input. It need not be on disk."""
        self.tree = tree
        root = group_root(tree, file.parent)
        self.own: Name = (*prefix_in(tree, root, file.parent), module_name(file.name))
        self._root = root
        self._stanzas: dict[tuple[Path, int], Stanza] = {}
        self._indexes: dict[Path, dict[str, list[tuple[Path, int]]]] = {}
        declared = dict.fromkeys(it.parent for it in tree.declared or ())
        self._offered = [it for it in declared or included if self._bodies(it, "library")]
        self.home = self._home(file.parent)
        self._loose = [self._plain(it) for it in included if it not in (*self._offered, root)]
        if declared and self.home.fields:
            self._loose = [self._plain(root)]

    def offered(self, user: Stanza) -> list[Stanza]:
        """What `-I` or `--read` adds to the libraries that `user` names, the first choice first."""
        libraries = [
            self._stanza(folder, index)
            for folder in self._offered
            for index in range(len(self._bodies(folder, "library")))
        ]
        return [it for it in (*libraries, *self._loose) if it is not user]

    def dependencies(self, user: Stanza) -> tuple[list[Stanza], list[str]]:
        """The libraries that `user` sees, and the names of those whose source we do not have."""
        transitive = self._setting(user.folder, "implicit_transitive_deps")
        found: dict[Stanza, None] = {}
        missing: list[str] = []
        pending = [(user, name) for name in _libraries(user, True)]
        for asker, name in pending:
            library = self._library(asker, name)
            if library is None:
                missing.append(name)
            elif library is not user and library not in found:
                found[library] = None
                pending += [(library, it) for it in _libraries(library, transitive)]
        if not transitive and all(name != "OCanren" for _, name in pending):
            return [], [name for _, name in pending]  # a copy of their code would not compile here
        return list(found), missing

    def _home(self, folder: Path) -> Stanza:
        count = len(self._bodies(self._root))
        stanzas = [self._stanza(self._root, index) for index in range(count)]
        if problem := self.tree.problems.get(self._root):
            return self._blind(self._root, problem)
        if not stanzas:
            return self._plain(folder)
        owners = [it for it in stanzas if self.own in it.modules] or stanzas
        if len(owners) > 1:
            return self._blind(self._root, f"no single stanza compiles {self.own[-1]}")
        return owners[0]

    def _plain(self, folder: Path) -> Stanza:
        if self.tree.declared is None:
            return Stanza(folder, by_module(sources(self.tree, folder)))
        files = [it for it in self.tree.declared if it in sources(self.tree, it.parent)]
        unowned = (it for it in files if not self._is_owned(it))
        return Stanza(folder, by_module(unowned))

    def _is_owned(self, file: Path) -> bool:
        return bool(self._bodies(group_root(self.tree, file.parent)))

    def _blind(self, folder: Path, doubt: str) -> Stanza:
        """Its modules hide their namesakes, and that is all we know of them."""
        names = dict.fromkeys(group_modules(self.tree, folder), Files())
        return Stanza(folder, names, wrapped=True, doubt=doubt)

    def _bodies(self, folder: Path, *kinds: str) -> list[list[Sexp]]:
        """Libraries come first, so that an index means the same with and without `kinds`."""
        stanzas = self.tree.stanzas(folder)
        return [body for kind in kinds or ("library", *_PROGRAMS) for body in named(stanzas, kind)]

    def _stanza(self, folder: Path, index: int) -> Stanza:
        if (folder, index) not in self._stanzas:
            is_library = index < len(self._bodies(folder, "library"))
            given = fields(self._bodies(folder)[index])
            self._stanzas[folder, index] = self._read(folder, given, is_library)
        return self._stanzas[folder, index]

    def _read(self, folder: Path, given: Fields, is_library: bool) -> Stanza:
        present = group_modules(self.tree, folder)
        if folder == self._root:
            present.setdefault(self.own, Files())
        doubt, private = "", []
        opens: tuple[str, ...] = ()
        try:
            chosen = self._select(folder, given.get("modules", ":standard"), present)
            private = self._select(folder, given.get("private_modules", []), present)
            modules = {name: present.get(name, Files()) for name in chosen}
        except Unknowable as problem:
            modules, doubt = dict.fromkeys(present, Files()), str(problem)
        try:
            opens = flags.opens(self.tree, folder, given)
        except Unknowable as problem:
            doubt = str(problem)
        for alias in atoms(given.get("root_module", [])):
            modules[(module_name(alias),)] = Files()
        wrapped, wrapper = self._setting(folder, "wrapped_executables"), None
        if is_library:
            wrapped = given.get("wrapped") != ["false"]
            # An implementation of a virtual library goes by that library's name.
            if "implements" in given:
                doubt = "it implements a virtual library"
            elif wrapped:
                wrapper = module_name(
                    "".join(atoms(given.get("name", given.get("public_name", []))))
                )
        return Stanza(folder, modules, given, wrapper, wrapped, frozenset(private), opens, doubt)

    def _select(self, folder: Path, sexp: Sexp, present: Iterable[Name]) -> list[Name]:
        def word(text: str) -> str:
            if "%" in text:
                raise Unknowable(f"its modules depend on {text}")
            return ".".join(map(module_name, text.split(".")))

        standard = [".".join(name) for name in present]
        chosen = ordered_set(sexp, standard, word, lambda it: self.tree.read(absolute(folder / it)))
        return [tuple(name.split(".")) for name in chosen]

    def _setting(self, folder: Path, name: str) -> bool:
        """One of `dune-project` that is on unless it is turned off."""
        try:
            given = fields(self.tree.read(self.tree.project(folder)[-1] / "dune-project"))
        except Unknowable:
            return True
        if name == "wrapped_executables" and name not in given:
            return not "".join(atoms(given.get("lang", []))).startswith("dune1.")
        return not "".join(atoms(given.get(name, []))).startswith("false")

    def _library(self, user: Stanza, name: str) -> Stanza | None:
        """A private name counts in its own project only, and a public one in the workspace."""
        project = self.tree.project(user.folder)[-1]
        found = [
            stanza
            for place in self._index(self.tree.upward(user.folder)[-1]).get(name, [])
            if name in (stanza := self._stanza(*place)).words("public_name")
            or self.tree.project(stanza.folder)[-1] == project
        ] or [it for it in self.offered(user) if name in it.words("name") + it.words("public_name")]
        return found[0] if len(found) == 1 else None

    def _index(self, root: Path) -> dict[str, list[tuple[Path, int]]]:
        if root not in self._indexes:
            index = self._indexes[root] = {}
            for folder in self.tree.walk(root):
                for number, body in enumerate(self._bodies(folder, "library")):
                    for name in {
                        it for part in named(body, "name", "public_name") for it in atoms(part)
                    }:
                        index.setdefault(name, []).append((folder, number))
        return self._indexes[root]


def _libraries(stanza: Stanza, every: bool) -> list[str]:
    """The names under `libraries`: every one, or only those that its users see in any case."""
    listed = stanza.fields.get("libraries", [])
    passed_on = [name for it in named(listed, "re_export") for name in atoms(it)]
    return passed_on + [it for it in listed if every and isinstance(it, str)]
