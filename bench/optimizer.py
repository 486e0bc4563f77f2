"""Run the optimizer as a build does, one whole process for each file."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

from . import process
from .catalog import Benchmark
from .results import CommandResult, Usage

NO_RELATIONS = "let rec fact n = if n = 0 then 1 else n * fact (n - 1)\n"
# Copies of this program make the inputs that show how the optimizer's time grows.
SCALED = "evalo_first_plain"
COPIES = 2
RELATION = re.compile(r"^let (?:rec )?(\w+o|sat) ", re.MULTILINE)


def specialize(
    command: Sequence[str], program: str, strategy: str, folder: Path
) -> tuple[str, object, Usage]:
    """The optimizer's output, its report, and what it took."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "program.ml").write_text(program, encoding="utf-8")
    # Not beside the input, where the optimizer would take it for a sibling module.
    output = folder / "out" / f"{strategy}.ml"
    output.parent.mkdir(exist_ok=True)
    output.unlink(missing_ok=True)
    flags = ["-o", str(output), "--strategy", strategy, "--report", "json", "-q"]
    report, usage = process.run([*command, "specialize", "program.ml", *flags], folder)
    return output.read_text(encoding="utf-8"), json.loads(report) if report.strip() else None, usage


def measure_command(
    command: Sequence[str], catalog: Sequence[Benchmark], rounds: int, folder: Path
) -> CommandResult:
    """Start-up and growth under `auto`, the best of `rounds` each."""
    program = next(benchmark.program for benchmark in catalog if benchmark.name == SCALED)

    def best(name: str, text: str) -> Usage:
        usages = [specialize(command, text, "auto", folder / name)[2] for _ in range(rounds)]
        return min(usages, key=lambda usage: usage.seconds)

    return CommandResult(
        no_relations=best("none", NO_RELATIONS),
        relations=COPIES * len(RELATION.findall(program)),
        few=best("few", _copies(program, COPIES)),
        tenfold=best("tenfold", _copies(program, 10 * COPIES)),
    )


def _copies(program: str, count: int) -> str:
    """The program with its relations repeated under new names, so that none is shadowed."""
    definitions = list(RELATION.finditer(program))
    start = definitions[0].start()
    names = re.compile(rf"\b({'|'.join(definition[1] for definition in definitions)})\b")
    copies = (names.sub(rf"\1_{number}", program[start:]) for number in range(count))
    return program[:start] + "".join(copies)
