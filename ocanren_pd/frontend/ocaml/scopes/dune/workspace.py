"""The stanzas that compile modules, and the one that compiles the input."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from .....files.dune_tree import DuneTree, absolute
from .....files.findlib import Findlib
from .....files.sexp import Fields, Sexp, Unknowable, atoms, fields, named, ordered_set
from . import flags, installed, modelled
from .libraries import Sight, out_of_sight, sight
from .modules import (
    Files,
    Name,
    by_module,
    check_listed,
    group_folders,
    group_modules,
    group_root,
    module_name,
    prefix_in,
    sources,
)
from .preprocessors import Preprocessing, preprocessing
from .stanza import Stanza

KINDS = ("library", "executable", "executables", "test", "tests", "melange.emit")


class Workspace:
    def __init__(self, tree: DuneTree, included: Iterable[Path], file: Path) -> None:
        """`file` is the input. It need not be on disk, and if it is a `dune` file there is none."""
        self.tree = tree
        root = group_root(tree, file.parent)
        self.own: Name = (*prefix_in(tree, root, file.parent), module_name(file.name))
        self._root, self._has_input = root, file.name != "dune"
        self._stanzas: dict[tuple[Path, int], Stanza] = {}
        self._indexes: dict[Path, dict[str, list[tuple[Path, int]]]] = {}
        self._findlib = Findlib()
        self._installed: dict[str, list[Stanza]] = {}
        declared = dict.fromkeys(it.parent for it in tree.declared or ())
        self._offered = [it for it in declared or included if self._bodies(it, "library")]
        self.home = self._home(file.parent)
        self._loose = [self._plain(it) for it in included if it not in (*self._offered, root)]
        if declared and self.home.fields:
            self._loose = [self._plain(root)]

    def stanzas(self, folder: Path) -> list[Stanza]:
        """In the order of `KINDS`, and then of the text."""
        return [self._stanza(folder, index) for index in range(len(self._bodies(folder)))]

    def offered(self, user: Stanza) -> list[Stanza]:
        """What `-I` or `--read` adds to the libraries that `user` names, the first choice first."""
        libraries = [
            self._stanza(folder, index)
            for folder in self._offered
            for index in range(len(self._bodies(folder, "library")))
        ]
        return [it for it in (*libraries, *self._loose) if it is not user]

    def sight(self, user: Stanza) -> Sight:
        return sight(user, self._libraries, self._setting(user.folder, "implicit_transitive_deps"))

    def out_of_sight(self, library: Stanza) -> list[str]:
        """What its code may name or have a type from, and the input's stanza does not see."""
        if self._setting(self.home.folder, "implicit_transitive_deps"):
            return []
        return out_of_sight(self.sight(self.home), sight(library, self._libraries, True))

    def preprocessing(self, stanza: Stanza, name: Name) -> Preprocessing:
        by_us = self.tree.declared is not None and (stanza.folder, name) == (self._root, self.own)
        return preprocessing(self.tree, stanza.folder, stanza.fields, name[-1], by_us)

    def obstacle(self, stanza: Stanza, name: Name) -> str:
        """Why the compiler may make something else of a module's text than we do."""
        unknown = self.preprocessing(stanza, name).unknown
        return (
            f"its preprocessor has {unknown}, which we do not know" if unknown else stanza.obstacle
        )

    def _home(self, folder: Path) -> Stanza:
        stanzas = self.stanzas(self._root)
        if problem := self.tree.problems.get(self._root):
            return self._blind(self._root, problem, f"we cannot read its dune file: {problem}")
        if not stanzas:
            return self._plain(folder)
        owners = [it for it in stanzas if self.own in it.modules]
        if len(owners or stanzas) > 1:
            obstacle = next(filter(None, (self.obstacle(it, self.own) for it in owners)), "")
            return self._blind(self._root, f"no single stanza compiles {self.own[-1]}", obstacle)
        return (owners or stanzas)[0]

    def _plain(self, folder: Path) -> Stanza:
        if self.tree.declared is None:
            return Stanza(folder, by_module(sources(self.tree, folder)))
        files = [it for it in self.tree.declared if it in sources(self.tree, it.parent)]
        unowned = (it for it in files if not self._is_owned(it))
        return Stanza(folder, by_module(unowned))

    def _is_owned(self, file: Path) -> bool:
        return bool(self._bodies(group_root(self.tree, file.parent)))

    def _blind(self, folder: Path, doubt: str, obstacle: str) -> Stanza:
        """Its modules hide their namesakes, and that is all we know of them."""
        names = dict.fromkeys(group_modules(self.tree, folder), Files())
        return Stanza(folder, names, wrapped=True, doubt=doubt, obstacle=obstacle)

    def _bodies(self, folder: Path, *kinds: str) -> list[list[Sexp]]:
        """Libraries come first, so that an index means the same with and without `kinds`."""
        stanzas = self.tree.stanzas(folder)
        return [body for kind in kinds or KINDS for body in named(stanzas, kind)]

    def _stanza(self, folder: Path, index: int) -> Stanza:
        if (folder, index) not in self._stanzas:
            is_library = index < len(self._bodies(folder, "library"))
            given = fields(self._bodies(folder)[index])
            self._stanzas[folder, index] = self._read(folder, given, is_library)
        return self._stanzas[folder, index]

    def _read(self, folder: Path, given: Fields, is_library: bool) -> Stanza:
        present = group_modules(self.tree, folder)
        if folder == self._root and self._has_input:
            present.setdefault(self.own, Files())
        doubt, private = "", []
        try:
            chosen = self._select(folder, given.get("modules", ":standard"), present)
            private = self._select(folder, given.get("private_modules", []), present)
            modules = {name: present.get(name, Files()) for name in chosen}
        except Unknowable as problem:
            modules, doubt = dict.fromkeys(present, Files()), str(problem)
        try:
            check_listed(self.tree, folder)
        except Unknowable as problem:
            doubt = str(problem)
        obstacle, effects = "", {flags.Effect()}
        try:
            self._check_modelled(folder, given)
            effects = flags.effects(self.tree, folder, given)
        except Unknowable as problem:
            obstacle = str(problem)
        opens = {it.opens for it in effects}
        if len(opens) > 1:
            doubt, opens = "-open depends on the profile or the compiler", {()}
        if any(it.searches for it in effects):
            doubt = "-I among its flags may bring in any module"
        for alias in atoms(given.get("root_module", [])):
            modules[(module_name(alias),)] = Files()
        wrapped, wrapper = self._setting(folder, "wrapped_executables"), None
        if is_library:
            wrapped = given.get("wrapped") != ["false"]
            name = module_name("".join(atoms(given.get("name", given.get("public_name", [])))))
            if "implements" in given:  # it goes by the name of the virtual library
                doubt = "it implements a virtual library"
            elif named(given.get("wrapped", []), "transition"):
                doubt = "it is in transition to being wrapped, so each module has two names"
                modules.setdefault((name,), Files())
            elif wrapped:
                wrapper = name
        return Stanza(
            folder,
            modules,
            given,
            wrapper,
            wrapped,
            frozenset(private),
            opens.pop(),
            frozenset(it.switches for it in effects if any(it.switches for it in effects)),
            obstacle or doubt,
            obstacle,
        )

    def _check_modelled(self, folder: Path, given: Fields) -> None:
        modelled.require(([it] for it in given), modelled.FIELDS, "field")
        for member in group_folders(self.tree, folder):
            modelled.require(self.tree.stanzas(member), modelled.STANZAS, "stanza")
            if problem := self.tree.problems.get(member):
                raise Unknowable(f"in {member.name}/dune, {problem}")
        if self.tree.has(project := self.tree.project(folder)[-1] / "dune-project"):
            modelled.require(self.tree.read(project), modelled.PROJECT_FIELDS, "setting")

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

    def _libraries(self, user: Stanza, name: str) -> list[Stanza]:
        """A private name counts in its own project only, and a public one in the workspace."""
        project = self.tree.project(user.folder)[-1]
        own = [
            stanza
            for place in self._index(self.tree.upward(user.folder)[-1]).get(name, [])
            if name in (stanza := self._stanza(*place)).words("public_name")
            or self.tree.project(stanza.folder)[-1] == project
        ]
        return (
            own
            or [it for it in self.offered(user) if name in (it.name, *it.words("public_name"))]
            or self._find_installed(name)
        )

    def _find_installed(self, name: str) -> list[Stanza]:
        """Among declared files there is none, since the build system could not track it."""
        if name not in self._installed:
            self._installed[name] = []
            if self.tree.declared is None and (found := installed.library(self._findlib, name)):
                self.tree.mount(*found)
                self._installed[name] = self.stanzas(found[0])
        return self._installed[name]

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
