"""Finding the user's own OCaml files in a project."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..errors import Error
from .dune_tree import DESCRIPTIONS, DuneTree, absolute
from .sexp import matches
from .source import load

_NOT_SOURCES = ("_build", "_opam", "_esy", "node_modules")


def find(paths: Iterable[str], excluded: Sequence[str] = ()) -> tuple[list[str], list[Error]]:
    """The files named and the `.ml` files in the folders named, and the folders that are shut."""
    errors: list[Error] = []
    found: dict[str, str] = {}
    for path in paths:
        is_folder = os.path.isdir(path)
        for file in _unignored(path, list(_walk(path, excluded, errors))) if is_folder else [path]:
            # One name for each file, and its own rather than a link's: its siblings are there.
            real = os.path.realpath(file)
            if not _is_excluded(file, excluded) and (
                real not in found or os.path.islink(found[real])
            ):
                found[real] = file
    return list(found.values()), errors


def affected(
    paths: Sequence[str], excluded: Sequence[str] = (), folders: Sequence[str] = ()
) -> tuple[list[str], list[Error]]:
    """As `find`, for paths that changed. It adds the files that hold generated code.

    Those are looked for in the projects of the paths, and in `folders`.
    """
    tree, here = DuneTree(), Path.cwd()
    named: list[str] = []
    roots = dict.fromkeys(folders)
    for path in paths:
        start = absolute(path) if os.path.isdir(path) else absolute(path).parent
        inside = [it for it in tree.upward(start) if it.is_relative_to(here)] or [start]
        marked = [it for it in inside if any(tree.has(it / name) for name in DESCRIPTIONS)]
        roots[os.path.relpath(marked[-1] if marked else start)] = None
        own = not (any(map(tree.is_vendored, inside[:-1])) or os.path.islink(path))
        if own and (path.endswith(".ml") or os.path.isdir(path)):
            named.append(path)
    others, errors = find(roots, excluded)
    found, more = find([*named, *filter(_has_markers, others)], excluded)
    return found, errors + more


def _has_markers(path: str) -> bool:
    try:
        return bool(load(path, force=True).cuts)
    except Error:
        return False


def _walk(folder: str, excluded: Sequence[str], errors: list[Error]) -> Iterator[str]:
    def shut(error: OSError) -> None:
        errors.append(Error(f'cannot read the folder "{error.filename}": {error.strerror}'))

    def is_own(path: str) -> bool:
        name = os.path.basename(path)
        if name in _NOT_SOURCES or name.startswith(".") or _is_excluded(path, excluded):
            return False
        # One with a `.git` is a submodule, or a clone of some other project.
        return not (tree.is_vendored(absolute(path)) or os.path.lexists(os.path.join(path, ".git")))

    tree = DuneTree()
    for parent, folders, names in os.walk(folder, onerror=shut):
        folders[:] = sorted(it for it in folders if is_own(os.path.join(parent, it)))
        for name in sorted(names):
            path = os.path.join(parent, name).removeprefix(os.curdir + os.sep)
            # A link leads to a file that the walk finds anyway, or to one that is not its business.
            plain = os.path.isfile(path) and not os.path.islink(path)
            if name.endswith(".ml") and not name.startswith(".") and plain:
                yield path


def _is_excluded(path: str, patterns: Sequence[str]) -> bool:
    """A pattern with a slash is a path from the working folder. Any other is a name."""
    parts = Path(os.path.relpath(path)).parts
    leading = ["/".join(parts[: end + 1]) for end in range(len(parts))]
    return any(
        matches(os.path.relpath(pattern), it)
        for pattern in filter(None, patterns)
        for it in (leading if "/" in pattern.rstrip("/") else parts)
    )


def _unignored(folder: str, files: list[str]) -> list[str]:
    """Git alone knows all of its rules. Whoever names an ignored folder means its files."""
    import subprocess

    names = [os.fsencode(os.path.join(os.curdir, os.path.relpath(it, folder))) for it in files]
    command = ["git", "-c", "core.fsmonitor=false", "check-ignore", "--stdin", "-z"]
    # In a hook, git sets these relative to the folder where it started.
    env = {
        k: v
        for k, v in os.environ.items()
        if k not in ("GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE")
    }
    try:
        asked = b"\0".join([b".", *names])
        done = subprocess.run(command, cwd=folder, env=env, input=asked, capture_output=True)
    except OSError:
        return files
    ignored = set(done.stdout.split(b"\0"))
    if b"." in ignored:
        return files
    return [file for file, name in zip(files, names, strict=True) if name not in ignored]
