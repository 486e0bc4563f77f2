"""Installed packages, as findlib knows them. Without OCaml there are none."""

from __future__ import annotations

import os
import re
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

_TOKEN = re.compile(
    r"""\#[^\n]* | package\s+"(?P<opens>[^"]*)"\s*\( | (?P<closes>\))
    | (?P<variable>[\w.]+) \s* (?P<predicates>\([^)]*\))? \s* \+?= \s* "(?P<value>(?:[^"\\]|\\.)*)"
    """,
    re.DOTALL | re.VERBOSE,
)


class Package(NamedTuple):
    folder: Path
    requires: list[str]


class Findlib:
    @cached_property
    def _path(self) -> list[Path]:
        """Less what dune adds during a build, which depends on how far the build has got."""
        import subprocess

        folders = os.environ.get("OCAMLPATH", "").split(os.pathsep)
        try:
            done = subprocess.run(["ocamlfind", "printconf", "path"], capture_output=True)
            folders += os.fsdecode(done.stdout).splitlines()
        except OSError:
            pass
        paths = (Path(os.path.abspath(it)) for it in folders if it)
        return [it for it in paths if not it.match("_build/install/*/lib")]

    def package(self, name: str) -> Package | None:
        top, *inner = name.split(".")
        for folder in (it / top for it in self._path):
            try:
                text = (folder / "META").read_text(encoding="latin-1")
            except (OSError, ValueError):
                continue
            return _within(text, folder, inner)
        return None


def _within(meta: str, folder: Path, inner: list[str]) -> Package | None:
    """A subpackage's directory starts from that of the package around it."""
    variables: dict[tuple[str, ...], dict[str, str]] = {(): {}}
    at: tuple[str, ...] = ()
    for token in _TOKEN.finditer(meta):
        if token["opens"] is not None:
            variables[at := (*at, token["opens"])] = {}
        elif token["closes"]:
            at = at[:-1]
        elif token["variable"] and not token["predicates"]:
            known = variables[at].get(token["variable"], "")
            variables[at][token["variable"]] = f"{known} {token['value']}".strip()
    if tuple(inner) not in variables:
        return None
    for depth in range(len(inner) + 1):
        folder /= variables[tuple(inner[:depth])].get("directory", "")
    requires = variables[tuple(inner)].get("requires", "")
    return Package(Path(os.path.normpath(folder)), re.findall(r"[^\s,]+", requires))
