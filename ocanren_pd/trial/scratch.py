"""The scratch folder, in which one version of the project at a time is built and run.

Every version lies at the same path, so paths in their output agree.
"""

from __future__ import annotations

import os
import shlex
import shutil
import sys
from dataclasses import replace
from pathlib import Path

from ..adoption.plan import apply, plan, undo
from ..adoption.planner import Decision
from ..driver.api import restore_file
from ..driver.level import Level
from ..errors import Error
from ..files import finding
from . import leftovers, process, products, recording
from .command import Command, workspace_of
from .copying import copy_project
from .process import Limit, Run

_RUNTIME = "OCANREN_PD_RUNTIME"
# With these, dune would build somewhere else, or take itself for a step of another build.
_MISLEADING = ("DUNE_BUILD_DIR", "DUNE_ROOT", "DUNE_SOURCEROOT", "INSIDE_DUNE", _RUNTIME)
# The build has to run this very optimizer, which need not be the one on the PATH.
_LAUNCHER = """\
import os, sys
sys.path[:] = {path!r}
from ocanren_pd.cli import main
status = main()
with open({log!r}, "a") as log:
    print(sum(os.times()[:4]), file=log)
sys.exit(status)
"""


class Scratch:
    def __init__(self, folder: Path, command: Command) -> None:
        if folder.is_relative_to(command.root) or workspace_of(folder):
            raise Error(f"{folder.parent} is inside a dune project. Set TMPDIR to another folder.")
        self._folder, self._command = folder, command
        self._pristine, self._reports = folder / "as-written", folder / "reports"
        self.project = folder / "copy" / (command.root.name or "root")
        self._here = self.project / command.here.relative_to(command.root)
        self._called = folder / "called"
        self._input = process.Input(folder / "input")
        programs = command.moved(os.get_exec_path(), self.project)
        self._env = {name: it for name, it in os.environ.items() if name not in _MISLEADING} | {
            "PATH": os.pathsep.join([str(folder / "bin"), *programs]),
            "PWD": str(self._here),
            "TMPDIR": str(folder / "tmp"),
            "DUNE_CACHE": "disabled",  # it would supply the compiled code and the tests' results
            leftovers.FOLDER: str(self._reports),
        }
        for name in "bin", "tmp", "copy":
            (folder / name).mkdir()
        launcher = folder / "bin" / "ocanren-pd"
        start = _LAUNCHER.format(path=[*map(os.path.abspath, sys.path)], log=str(self._called))
        launcher.write_text(f'#!/bin/sh\nexec {shlex.join([sys.executable, "-c", start])} "$@"\n')
        launcher.chmod(0o755)

    def take_sources(self) -> tuple[bool, bool]:
        """Copy the project once, so that an edit during the trial changes nothing. Returns whether
        it had been set up by `init`, and whether rewritten in place. The set-up stays for now,
        because the next one keeps the user's flags in it."""
        copy_project(self._command.root, self._pristine)
        undoing = undo(self._adopted(self._pristine))
        rewritten = finding.affected([], folders=[str(self._pristine)])[0]
        for file in rewritten:
            Path(file).write_bytes(restore_file(file, force=True))
        return bool(undoing.changes), bool(rewritten)

    def lay_out(self, level: Level | None, profile: bytes | None) -> list[Decision]:
        """A new copy, as `init` leaves it. Returns the stanzas that `init` leaves alone."""
        for it in self.project, self._reports:
            shutil.rmtree(it, ignore_errors=True)
        self._reports.mkdir()
        shutil.copytree(self._pristine, self.project, symlinks=True)
        root = self._adopted(self.project)
        if level is None:
            apply(undo(root))
            return []
        file = None if profile is None else root / "ocanren-pd-try.profile"
        if file and profile is not None:
            file.write_bytes(profile)
        planned = plan(root, level, file)
        apply(planned)
        return planned.left_alone

    def can_adopt(self) -> None:
        """Raise `Error` if `init` would set nothing up."""
        planned = plan(self._adopted(self._pristine), Level.KEEP_ORDER)
        if not planned.set_up:
            why = [f"{at.path}:{at.line}: {name}: {it}" for name, at, it in planned.left_alone]
            cause = "can be set up" if why else "lists OCanren and has relations"
            raise Error("\n".join([f"there is nothing to try, as no stanza {cause}", *why]))

    def build(self, limit: Limit) -> Run:
        words = self._command.moved(self._command.build, self.project)
        return process.run(words, self._here, self._env, limit, None)

    def run(self, limit: Limit, record: bool, is_built: bool) -> Run:
        """With `is_built`, the command has run in this copy before."""
        env, command = self._env, self._command
        self._called.unlink(missing_ok=True)
        if record:
            (self._folder / "record").unlink(missing_ok=True)
            env = env | {_RUNTIME: f"record={self._folder / 'record'}"}
        words = command.moved(command.again if is_built else command.words, self.project)
        with self._input.opened() as stdin:
            run = process.run(words, self._here, env, limit, stdin)
        # Even with nothing to compile, dune runs a step of ours that looks for changes.
        steps = self._called.read_text().split() if self.ran_optimizer() else []
        return replace(run, building=sum(map(float, steps)))

    def recorded(self) -> recording.Recording:
        return recording.read(self._folder / "record")

    def leftovers(self) -> list[leftovers.Leftover]:
        return leftovers.told(self._reports)

    def ran_optimizer(self) -> bool:
        """Since the last run began."""
        return self._called.exists()

    def results(self) -> dict[Path, bytes]:
        found = products.results(self.project)
        return {products.source_name(self.project, it): it.read_bytes() for it in found}

    def in_project(self, text: str) -> str:
        """With the user's own paths for the copy's."""
        return text.replace(str(self.project), str(self._command.root))

    def _adopted(self, copy: Path) -> Path:
        return copy / self._command.project.relative_to(self._command.root)
