"""What `init` would write. Only `apply` touches the disk."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count, pairwise
from pathlib import Path
from typing import NamedTuple

from ..driver.level import Level
from ..errors import Error, Location
from ..files import disk
from ..files.dune_tree import BOM, DuneTree, absolute
from ..files.sexp import Sexp, Unknowable, atoms, holds, named, place
from ..frontend.ocaml.scopes.dune import rules
from ..frontend.ocaml.scopes.dune.stanza import Stanza
from . import layout, stanzas
from .edits import Edit, edited, inserted
from .layout import FOLDER, HEADER, Member, Runtime
from .survey import Survey
from .wrapping import Unsuitable, Ways


class Change(NamedTuple):
    """Of a whole file. None is no file."""

    path: Path
    before: bytes | None
    after: bytes | None


class Outcome(NamedTuple):
    """For a stanza with relations, or for a `dune` file that we cannot read."""

    name: str  # such as "library geo"
    location: Location  # its path starts from the root
    reason: str = ""  # why it was left alone


@dataclass(slots=True)
class Plan:
    changes: list[Change] = field(default_factory=list)
    set_up: list[Outcome] = field(default_factory=list)
    left_alone: list[Outcome] = field(default_factory=list)


def plan(root: Path, level: Level, profile: Path | None = None) -> Plan:
    """Set up the project in `root` and those inside it, in place of any earlier set-up.

    A relative `profile` starts from `root`.
    """
    root = absolute(root)
    texts = _undone(root)
    planner = _Planner(root, texts, level, profile and absolute(root / profile))
    planner.plan.changes = _changes({**texts, **planner.texts()})
    return planner.plan


def undo(root: Path) -> Plan:
    return Plan(_changes(_undone(absolute(root))))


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


def _undone(root: Path) -> dict[Path, str | None]:
    """Each file that an earlier `init` wrote to, as it would be without that."""
    if not (root / "dune-project").is_file():
        raise Error(f'there is no dune-project in "{root}"')
    tree = DuneTree(root=root)
    for folder in Survey(tree, root).folders(root):
        tree.stanzas(folder)  # this reads its dune file, and what that includes
    texts: dict[Path, str | None] = {}
    for file, text in tree.texts.items():
        if file.parts[-2:] == (FOLDER, "dune") and text.startswith(HEADER.strip()):
            texts[file] = None
        elif FOLDER in text or "ocanren-pd" in text:
            is_own = file.is_relative_to(root) and not any(map(tree.is_vendored, file.parents))
            try:
                texts |= {file: stanzas.undone(text)} if is_own else {}
            except Unknowable as problem:
                raise Error(f"cannot read this file: {problem}", Location(str(file))) from None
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


class _Planner:
    def __init__(
        self, root: Path, undone: dict[Path, str | None], level: Level, profile: Path | None
    ) -> None:
        self.plan = Plan()
        self._root, self._level, self._profile = root, level, profile
        self._tree = DuneTree(root=root, texts={it: text or "" for it, text in undone.items()})
        self._survey = Survey(self._tree, root)
        self._members: dict[Path, list[Member]] = {}  # by project
        self._edits: dict[Path, list[Edit]] = {}
        found = [it for top in self._survey.folders(root) for it in self._candidates(top)]
        self._places = [place(text) for text, _ in found]
        for text, stanza in found:
            self._consider(text, stanza)

    def texts(self) -> dict[Path, str]:
        texts = {}
        for project, members in self._members.items():
            own = layout.rules(project, self._lang(project), members, self._profile)
            texts[project / FOLDER / "dune"] = own
            for dirs in self._tree.stanzas(project):
                if dirs[:1] == ["dirs"] and not holds(dirs[1:], FOLDER, True):
                    head = place(dirs[0])
                    self._edits.setdefault(head.file, []).append(inserted(head.end, f" {FOLDER}"))
        return texts | {it: edited(self._tree.text(it), at) for it, at in self._edits.items()}

    def _candidates(self, folder: Path) -> Iterator[tuple[list[Sexp], Stanza]]:
        found = sorted(self._survey.stanzas(folder), key=lambda it: place(it[0]))
        if problem := self._tree.problems.get(folder):
            file = Location(os.path.relpath(folder / "dune", self._root))
            self.plan.left_alone.append(Outcome("dune file", file, f"we cannot read it: {problem}"))
        for text, stanza in found:
            if self._survey.uses_ocanren(stanza) and self._survey.relational(stanza):
                yield text, stanza

    def _consider(self, text: list[Sexp], stanza: Stanza) -> None:
        file, start, _ = place(text)
        whole, project = self._tree.text(file), self._tree.project(stanza.folder)[-1]
        name = next(iter(stanza.words("names")), stanza.name)
        line = whole.count("\n", 0, start) + 1
        outcome = Outcome(f"{text[0]} {name}", Location(os.path.relpath(file, self._root), line))
        runtime = self._runtime(stanza, is_library=text[0] == "library")
        member = Member(self._unused(name, project), self._made(stanza), runtime)
        try:
            self._check(text, stanza, project)
            modules, ways = self._survey.relational(stanza), Ways(stanza.folder, project)
            edits = list(stanzas.set_up(whole, text, member, self._level.flags, modules, ways))
            if stanzas.undone(edited(whole, edits)) != whole:
                raise Unsuitable("the change could not be undone to the byte")
        except Unsuitable as reason:
            self.plan.left_alone.append(outcome._replace(reason=str(reason)))
            return
        self._edits.setdefault(file, []).extend(edits)
        self._members.setdefault(project, []).append(member)
        self.plan.set_up.append(outcome)

    def _check(self, text: list[Sexp], stanza: Stanza, project: Path) -> None:
        tree, file = self._tree, place(text).file
        if "ocanren-pd" in " ".join(stanza.words("preprocess")):
            raise Unsuitable("it runs ocanren-pd already")
        if text[0] == "melange.emit" or "melange" in stanza.words("modes"):
            raise Unsuitable("it is compiled to JavaScript")
        if self._places.count(place(text)) > 1 or file.is_symlink():
            raise Unsuitable("its text is used in another folder too")
        if not file.is_relative_to(self._root):
            raise Unsuitable("its text is outside the project")
        if _is_generated(tree, file):
            raise Unsuitable(f"a rule writes {file.name}, and would drop the change")
        workspace = self._survey.workspace
        relational = self._survey.relational(stanza)
        names = [it for it in stanza.modules if it[-1] in relational]
        if all(obstacles := [workspace.obstacle(stanza, it) for it in names]):
            raise Unsuitable(obstacles[0])
        if tree.has(own := project / FOLDER / "dune") and tree.text(own) or own.parent.is_file():
            raise Unsuitable(f"{FOLDER} is taken, and `init` needs a folder of that name")
        if any(holds(it, FOLDER, False) for it in named(tree.stanzas(project), "data_only_dirs")):
            raise Unsuitable(f"data_only_dirs covers {FOLDER}, where `init` keeps its rules")

    def _unused(self, name: str, project: Path) -> str:
        taken = {it.name for it in self._members.get(project, ())}
        stem = re.sub(r"[^a-z0-9]", "_", name.lower())
        names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        return next(it for it in names if it not in taken)

    def _made(self, stanza: Stanza) -> list[Path]:
        """Less those whose generator is among its own programs, which would be a cycle."""
        programs = {f"{it}.{end}" for it in stanza.words("names") for end in ("exe", "bc")}
        words = " ".join(atoms(list(named(self._tree.stanzas(stanza.folder), "rule"))))
        generates = programs.intersection(re.findall(r"\w+\.\w+", words))
        return [
            it
            for it in self._survey.files(stanza)
            if it.is_relative_to(self._root)
            and not (self._tree.has(it) or (generates and it.is_relative_to(stanza.folder)))
        ]

    def _runtime(self, stanza: Stanza, is_library: bool) -> Runtime | None:
        if not self._level.is_compiled:
            return None
        public = stanza.words("package") or stanza.words("public_name") if is_library else []
        return Runtime(public[0].partition(".")[0] if public else None)

    def _lang(self, project: Path) -> tuple[int, ...]:
        first = self._tree.text(project / "dune-project").partition("\n")[0]
        return tuple(map(int, re.findall(r"\d+", first.partition(")")[0])))


def _is_generated(tree: DuneTree, file: Path) -> bool:
    """Whether a rule promotes it, or compares it with what it should be."""
    words = atoms(list(named(tree.stanzas(file.parent), "rule", "alias")))
    compared = any(it in ("diff", "diff?") and to == file.name for it, to in pairwise(words))
    return compared or file.name in rules.promoted(tree, file.parent)
