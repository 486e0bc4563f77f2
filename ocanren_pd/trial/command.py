"""The user's command: the project that it runs in, and how to build for it."""

from __future__ import annotations

import os
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import Error

# Flags of dune that decide what is compiled, with the number of values that each takes.
_SHAPING = {
    **dict.fromkeys(["--profile", "--root", "--workspace", "--only-packages", "-x"], 1),
    **dict.fromkeys(["-p", "--for-release-of-packages", "-j"], 1),
    "--release": 0,
}
_ROOT_HERE = ("-p", "--for-release-of-packages", "--release")
_REFUSED = {
    "-w": "it would never end",
    "--watch": "it would never end",
    "--build-dir": "the copies are built in their own _build",
    "--auto-promote": "a test that a level breaks would pass from its second run on",
}
_BUILDING = ("build", "test", "runtest", "exec")


@dataclass(frozen=True, slots=True)
class Command:
    words: tuple[str, ...]
    build: tuple[str, ...]  # what builds the project, from the same folder
    root: Path  # of the dune workspace
    here: Path
    dune: str | None  # dune's subcommand, if that is what it runs

    @property
    def again(self) -> tuple[str, ...]:
        """The same, for when all is built."""
        is_spared = self.dune == "exec" and "--no-build" not in self.words
        return (*self.words[:2], *["--no-build"] * is_spared, *self.words[2:])

    @property
    def project(self) -> Path:
        """What `init` is to set up: the outermost project around the working folder."""
        inside = [it for it in (self.here, *self.here.parents) if it.is_relative_to(self.root)]
        return next((it for it in reversed(inside) if (it / "dune-project").is_file()), self.root)

    def moved(self, words: Sequence[str], copy: Path) -> list[str]:
        """`words` for a copy of the project: paths into it lead to the copy, and others stay."""
        here = copy / self.here.relative_to(self.root)

        def path(word: str) -> str:
            if not (word.startswith(("/", "..")) and os.path.lexists(Path(word).parent)):
                return word
            target = Path(os.path.realpath(Path(word).parent), Path(word).name)
            target = Path(os.path.normpath(target))
            for it in target, Path(os.path.realpath(word)):
                if it.is_relative_to(self.root):
                    copied = str(copy / it.relative_to(self.root))
                    return word if os.path.normpath(here / word) == copied else copied
            return str(target) if word[0] != "/" and os.path.lexists(target) else word

        parts = [it.partition("=") if it[:1] == "-" else ("", "", it) for it in words]
        return [flag + equals + path(value) for flag, equals, value in parts]


def understood(words: Sequence[str], build: Sequence[str] | None) -> Command:
    """For a command that is typed in the working folder."""
    if not shutil.which("dune"):
        raise Error("there is no dune on the PATH. With opam, run `eval $(opam env)` first.")
    here = Path.cwd()
    is_dune = os.path.basename(words[0]) == "dune" and bool(words[1:]) and words[1] in _BUILDING
    flags = _shaping(words[2:]) if is_dune else {}
    if "--root" in flags:
        root = Path(os.path.realpath(flags["--root"][0]))
    else:
        root = here if flags.keys() & _ROOT_HERE else workspace_of(here) or here
    if not any((root / it).is_file() for it in ("dune-project", "dune-workspace")):
        raise Error(f"try needs a dune project, and {root} is in none: there is no dune-project")
    if not here.is_relative_to(root):
        raise Error(f"run try inside the project, which is {root}")
    # From the root, because the set-up that is tried is the whole project's.
    everything = os.path.relpath(root, here) if "--root" not in flags else os.curdir
    target = [] if everything == os.curdir else [f"@@{everything}/default"]
    usual = ["dune", "build", *[it for flag in flags for it in (flag, *flags[flag])], *target]
    # Dune prints the output of parallel tests in the order in which they end.
    serial = ["-j", "1"] if is_dune and words[1] != "exec" and "-j" not in flags else []
    run = (*words[:2], *serial, *words[2:])
    command = Command(run, tuple(build or usual), root, here, words[1] if is_dune else None)
    if not (command.project / "dune-project").is_file():
        raise Error(f"run try inside one of the projects of the workspace {root}")
    return command


def workspace_of(folder: Path) -> Path | None:
    """The root that dune takes: the outermost `dune-workspace`, or else `dune-project`."""
    above = [*reversed(folder.parents), folder]
    marks = (it / name for name in ("dune-workspace", "dune-project") for it in above)
    return next((it.parent for it in marks if os.path.isfile(it)), None)


def _shaping(words: Sequence[str]) -> dict[str, list[str]]:
    own = [*words[: words.index("--")]] if "--" in words else [*words]
    found = {}
    for index, word in enumerate(own):
        flag, _, value = word.partition("=") if word[:2] == "--" else (word[:2], "", word[2:])
        if flag in _REFUSED:
            raise Error(f"leave out dune's {flag}: {_REFUSED[flag]}")
        if flag in _SHAPING:
            values = [value] if value else own[index + 1 : index + 1 + _SHAPING[flag]]
            if len(values) < _SHAPING[flag]:
                raise Error(f"dune's {flag} needs a value")
            found[flag] = values
    return found
