"""Which files are which modules, in a folder and in those that `include_subdirs` joins to it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, TypeAlias

from .....files.dune_tree import DuneTree, absolute
from .....files.sexp import Sexp, atoms, fields, matches, named

Name: TypeAlias = tuple[str, ...]  # longer than one under `(include_subdirs qualified)` only

_STDLIB = """Arg Array ArrayLabels Atomic Bigarray Bool Buffer Bytes BytesLabels Callback Char
    Complex Condition Digest Domain Dynarray Effect Either Ephemeron Filename Float Format Fun Gc
    Genlex Hashtbl Iarray In_channel Int Int32 Int64 Lazy Lexing List ListLabels Map Marshal
    MoreLabels Mutex Nativeint Obj Oo Option Out_channel Pair Parsing Pervasives Pqueue Printexc
    Printf Queue Random Repr Result Scanf Semaphore Seq Set Stack StdLabels Stdlib Stream String
    StringLabels Sys Type Uchar Unit Weak"""
STDLIB_MODULES = frozenset(_STDLIB.split())
_WRITING = ("with-stdout-to", "with-stderr-to", "with-outputs-to", "write-file")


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
    pending = [root]
    while pending:
        folder = pending.pop()
        files = [*_made(tree, folder), *sources(tree, folder)]
        found |= by_module(files, prefix_in(tree, root, folder))
        if _mode(tree, root) not in ("", "no"):
            pending += [it for it in tree.children(folder) if group_root(tree, it) == root]
    return found


def _mode(tree: DuneTree, folder: Path) -> str:
    modes = named(tree.stanzas(folder), "include_subdirs")
    return "".join(atoms(modes[0])) if modes else ""


def _made(tree: DuneTree, folder: Path) -> Iterator[Path]:
    """The files that the folder's rules make. For a plain copy, its original."""
    stanzas = tree.stanzas(folder)
    names = [name for rule in named(stanzas, "rule") for name in _targets(rule)]
    for kinds, suffixes in (["ocamllex"], [".ml"]), (["ocamlyacc", "menhir"], [".ml", ".mli"]):
        for body in named(stanzas, *kinds):
            given = fields(body)
            stems = atoms(given.get("merge_into") or given.get("modules") or body)
            names += [stem + suffix for stem in stems for suffix in suffixes]
    for stanza in stanzas:
        for select in named(fields(stanza).get("libraries", []), "select"):
            names += atoms(select[:1])
    yield from (folder / name for name in names if name.count(".") == 1 and "%" not in name)
    for body in named(stanzas, "copy_files", "copy_files#"):
        for glob in atoms(fields(body).get("files", body))[:1]:
            root = str(tree.project(folder)[-1])
            pattern = absolute(folder / glob.replace("%{project_root}", root))
            yield from (
                it for it in sources(tree, pattern.parent) if matches(pattern.name, it.name)
            )


def _targets(action: Sexp) -> list[str]:
    match action:
        case str():
            return []
        case ["target" | "targets", *names]:
            return atoms(names)
        case ["copy" | "copy#", _, str(name)]:
            return [name]
        case [head, str(name), *rest] if head in _WRITING:
            return [name, *_targets(rest)]
    return [name for part in action for name in _targets(part)]
