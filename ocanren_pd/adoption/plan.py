"""What `init` would write. Only `apply` touches the disk."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..driver.level import Level
from ..errors import Error, Location
from ..files import disk
from ..files.dune_tree import BOM, DuneTree, absolute
from ..files.sexp import Unknowable
from . import stanzas
from .layout import FOLDER, HEADER
from .planner import Decision, Planner
from .survey import Survey


class Change(NamedTuple):
    """Of a whole file. None is no file."""

    path: Path
    before: bytes | None
    after: bytes | None


@dataclass(slots=True)
class Plan:
    changes: list[Change] = field(default_factory=list)
    set_up: list[Decision] = field(default_factory=list)
    left_alone: list[Decision] = field(default_factory=list)


def plan(root: Path, level: Level, profile: Path | None = None) -> Plan:
    """Set up the project in `root` and those inside it, in place of any earlier set-up.

    A relative `profile` starts from `root`.
    """
    root = absolute(root)
    today = _survey(root)
    texts = _undone(today)
    undone = Survey(DuneTree(root=root, texts={it: text or "" for it, text in texts.items()}), root)
    planner = Planner(undone, today, level, profile and absolute(root / profile))
    return Plan(
        _changes({**texts, **planner.texts()}),
        [it for it in planner.decisions if not it.reason],
        [it for it in planner.decisions if it.reason],
    )


def undo(root: Path) -> Plan:
    return Plan(_changes(_undone(_survey(absolute(root)))))


def apply(plan: Plan) -> None:
    for path, before, _ in plan.changes:
        if not os.access(path if before is not None else path.parent.parent, os.W_OK):
            raise Error("cannot write this file, so none was changed", Location(str(path)))
    for path, before, after in plan.changes:
        if after is None:
            path.unlink()
            with suppress(OSError):  # the user has put something there
                path.parent.rmdir()
        else:
            path.parent.mkdir(exist_ok=True)
            disk.write(str(path), after, expected=before)


def _survey(root: Path) -> Survey:
    if not (root / "dune-project").is_file():
        raise Error(f'there is no dune-project in "{root}"')
    tree = DuneTree(root=root)
    try:
        tree.read(root / "dune-project")
    except Unknowable as problem:
        raise _unreadable(root / "dune-project", problem) from None
    return Survey(tree, root)


def _unreadable(file: Path, problem: Unknowable) -> Error:
    return Error(f"cannot read this file: {problem}", Location(os.path.relpath(file)))


def _undone(survey: Survey) -> dict[Path, str | None]:
    """Each file that an earlier `init` wrote to, as it would be without that."""
    tree, root = survey.tree, survey.root
    for folder in survey.folders(root):
        tree.stanzas(folder)  # this reads its dune file, and what that includes
    texts: dict[Path, str | None] = {}
    for file, text in list(tree.texts.items()):
        if file.parts[-2:] == (FOLDER, "dune") and text.startswith(HEADER.strip()):
            texts[file] = None
        elif FOLDER in text and file.suffix != ".ml":
            inside = [it for it in file.parents if root in it.parents]
            is_own = file.is_relative_to(root) and not any(map(tree.is_vendored, inside))
            try:
                texts |= {file: stanzas.undone(text)} if is_own else {}
            except Unknowable as problem:
                raise _unreadable(file, problem) from None
    return texts


def _changes(texts: dict[Path, str | None]) -> list[Change]:
    changes = []
    for path, text in sorted(texts.items()):
        before = path.read_bytes() if path.is_file() else None
        bom = BOM * (before or b"").startswith(BOM.encode("latin-1"))
        changes.append(
            Change(path, before, None if text is None else (bom + text).encode("latin-1"))
        )
    return [it for it in changes if it.before != it.after]
