"""A copy of a project's sources, such that nothing done to the copy reaches the project."""

from __future__ import annotations

import os
import shutil
import stat
from contextlib import suppress
from pathlib import Path

from ..errors import Error, Location

_LEFT_OUT = ("_build", ".git", ".hg", ".jj", ".svn", "_darcs")
_TOOLS = ("_opam", "_esy")  # installed there, and large; dune does not look into them


def copy_project(root: Path, copy: Path) -> None:
    """A link within the project leads to the copy. What other links lead to is copied."""

    def folder(source: Path, target: Path, within: tuple[Path, ...]) -> None:
        target.mkdir()
        for name in sorted(os.listdir(source)):
            if name not in _LEFT_OUT:
                entry(source / name, target / name, within)

    def entry(source: Path, target: Path, within: tuple[Path, ...]) -> None:
        real = Path(os.path.realpath(source))
        if source.is_symlink() and real.is_relative_to(root):
            target.symlink_to(os.path.relpath(copy / real.relative_to(root), target.parent))
        elif source.name in _TOOLS or os.path.isfile(real / "pyvenv.cfg"):
            target.symlink_to(real)
        elif os.path.isdir(real) and not any(it.is_relative_to(real) for it in within):
            with suppress(PermissionError):  # the build cannot read it either
                folder(real, target, (*within, real))
        elif os.path.isfile(real):
            with suppress(PermissionError):
                shutil.copy2(real, target)
                target.chmod(target.stat().st_mode | stat.S_IWUSR)

    try:
        folder(root, copy, (root,))
    except OSError as error:
        place = Location(os.fspath(error.filename or root))
        raise Error(f"cannot copy the project: {error.strerror}", place) from None
