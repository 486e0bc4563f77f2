"""Which files the rules of a folder make, and which they read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from .....files.dune_tree import DuneTree, absolute
from .....files.sexp import Sexp, atoms, fields, matches, named

_WRITING = ("with-stdout-to", "with-stderr-to", "with-outputs-to", "write-file")
_SOURCES = (".ml", ".mli", ".mll", ".mly")


def path_in(tree: DuneTree, folder: Path, word: str) -> Path | None:
    """The file that a word of a stanza in `folder` names. None if only a build could tell."""
    word = word.replace("%{project_root}", str(tree.project(folder)[-1]))
    word = word.replace("%{workspace_root}", str(tree.upward(folder)[-1]))
    word = re.sub(r"^%\{(?:dep|exe):(.*)\}$", r"\1", word)
    return None if "%{" in word else absolute(folder / word)


def targets(action: Sexp) -> list[str]:
    """Those that a rule names, or else those that dune infers."""
    match action:
        case str():
            return []
        case ["target" | "targets", *names]:
            return atoms(names)
        case ["copy" | "copy#", _, str(name)]:
            return _inferred(name)
        case [head, str(name), *rest] if head in _WRITING:
            return _inferred(name) + targets(rest)
    return [name for part in action for name in targets(part)]


def _inferred(name: str) -> list[str]:
    return [] if name in ("%{target}", "%{targets}", "%{@}", "%{null}") else [name]


def made(tree: DuneTree, folder: Path) -> Iterator[str]:
    """The names of the files that the folder's stanzas make, apart from `copy_files`."""
    stanzas = tree.stanzas(folder)
    for rule in named(stanzas, "rule"):
        yield from targets(rule)
    for kinds, suffixes in (["ocamllex"], [".ml"]), (["ocamlyacc", "menhir"], [".ml", ".mli"]):
        for body in named(stanzas, *kinds):
            given = fields(body)
            stems = atoms(given.get("merge_into") or given.get("modules") or body)
            yield from (stem + suffix for stem in stems for suffix in suffixes)
    for stanza in stanzas:
        for select in named(fields(stanza).get("libraries", []), "select"):
            yield from atoms(select[:1])


def promoted(tree: DuneTree, folder: Path) -> list[str]:
    """The files that dune makes anew, whatever their copy among the sources says."""
    rules = named(tree.stanzas(folder), "rule")
    promoting = (it for it in rules if "promote" in "".join(atoms(fields(it).get("mode", []))))
    return [name for rule in promoting for name in targets(rule)]


def copies(tree: DuneTree, folder: Path) -> Iterator[tuple[Path | None, bool]]:
    """The glob of each `copy_files`, if we can tell it, and whether it is sure to apply."""
    for body in named(tree.stanzas(folder), "copy_files", "copy_files#"):
        for glob in atoms(fields(body).get("files", body))[:1]:
            yield path_in(tree, folder, glob), "enabled_if" not in fields(body)


def makes_source_from(tree: DuneTree, folder: Path, file: Path) -> bool:
    """Whether the text of `file` may end up in another module, by a stanza of `folder`."""
    if any(glob and _covers(glob, file) for glob, _ in copies(tree, folder)):
        return True
    for rule in named(tree.stanzas(folder), "rule"):
        words = atoms(rule)
        if any(it.endswith(_SOURCES) for it in targets(rule)) and not _is_ours(words):
            own = {folder / it for it in targets(rule)}
            if file not in own and _depends(tree, folder, rule, file):
                return True
    return False


def _is_ours(words: list[str]) -> bool:
    return any(re.search(r"(^|[/:])ocanren-pd\}?( |$)", it) for it in words)


def _depends(tree: DuneTree, folder: Path, sexp: Sexp, file: Path) -> bool:
    match sexp:
        case str():
            inner = re.findall(r"%\{(?:dep|read|read-lines|read-strings):([^}]*)\}", sexp)
            paths = (path_in(tree, folder, it) for it in (sexp, *inner))
            return any(it and _covers(it, file) for it in paths)
        case ["source_tree", str(name)]:
            return path_in(tree, folder, name) in file.parents
        case ["glob_files_rec", str(name)] if glob := path_in(tree, folder, name):
            return glob.parent in file.parents and matches(glob.name, file.name)
    return any(_depends(tree, folder, it, file) for it in sexp)


def _covers(glob: Path, file: Path) -> bool:
    return glob.parent == file.parent and matches(glob.name, file.name)
