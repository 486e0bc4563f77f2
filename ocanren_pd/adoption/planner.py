"""Which stanzas can be set up, and what each needs."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, count, pairwise, repeat
from pathlib import Path
from typing import NamedTuple

from ..driver.level import Level
from ..errors import Location
from ..files.dune_tree import DuneTree
from ..files.sexp import Sexp, atoms, holds, named, place
from ..frontend.ocaml.scopes.dune import rules
from ..frontend.ocaml.scopes.dune.stanza import Stanza
from . import layout, stanzas
from .edits import Edit, edited, inserted
from .layout import FOLDER, Member, Runtime
from .survey import Survey
from .wrapping import Unsuitable, Ways


class Decision(NamedTuple):
    """For a stanza with relations, or for a `dune` file that we cannot read."""

    name: str  # such as "library geo"
    location: Location  # its path starts from the root
    reason: str = ""  # why it was left alone


class _Candidate(NamedTuple):
    text: list[Sexp]
    stanza: Stanza
    project: Path
    added: list[list[str]]  # the user's flags in an earlier set-up

    @property
    def package(self) -> str | None:
        """The one that installs it, if it is a library."""
        public = self.stanza.words("package") or self.stanza.words("public_name")
        return public[0].partition(".")[0] if public and self.text[0] == "library" else None


class Planner:
    def __init__(self, survey: Survey, today: Survey, level: Level, profile: Path | None) -> None:
        """`survey` is of the project as it would be with no set-up, and `today` of it as it is."""
        self.decisions: list[Decision] = []
        self._survey, self._tree, self._root = survey, survey.tree, survey.root
        self._level, self._profile = level, profile
        self._members: dict[Path, list[Member]] = {}  # by project
        self._edits: dict[Path, list[Edit]] = {}
        self._found = [it for top in survey.folders(self._root) for it in self._in(top, today)]
        for candidate in self._found:
            self._consider(candidate)

    def texts(self) -> dict[Path, str]:
        texts, edits = {}, {file: list(found) for file, found in self._edits.items()}
        for project, members in self._members.items():
            lang = re.findall(r"\d+", self._tree.text(project / "dune-project").partition(")")[0])
            own = layout.rules(project, tuple(map(int, lang)), members, self._profile)
            texts[project / FOLDER / "dune"] = own
            for dirs in self._tree.stanzas(project):
                if dirs[:1] == ["dirs"] and not holds(dirs[1:], FOLDER, True):
                    head = place(dirs[0])
                    edits.setdefault(head.file, []).append(inserted(head.end, f" {FOLDER}"))
        return texts | {file: edited(self._tree.text(file), it) for file, it in edits.items()}

    def _in(self, folder: Path, today: Survey) -> Iterator[_Candidate]:
        if folder.name == FOLDER and not self._tree.stanzas(folder):
            return
        pairs = zip(self._survey.stanzas(folder), today.stanzas(folder), strict=True)
        for (text, stanza), (_, earlier) in sorted(pairs, key=lambda it: place(it[0][0])):
            if self._survey.uses_ocanren(stanza) and self._survey.relational(stanza):
                added = stanzas.added_flags(earlier.fields.get("preprocess", []))
                yield _Candidate(text, stanza, self._tree.project(folder)[-1], added)
        if problem := self._tree.problems.get(folder):
            file = Location(os.path.relpath(folder / "dune", self._root))
            self.decisions.append(Decision("dune file", file, f"we cannot read it: {problem}"))

    def _consider(self, it: _Candidate) -> None:
        file, start, _ = place(it.text)
        whole, name = self._tree.text(file), next(iter(it.stanza.words("names")), it.stanza.name)
        at = Location(os.path.relpath(file, self._root), whole.count("\n", 0, start) + 1)
        flags = ([*self._level.flags, *added] for added in chain(it.added, repeat([])))
        modules, ways = self._survey.relational(it.stanza), Ways(it.stanza.folder, it.project)
        is_foreign = partial(self._is_foreign, it.stanza)
        try:
            self._check_text(it)
            self._check_meaning(it, modules)
            member = Member(
                self._unused(name, it.project), self._made(it.stanza), self._runtime(it)
            )
            edits = list(stanzas.set_up(whole, it.text, member, flags, modules, ways, is_foreign))
            if stanzas.undone(edited(whole, edits)) != whole:
                raise Unsuitable("the change could not be undone to the byte")
        except Unsuitable as reason:
            self.decisions.append(Decision(f"{it.text[0]} {name}", at, str(reason)))
            return
        self._edits.setdefault(file, []).extend(edits)
        self._members.setdefault(it.project, []).append(member)
        self.decisions.append(Decision(f"{it.text[0]} {name}", at))

    def _check_text(self, it: _Candidate) -> None:
        """That we may write where we have to."""
        tree, file, own = self._tree, place(it.text).file, it.project / FOLDER
        if sum(place(other.text) == place(it.text) for other in self._found) > 1:
            raise Unsuitable("its text is included in another folder too")
        if file.is_symlink() or not file.is_relative_to(self._root):
            raise Unsuitable("its text is a link, or is outside the project")
        if _is_generated(tree, file):
            raise Unsuitable(f"a rule writes {file.name}, and would drop the change")
        if own.is_file() or (tree.has(own / "dune") and tree.text(own / "dune")):
            raise Unsuitable(f"{FOLDER} is taken, and `init` needs a folder of that name")
        data = named(tree.stanzas(it.project), "data_only_dirs", "vendored_dirs")
        if any(holds(names, FOLDER, False) for names in data):
            raise Unsuitable(
                f"{FOLDER}, where `init` keeps its rules, is listed as data or vendored"
            )

    def _check_meaning(self, it: _Candidate, modules: list[str]) -> None:
        """That the optimizer would do something."""
        if "ocanren-pd" in " ".join(it.stanza.words("preprocess")):
            raise Unsuitable("it runs ocanren-pd already")
        if it.text[0] == "melange.emit" or "melange" in it.stanza.words("modes"):
            raise Unsuitable("it is compiled to JavaScript")
        names = [name for name in it.stanza.modules if name[-1] in modules]
        if all(obstacles := [self._survey.workspace.obstacle(it.stanza, name) for name in names]):
            raise Unsuitable(obstacles[0])

    def _is_foreign(self, stanza: Stanza, module: str) -> bool:
        return bool(self._survey.workspace.preprocessing(stanza, (module,)).unknown)

    def _unused(self, name: str, project: Path) -> str:
        taken = {it.name for it in self._members.get(project, ())}
        stem = re.sub(r"[^a-z0-9]", "_", name.lower())
        names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        return next(it for it in names if it not in taken)

    def _made(self, stanza: Stanza) -> list[Path]:
        """Less those whose rules may need what the stanza compiles, which would be a cycle."""
        names = "|".join(map(re.escape, stanza.words("names") or [stanza.name]))
        product = re.compile(rf"(?<![\w-])({names})\.(exe|bc|e?objs|cm)")
        files = [it for it in self._survey.files(stanza) if it.is_relative_to(self._root)]
        made = [it for it in files if not self._tree.has(it)]
        circular = {
            folder
            for folder in {it.parent for it in made}
            for rule in named(self._tree.stanzas(folder), "rule")
            if any(".ml" in it for it in rules.targets(rule))
            and product.search(" ".join(atoms(rule)))
        }
        # Menhir infers a parser's types through the stanza's preprocessor.
        circular |= {it.parent for it in made if named(self._tree.stanzas(it.parent), "menhir")}
        own = {file for files in stanza.modules.values() for file in files}
        return [it for it in made if not (it in own and it.parent in circular)]

    def _runtime(self, it: _Candidate) -> Runtime | None:
        """Private stanzas share a package's only if no other can be built without it."""
        if not self._level.is_compiled:
            return None
        opam = (
            name[:-5] for name in self._tree.listing(it.project).files if name.endswith(".opam")
        )
        bodies = named(self._tree.read(it.project / "dune-project"), "package")
        packages = {*opam, *(name for body in bodies for name in atoms([*named(body, "name")]))}
        installed = {other.package for other in self._found if other.project == it.project}
        is_shared = len(packages) == 1 and packages <= installed
        return Runtime(packages.pop() if is_shared else it.package)


def _is_generated(tree: DuneTree, file: Path) -> bool:
    """Whether a rule promotes it, or compares it with what it should be."""
    words = atoms([*named(tree.stanzas(file.parent), "rule", "alias")])
    compared = any(it in ("diff", "diff?") and to == file.name for it, to in pairwise(words))
    return compared or file.name in rules.promoted(tree, file.parent)
