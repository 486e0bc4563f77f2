"""Which files are which modules, in a folder and in those that `include_subdirs` joins to it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, TypeAlias

from .....files.dune_tree import DuneTree
from .....files.sexp import Unknowable, atoms, matches, named
from . import rules

Name: TypeAlias = tuple[str, ...]  # longer than one under `(include_subdirs qualified)` only

_STDLIB = """Arg Array ArrayLabels Atomic Bigarray Bool Buffer Bytes BytesLabels Callback Char
    Complex Condition Digest Domain Dynarray Effect Either Ephemeron Filename Float Format Fun Gc
    Genlex Hashtbl Iarray In_channel Int Int32 Int64 Lazy Lexing List ListLabels Map Marshal
    MoreLabels Mutex Nativeint Obj Oo Option Out_channel Pair Parsing Pervasives Pqueue Printexc
    Printf Queue Random Repr Result Scanf Semaphore Seq Set Stack StdLabels Stdlib Stream String
    StringLabels Sys Type Uchar Unit Weak"""
STDLIB_MODULES = frozenset(_STDLIB.split())


class Files(NamedTuple):
    """Those of one module. One that a rule makes is named too, though it is not there."""

    implementation: Path | None = None
    interface: Path | None = None


def module_name(file: str) -> str:
    """`rel.src.ml` is the source of `Rel` too."""
    return file[:1].upper() + file.split(".")[0][1:]


def by_module(files: Iterable[Path], prefix: Name = ()) -> dict[Name, Files]:
    found: dict[Name, Files] = {}
    for file in files:
        name = (*prefix, module_name(file.name))
        if file.suffix == ".ml":
            found[name] = found.get(name, Files())._replace(implementation=file)
        elif file.suffix == ".mli":
            found[name] = found.get(name, Files())._replace(interface=file)
    return found


def sources(tree: DuneTree, folder: Path) -> list[Path]:
    """A name with two dots is no module to dune, but whoever declares one means it to be."""
    names = sorted(tree.listing(folder).files, key=lambda name: -name.count("."))
    return [folder / it for it in names if it.count(".") == 1 or tree.declared and ".pp." not in it]


def group_root(tree: DuneTree, folder: Path) -> Path:
    """The folder whose stanzas compile the files of `folder`."""
    for above in tree.project(folder):
        if mode := _mode(tree, above):
            return folder if mode == "no" else above
    return folder


def prefix_in(tree: DuneTree, root: Path, folder: Path) -> Name:
    qualified = _mode(tree, root) == "qualified"
    return tuple(map(module_name, folder.relative_to(root).parts)) if qualified else ()


def group_modules(tree: DuneTree, root: Path) -> dict[Name, Files]:
    """What `:standard` stands for in the stanzas of `root`."""
    found: dict[Name, Files] = {}
    for folder in group_folders(tree, root):
        prefix = prefix_in(tree, root, folder)
        files = [*_made(tree, folder), *sources(tree, folder)]
        found |= by_module(files, prefix)
        unreadable = [it.name for it in files if it.suffix in (".re", ".rei")]
        stale = [it for it in rules.promoted(tree, folder) if tree.has(folder / it)]
        for name in unreadable + [it for it in stale if it.endswith((".ml", ".mli"))]:
            found[(*prefix, module_name(name))] = Files()
    return found


def group_folders(tree: DuneTree, root: Path) -> list[Path]:
    folders = [root]
    for folder in folders if _mode(tree, root) not in ("", "no") else ():
        folders += [it for it in tree.children(folder) if group_root(tree, it) == root]
    return folders


def _mode(tree: DuneTree, folder: Path) -> str:
    modes = named(tree.stanzas(folder), "include_subdirs")
    return "".join(atoms(modes[0])) if modes else ""


def _made(tree: DuneTree, folder: Path, within: tuple[Path, ...] = ()) -> Iterator[Path]:
    """The files that the folder's rules make. For a plain copy, its original."""
    yield from (
        folder / it for it in rules.made(tree, folder) if it.count(".") == 1 and "%" not in it
    )
    for glob, certain in rules.copies(tree, folder):
        if glob and glob.parent not in within:
            origin = glob.parent
            stale = rules.promoted(tree, origin)
            for file in (*_made(tree, origin, (*within, folder)), *sources(tree, origin)):
                if matches(glob.name, file.name):
                    yield file if certain and file.name not in stale else folder / file.name


def check_listed(tree: DuneTree, root: Path) -> None:
    """Raises `Unknowable` if the stanzas of `root` may have modules that we do not list."""
    for folder in group_folders(tree, root):
        computed = any("%" in it and ".ml" in it for it in rules.made(tree, folder))
        if computed or not all(glob for glob, _ in rules.copies(tree, folder)):
            raise Unknowable("a variable decides which files are made or copied")
