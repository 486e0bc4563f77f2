"""Find the programs with their queries, and the variants that come from outside."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tests.support.fixture_sets import DIRECTIONS, reordered
from tests.support.toolchain import FIXTURES, split_fixture

HERE = Path(__file__).resolve().parent


@dataclass(frozen=True, slots=True)
class Benchmark:
    name: str
    program: str  # all that the optimizer sees
    driver: str
    from_paper: bool = False
    twin: str = ""  # reordered for its query; it stands for the original, which does not finish

    def has_any(self, groups: Sequence[str]) -> bool:
        """False only if it surely has no query of these groups, and so need not be built."""
        if self.twin:
            return "directions" in groups
        return any(it == "other" or f"~group:`{it.capitalize()}" in self.driver for it in groups)


@dataclass(frozen=True, slots=True)
class Source:
    """A replacement for a benchmark's program."""

    text: str
    queries: tuple[str, ...] | None = None  # the labels that it supports, if not all
    note: str = ""

    def supports(self, label: str) -> bool:
        return self.queries is None or label in self.queries


def benchmarks() -> list[Benchmark]:
    """The paper's programs first. A file in `queries/` drives the fixtures that it names."""
    found = [Benchmark(path.stem, *split_fixture(path)) for path in HERE.glob("programs/*.ml")]
    for path in HERE.glob("queries/*.ml"):
        driver = path.read_text(encoding="utf-8")
        for fixture in FIXTURES.glob(_header("programs", driver)):
            if fixture.name.endswith(".reordered.ml"):
                continue
            program, own = split_fixture(fixture)
            whole = driver + own if _header("followed by", driver) else driver
            twin = reordered(fixture) if fixture in DIRECTIONS else ""
            name = f"directions/{fixture.stem}" if twin else fixture.stem
            found.append(Benchmark(name, program, whole, fixture.match("paper/*"), twin))
    return sorted(found, key=lambda benchmark: (not benchmark.from_paper, benchmark.name))


def outside_variants(folder: Path) -> list[str]:
    return sorted({path.relative_to(folder).parts[0] for path in folder.glob("*/**/*.ml")})


def outside_sources(folder: Path, program: str) -> dict[str, Source]:
    """Each `folder/<variant>/<program>.ml`, by variant."""
    sources = {}
    for path in sorted(folder.glob(f"*/{program}.ml")):
        text = path.read_text(encoding="utf-8")
        listed = _header("only", text)
        labels = tuple(label.strip() for label in listed.split(",")) if listed else None
        sources[path.relative_to(folder).parts[0]] = Source(text, labels, _header("note", text))
    return sources


def _header(key: str, text: str) -> str:
    """The value in a comment `(* key: value *)` that starts a line."""
    found = re.search(rf"^\(\* {key}: (.*?) \*\)", text, re.MULTILINE | re.DOTALL)
    return " ".join(found[1].split()) if found else ""
