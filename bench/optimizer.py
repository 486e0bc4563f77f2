"""Run the optimizer as a build does, one whole process for each file."""

import hashlib
import json
import os
import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

from tests.support.toolchain import ROOT

from . import process
from .results import AUTO, KEEP_ORDER, NATIVE, Usage, Variant

LEVELS = {
    AUTO: [],
    KEEP_ORDER: ["--keep-order"],
    NATIVE: ["--native"],
    "conspd": ["--strategy", "conspd"],
    "cpd": ["--strategy", "cpd"],
}
CACHE = ROOT / ".cache" / "bench"
TIMEOUT = 60


@dataclass(frozen=True, slots=True)
class Optimizer:
    other: Sequence[str] = ()  # a command to run in place of this checkout's
    cached: bool = True

    def run(self, args: Sequence[str | Path], folder: Path) -> tuple[str, Usage]:
        if self.other:
            return process.run([*self.other, *args], folder, timeout=TIMEOUT)
        command = [sys.executable, "-m", "ocanren_pd", *map(str, args)]
        return process.run(command, folder, {**os.environ, "PYTHONPATH": str(ROOT)}, TIMEOUT)

    def specialize(self, program: str, level: str, folder: Path) -> tuple[str | None, Variant]:
        """The output, if there is one, with the optimizer's report and what it took."""
        key = hashlib.sha256(f"{_checkout()} {level} {program}".encode()).hexdigest()
        stored = CACHE / f"{key}.json" if self.cached and not self.other else None
        if stored and stored.exists():
            text, report, usage = json.loads(stored.read_text())
        else:
            try:
                text, report, usage = self._specialize(program, level, folder)
            except process.CommandError as error:
                return None, Variant(error=f"the optimizer failed: {error}")
            if stored:
                _store(stored, json.dumps([text, report, usage]))
        size = len(text.encode())
        return text, Variant(source_bytes=size, optimizer=Usage(**usage), report=report)

    def _specialize(
        self, program: str, level: str, folder: Path
    ) -> tuple[str, object, dict[str, float]]:
        # A folder of its own, or the optimizer would take its output for a sibling module.
        (folder / "input").mkdir(parents=True, exist_ok=True)
        (folder / "input" / "program.ml").write_text(program, encoding="utf-8")
        output = folder / "program.ml"
        output.unlink(missing_ok=True)
        flags = ["-o", str(output), *LEVELS[level], "--report", "json", "-q"]
        report, usage = self.run(["specialize", "program.ml", *flags], folder / "input")
        return output.read_text(encoding="utf-8"), json.loads(report or "null"), asdict(usage)


@cache
def _checkout() -> str:
    """A digest of the optimizer's source and templates."""
    digest = hashlib.sha256(sys.version.encode())
    for path in sorted([*(ROOT / "ocanren_pd").rglob("*"), *(ROOT / "templates").rglob("*")]):
        if path.is_file() and path.suffix != ".pyc":
            digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()


def _store(path: Path, text: str) -> None:
    CACHE.mkdir(parents=True, exist_ok=True)
    (CACHE / ".gitignore").write_text("*\n")
    partial = path.with_suffix(f".{os.getpid()}")
    partial.write_text(text)
    partial.replace(path)
