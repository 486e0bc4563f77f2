"""What the optimizer reads of other people's files, and what it takes on each.

Run it as `python -m bench.public FOLDER...`. The files are only read, never changed or built.
"""

import argparse
import json
import tempfile
from dataclasses import dataclass
from pathlib import Path

from . import process
from .markdown import one_line, table
from .optimizer import LEVELS, Optimizer
from .results import AUTO, Usage

MOST_SECONDS, MOST_MB = 10, 300
MOST_GROWTH, SMALL_BYTES = 5, 50_000


@dataclass(frozen=True, slots=True)
class Outcome:
    name: str
    input_bytes: int
    output_bytes: int = 0
    usage: Usage | None = None
    entries: int = 0
    read: int = 0
    changed: int = 0
    error: str = ""

    @property
    def missed(self) -> list[str]:
        if not self.usage:
            return ["failed"]
        over = {
            "time": self.usage.cpu_seconds > MOST_SECONDS,
            "memory": self.usage.peak_mb > MOST_MB,
            "size": self.output_bytes > max(MOST_GROWTH * self.input_bytes, SMALL_BYTES),
        }
        return [name for name, is_over in over.items() if is_over]


def measure(path: Path, folder: Path, level: str) -> Outcome:
    name, size = str(path.relative_to(folder.parent)), path.stat().st_size
    process.progress(name)
    with tempfile.TemporaryDirectory() as temporary:
        output = Path(temporary) / "output.ml"
        flags = ["-o", str(output), *LEVELS[level], "--report", "json", "-q"]
        try:
            report, usage = Optimizer().run(["specialize", path, *flags], Path(temporary))
        except process.CommandError as error:
            return Outcome(name, size, error=str(error))
        written = output.stat().st_size
    entries = [entry for file in json.loads(report)["files"] for entry in file["entries"]]
    read = sum(entry["size_before"] > 0 for entry in entries)
    changed = sum(entry["outcome"] == "specialized" for entry in entries)
    return Outcome(name, size, written, usage, len(entries), read, changed)


def markdown(found: dict[str, list[Outcome]]) -> str:
    everything = [it for outcomes in found.values() for it in outcomes]
    totals = [_total(name, outcomes) for name, outcomes in {**found, "all": everything}.items()]
    files = [
        [
            it.name,
            f"{it.read} of {it.entries}",
            f"{it.usage.cpu_seconds:.1f} s",
            f"{it.usage.peak_mb:.0f} MB",
            f"{it.input_bytes / 1000:.1f} to {it.output_bytes / 1000:.1f} kB",
            ", ".join(it.missed),
        ]
        for it in everything
        if it.usage and (it.entries or it.missed)
    ]
    header = ["folder", "files", "entries", "read", "changed", "most time", "most memory", "missed"]
    sections = [
        f"A file misses if it fails, takes over {MOST_SECONDS} s of CPU time or {MOST_MB} MB, or\n"
        "grows past both five times its size and 50 kB.",
        table(header, totals),
        table(["file", "entries read", "time", "memory", "size", "missed"], files),
        "\n".join(f"- {it.name}: {one_line(it.error)}" for it in everything if it.error),
    ]
    return "\n\n".join(filter(None, sections))


def _total(name: str, outcomes: list[Outcome]) -> list[str]:
    entries, read = sum(it.entries for it in outcomes), sum(it.read for it in outcomes)
    usages = [it.usage for it in outcomes if it.usage]
    return [
        name,
        str(len(outcomes)),
        str(entries),
        f"{read} ({read / entries:.0%})" if entries else "",
        str(sum(it.changed for it in outcomes)),
        f"{max((it.cpu_seconds for it in usages), default=0):.1f} s",
        f"{max((it.peak_mb for it in usages), default=0):.0f} MB",
        str(sum(bool(it.missed) for it in outcomes)),
    ]


def _sources(folder: Path) -> list[Path]:
    return [
        path
        for path in sorted(folder.rglob("*.ml"))
        if path.is_file() and not path.is_symlink()
        if not any(part[0] in "._" for part in path.relative_to(folder).parts)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.public", description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", metavar="FOLDER")
    parser.add_argument("--level", choices=LEVELS, default=AUTO)
    args = parser.parse_args()
    sources = {folder: _sources(folder) for folder in map(Path.resolve, args.folders)}
    if empty := [folder for folder, paths in sources.items() if not paths]:
        parser.error(f"there is no .ml file in {empty[0]}")

    def outcomes(folder: Path) -> list[Outcome]:
        return process.in_parallel(lambda path: measure(path, folder, args.level), sources[folder])

    print(markdown({"/".join(folder.parts[-2:]): outcomes(folder) for folder in sources}))


if __name__ == "__main__":
    main()
