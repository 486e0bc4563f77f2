"""Putting `ocanren-pd pp` in front of a stanza's preprocessor, and taking it away again.

No record is kept. Each change can be told from the text alone, so it can be undone after the user
has edited, moved or reformatted the stanza.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path

from ..files.sexp import Sexp, atoms, is_bare, place, written
from .edits import Edit, appended, inserted, replaced, without

_INPUT = "%{input-file}"
# Two spaces after `--` say that the user's command had quotes which it did not need.
_IN_SHELL = re.compile(r"ocanren-pd pp (?:(?!-- ).)*?--view .*? -- ")
_ALONE = "-pp=ocanren-pd pp "


class Unsuitable(Exception):
    """Why a stanza cannot be set up."""


def action(command: Sequence[str]) -> str:
    """For modules that have no preprocessor."""
    return written(["action", ["run", *command, _INPUT]])


def wrapped(text: str, spec: Sexp, command: Sequence[str], ways: Ways) -> Iterator[Edit]:
    """`spec` is what `preprocess` holds, for all modules or for some."""
    match spec:
        case "no_preprocessing":
            yield replaced(spec, action([*command, "--"]))
        case ["pps", *words] if "-pp" in words[:-1]:
            yield _before_shell(text, words[len(words) - words[::-1].index("-pp")], command)
        case ["pps", *words] if not any(it.startswith("-pp=") for it in atoms(words)):
            assert isinstance(spec, list)
            yield appended(text, spec, written(f"-pp={' '.join(command)}"))
        case ["action", inner]:
            yield _before_action(text, inner, command, ways)
        case ["staged_pps", *_]:
            raise Unsuitable("staged_pps runs inside the compiler, so nothing can run before it")
        case _:
            raise Unsuitable(f"we cannot run before its preprocessor, {written(spec)}")


class Ways:
    """How a stanza in `folder` names a program that dune has to know of."""

    def __init__(self, folder: Path, project: Path) -> None:
        self._up = os.path.relpath(project, folder)

    def to(self, program: str) -> list[str]:
        """Dune tracks the program of an action, but not one among the arguments."""
        if re.fullmatch(r"%\{(bin|dep|exe|lib|libexec):[^}]*\}", program):
            return []
        path = re.sub(r"^%\{(project|workspace)_root\}/", "./", program)
        if not is_bare(path) or "%" in path:
            raise Unsuitable(f"only a build can tell which program {program} is")
        if "/" not in path:
            return ["--needs", f"%{{bin:{path}}}"]
        return ["--needs", f"%{{dep:{os.path.normpath(os.path.join(self._up, path))}}}"]


def _before_action(text: str, inner: Sexp, command: Sequence[str], ways: Ways) -> Edit:
    match inner:
        case ["run", str(program), *words] if words.count(_INPUT) == 1:
            ours = " ".join(map(written, [*command, *ways.to(program), "--"]))
            return inserted(place(program).start, f"{ours} ")
        case ["system" | "bash", str(line)] if _INPUT in line.partition("|")[0].split():
            return _before_shell(text, line, command)
        case ["pipe-stdout", first, *_]:
            return _before_action(text, first, command, ways)
    raise Unsuitable(f"its action does not start with a command that is given {_INPUT}")


def _before_shell(text: str, line: Sexp, command: Sequence[str]) -> Edit:
    if not isinstance(line, str) or text.startswith('"\\', place(line).start):
        raise Unsuitable("its preprocessor's command is not a plain string")
    needless = is_bare(line) and text[place(line).start] == '"'
    return replaced(line, f'"{" ".join(command)} -- {" " * needless}{line}"')


def added_flags(spec: Sexp) -> list[str]:
    """Those that the user has added to our command, which a new set-up keeps."""
    words = atoms(spec)
    if line := next((it for it in words if it.startswith(_ALONE) or _IN_SHELL.match(it)), None):
        words = line.split(" ")
    if "--view" not in words or "pp" not in words:
        return []
    rest, flags = iter(words[words.index("pp") + 1 :]), []
    for word in takewhile(lambda it: it not in ("--", _INPUT), rest):
        if word in ("--view", "--needs"):
            next(rest, None)
        elif word not in ("--native", "--keep-order"):
            flags.append(word)
    return flags


def is_plain_action(spec: Sexp) -> bool:
    """Whether it is one that `action` wrote."""
    match spec:
        case ["action", ["run", "ocanren-pd", "pp", *words]]:
            return "--view" in words and "--" not in words
    return False


def unwrapped(text: str, spec: Sexp) -> Iterator[Edit]:
    """The way back from `wrapped`. It leaves a command that the user wrote, which has no view."""
    match spec:
        case str() if found := _IN_SHELL.match(spec):
            rest = spec[found.end() :]
            yield replaced(spec, rest if is_bare(rest) else f'"{rest.removeprefix(" ")}"')
        case ["action", ["run", "ocanren-pd", "pp", *words, "--", _]] if "--view" in words:
            yield replaced(spec, "no_preprocessing")
        case ["run", "ocanren-pd", "pp", *words] if "--view" in words and "--" in words[:-1]:
            yield Edit(place(spec[1]).start, place(words[words.index("--") + 1]).start)
        case list():
            for index, part in enumerate(spec):
                if isinstance(part, str) and part.startswith(_ALONE) and " --view " in part:
                    yield without(text, spec, index)
                else:
                    yield from unwrapped(text, part)
