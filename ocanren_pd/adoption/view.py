"""A view: all that the optimizer may read for one stanza, as one file for dune to track.

A stanza's `preprocessor_deps` could only list files, which goes stale when a module is added, or
match whole folders, which optimizes every module again when any is edited.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from ..errors import Error, Location
from ..files.source import read


@dataclass(slots=True)
class View:
    optimizer: str  # a digest of it, so that an upgrade optimizes again
    files: dict[str, str] = field(default_factory=dict)  # from the workspace's root, as Latin-1
    made: list[str] = field(default_factory=list)  # the files of modules that rules make
    runtime: str | None = None  # the module of the library that holds it
    profile: str | None = None  # its name among the files

    def save(self, path: str) -> None:
        Path(path).write_text(json.dumps(asdict(self), indent=0, sort_keys=True))

    @staticmethod
    def load(path: str) -> View:
        try:
            view = View(**json.loads(read(path)))
            inside = all(not os.path.isabs(it) and ".." not in it.split("/") for it in view.files)
        except (ValueError, TypeError, AttributeError):
            inside = False
        if not inside:
            raise Error("this is not a view that `ocanren-pd dune-step` wrote", Location(path))
        return view

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Work in a copy of the workspace that has these files and no others."""
        with TemporaryDirectory(prefix="ocanren-pd-") as copy, chdir(copy):
            for name, text in self.files.items():
                Path(name).parent.mkdir(parents=True, exist_ok=True)
                Path(name).write_bytes(text.encode("latin-1"))
            yield
