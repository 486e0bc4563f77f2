"""A tree of folders as dune sees it: which folders count, and which stanzas apply in each.

docs/dune-projects.md says why dune itself is not asked.
All paths here are absolute.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from .sexp import Sexp, Unknowable, atoms, holds, named, parse

DESCRIPTIONS = ("dune", "dune-project", "dune-workspace")
BOM = "\xef\xbb\xbf"


class Listing(NamedTuple):
    files: list[str]
    folders: list[str]


def absolute(path: str | os.PathLike[str]) -> Path:
    """Links stay as they are, because dune takes a link for a file of the folder it is in."""
    return Path(os.path.abspath(path))


class DuneTree:
    def __init__(
        self,
        declared: Iterable[str | os.PathLike[str]] | None = None,
        root: Path | None = None,
        texts: Mapping[Path, str] | None = None,
    ) -> None:
        """With `declared`, no other file exists. `root` is as dune's `--root`.

        The files in `texts` are taken to hold those, whatever is on disk.
        """
        self.declared = None if declared is None else sorted(set(map(absolute, declared)))
        self.root = root
        self.texts = dict(texts or {})  # and each file that has been read since
        self.problems: dict[Path, str] = {}  # why a folder's stanzas are not all known
        self.mounted: dict[Path, Sexp] = {}
        self._listings: dict[Path, Listing] = {}
        self._stanzas: dict[Path, list[Sexp]] = {}

    def mount(self, folder: Path, stanza: Sexp) -> None:
        """Take `folder` for a workspace of its own, with this one stanza."""
        self._stanzas[folder] = [self.mounted.setdefault(folder, stanza)]

    def listing(self, folder: Path) -> Listing:
        if folder not in self._listings:
            self._listings[folder] = self._list(folder)
        return self._listings[folder]

    def has(self, file: Path) -> bool:
        if file in self.texts:
            return True
        return os.path.isfile(file) if self.declared is None else file in self.declared

    def read(self, file: Path) -> list[Sexp]:
        return parse(self.text(file), file)

    def text(self, file: Path) -> str:
        if not self.has(file):
            raise Unknowable(f"{file.name} is not among the sources")
        if file not in self.texts:
            try:
                self.texts[file] = file.read_bytes().decode("latin-1").removeprefix(BOM)
            except OSError as error:
                raise Unknowable(f"{file.name}: {error.strerror}") from None
        return self.texts[file]

    def stanzas(self, folder: Path) -> list[Sexp]:
        """Those of its `dune` file, of what that includes, and of `subdir` stanzas above."""
        if folder not in self._stanzas:
            found: list[Sexp] = []
            if parent := self.parent(folder):
                for where, *body in filter(None, named(self.stanzas(parent), "subdir")):
                    first, _, rest = "".join(atoms(where)).strip("/").partition("/")
                    if first == folder.name:
                        found += [["subdir", rest, *body]] if rest else body
            try:
                if self.has(folder / "dune"):
                    found += self._expanded(folder / "dune", ())
            except Unknowable as problem:
                self.problems[folder] = str(problem)
            self._stanzas[folder] = found
        return self._stanzas[folder]

    def parent(self, folder: Path) -> Path | None:
        """The folder above, if that is in a workspace too."""
        is_root = folder in (folder.parent, self.root) or folder in self.mounted
        if is_root or self.has(folder / "dune-workspace"):
            return None
        if self.declared is not None:  # the file that marks the root may not be declared
            return folder.parent
        marks = (above / name for above in folder.parents for name in DESCRIPTIONS[1:])
        return folder.parent if any(map(self.has, marks)) else None

    def upward(self, folder: Path) -> list[Path]:
        """`folder` and those above it, up to the root from which dune would reach it."""
        chain = [folder]
        while (parent := self.parent(chain[-1])) and self.is_built(chain[-1]):
            chain.append(parent)
        return chain

    def project(self, folder: Path) -> list[Path]:
        """`folder` and those above it, up to the nearest `dune-project`."""
        chain = self.upward(folder)
        ends = (index for index, it in enumerate(chain) if self.has(it / "dune-project"))
        return chain[: next(ends, len(chain)) + 1]

    def is_built(self, folder: Path) -> bool:
        """Whether the folder above lets dune read stanzas in this one."""
        name, around = folder.name, self.stanzas(folder.parent)
        if name.endswith(".t") and self.has(folder / "run.t"):  # a cram test's data
            return False
        usual = not name.startswith((".", "_"))
        if not all(holds(it, name, usual) for it in named(around, "dirs") or [[":standard"]]):
            return False
        data = named(around, "data_only_dirs", "ignored_subdirs")
        return not any(holds(it, name, False) for it in data)

    def is_vendored(self, folder: Path) -> bool:
        lists = named(self.stanzas(folder.parent), "vendored_dirs")
        return any(holds(it, folder.name, False) for it in lists)

    def children(self, folder: Path) -> list[Path]:
        """The folders in `folder` that dune goes into, less links that lead back up."""
        real = Path(os.path.realpath(folder))
        return [
            child
            for name in self.listing(folder).folders
            if self.is_built(child := folder / name)
            and not (child.is_symlink() and self._loops(child, real))
        ]

    def walk(self, folder: Path) -> Iterator[Path]:
        yield folder
        for child in self.children(folder):
            yield from self.walk(child)

    def _loops(self, link: Path, real_parent: Path) -> bool:
        target = Path(os.path.realpath(link))
        passed = (Path(os.path.realpath(it)) for it in link.parents)
        return real_parent.is_relative_to(target) or target in passed

    def _expanded(self, file: Path, within: tuple[Path, ...]) -> list[Sexp]:
        if file in within:
            raise Unknowable(f"{file.name} includes itself")
        found: list[Sexp] = []
        for stanza in self.read(file):
            match stanza:
                case ["include" | "dynamic_include", str(name)]:
                    found += self._expanded(absolute(file.parent / name), (*within, file))
                case _:
                    found.append(stanza)
        return found

    def _list(self, folder: Path) -> Listing:
        if self.declared is None:
            _, folders, files = next(os.walk(folder), ("", [], []))
            return Listing(sorted(files), sorted(folders))
        below = [it.relative_to(folder).parts for it in self.declared if folder in it.parents]
        return Listing(
            [it[0] for it in below if len(it) == 1], sorted({it[0] for it in below if it[1:]})
        )
