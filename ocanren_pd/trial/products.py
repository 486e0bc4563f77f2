"""What lies in `_build`: compiled code, and the results of running it.

Dune runs a test only if it has no result of it. `--force` is no help, because it spares the rule
that writes a test's output to a file, and a script does not pass it.
"""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from ..adoption.layout import FOLDER

_OBJECTS = (".cmi", ".cmo", ".cmx", ".o", ".exe", ".bc")
_CODE = (
    *_OBJECTS,
    *(".cma", ".cmxa", ".cmxs", ".cmt", ".cmti", ".a", ".so", ".dylib", ".js"),
    *(".ml", ".mli", ".ml-gen", ".mll", ".mly", ".re", ".rei", ".c", ".h", ".sexp"),
)
_PACKAGING = (".install", ".dune-package", ".opam")
_STAMPS = (".aliases", ".actions")  # of the actions that have no target, in dune 2 and 3


def compiled(project: Path) -> dict[Path, int]:
    """It changes when something is compiled."""
    files = (it for it in _files(project, hidden=True) if it.suffix in _OBJECTS)
    return {it: it.lstat().st_mtime_ns for it in files}


def logs(project: Path) -> dict[Path, int]:
    """It changes when dune runs."""
    return {it: it.stat().st_mtime_ns for it in project.glob("_build/*") if it.is_file()}


def results(project: Path) -> list[Path]:
    """The files that rules have made, other than code."""
    return [
        it
        for it in _files(project, hidden=False)
        if not (it.suffix in _CODE or it.is_symlink() or os.access(it, os.X_OK))
        if not (it.name.endswith(_PACKAGING) or it.stem == "META" or it.parent.name == FOLDER)
        if not os.path.lexists(project / source_name(project, it))
    ]


def source_name(project: Path, file: Path) -> Path:
    return Path(*file.relative_to(project).parts[2:])


def forget_results(project: Path) -> None:
    """Dune will run the tests again, and compile nothing."""
    for file in results(project):
        file.unlink()
    for name in _STAMPS:
        shutil.rmtree(project / "_build" / name, ignore_errors=True)


def _files(project: Path, hidden: bool) -> Iterator[Path]:
    """Dune keeps its own files in hidden folders, and the output of a cram test too."""
    for context in project.glob("_build/[!.]*"):
        for folder, folders, names in os.walk(context) if context.name != "install" else ():
            folders[:] = [it for it in folders if hidden or it[0] != "." or it[:6] == ".cram."]
            yield from (Path(folder, it) for it in names)
