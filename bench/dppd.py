"""Specialize the DPPD benchmarks, and time them on SWI-Prolog.

Run it as `python -m bench.dppd FOLDER`, with a checkout of github.com/leuschel/DPPD. A benchmark is
a page there with a program, a query to specialize, and queries to run.
"""

import argparse
import re
import shutil
import tempfile
import textwrap
from dataclasses import dataclass
from pathlib import Path

from . import process
from .catalog import HERE
from .markdown import figure, one_line, table
from .optimizer import LEVELS, Optimizer
from .results import AUTO, Measurement, Query, QueryResult
from .timing import time_query

STRATEGIES = (AUTO, "conspd", "cpd")
SOURCE, WITH_DIF = "source", "with dif"
ROUNDS, TIMEOUT = 21, 10
INEQUALITY = re.compile(r"(\w+) *\\==? *(\w+)")


@dataclass(frozen=True, slots=True)
class Page:
    name: str
    program: str
    goal: str
    queries: list[str]


def page(path: Path) -> Page | None:
    """None if a part is missing. A page may take its parts from the first one that it links to."""
    parts = _parts(path)
    if link := re.search(r"\]\(([\w.-]+)\.html\)", path.read_text(errors="replace")):
        linked = path.with_name(f"{link[1]}.md")
        parts = (_parts(linked) if linked.is_file() else {}) | parts
    goals, queries = (_queries(parts.get(name, "")) for name in ("deduction", "run-time"))
    if "program" not in parts or len(goals) != 1 or not queries:
        return None
    return Page(path.stem, parts["program"], goals[0], queries)


def _parts(path: Path) -> dict[str, str]:
    """The indented text under each heading that we use."""
    found = {}
    for section in path.read_text(errors="replace").split("\n### ")[1:]:
        heading, *lines = section.splitlines()
        code = textwrap.dedent("\n".join(line for line in lines if line.startswith("    ")))
        for name in ("program", "deduction", "run-time"):
            if code and name in heading.lower():
                found[name] = f"{code}\n"
    return found


def _queries(text: str) -> list[str]:
    return [" ".join(it.split()) for it in re.findall(r":-(.*?)\.(?=\s|\Z)", text, re.DOTALL)]


def measure(benchmark: Page, folder: Path) -> list[str]:
    """A row of the table. Raises `CommandError` if the benchmark cannot be read or run."""
    folder.mkdir()
    (folder / f"{SOURCE}.pl").write_text(benchmark.program)
    (folder / f"{WITH_DIF}.pl").write_text(INEQUALITY.sub(r"dif(\1, \2)", benchmark.program))
    facts = [f"query(all, [], Goal) :- Goal = ({it}).\n" for it in benchmark.queries]
    (folder / "queries.pl").write_text("".join([":- style_check(-singleton).\n", *facts]))
    seconds = []
    for strategy in STRATEGIES:
        flags = ["--goal", benchmark.goal, "--as-dif", *LEVELS[strategy], "-o", f"{strategy}.pl"]
        seconds.append(Optimizer().run(["specialize", f"{SOURCE}.pl", *flags], folder)[1])

    def command(name: str, goal: str, *args: str) -> list[str | Path]:
        files = [HERE / "peers" / "measure.pl", folder / f"{name}.pl", folder / "queries.pl"]
        return ["swipl", "-q", "-f", "none", "-g", goal, "-t", "halt", *files, "--", *args]

    def answers(name: str) -> list[str]:
        goal = "forall((query(_, _, G), G), (copy_term_nat(G, P), numbervars(P), print(P), nl))"
        return sorted(process.run(command(name, goal), folder, timeout=TIMEOUT)[0].splitlines())

    expected = answers(SOURCE)
    names = [SOURCE, *[it for it in (WITH_DIF, *STRATEGIES) if answers(it) == expected]]
    result = QueryResult(Query("all", None, "other", False), {it: Measurement() for it in names})
    servers = {it: command(it, "measure:main", "serve", "all") for it in names}
    time_query(result, servers, ROUNDS, TIMEOUT)

    def cell(name: str, over: str) -> str:
        ratio = result.speedup(name, over)
        return figure(ratio) if ratio else "failed" if name in names else "other answers"

    has_inequality = INEQUALITY.search(benchmark.program)
    return [
        benchmark.name,
        f"{max(it.cpu_seconds for it in seconds):.1f} s",
        *[cell(name, SOURCE) for name in STRATEGIES],
        *[cell(name, WITH_DIF) if has_inequality else "" for name in STRATEGIES],
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.dppd", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="of benchmarks (default: all)")
    args = parser.parse_args()
    paths = [it for it in sorted(args.folder.rglob("*.md")) if it.stem in (args.names or [it.stem])]
    pages = [found for path in paths if (found := page(path))]
    if not pages:
        parser.error(f"{args.folder} has no such page with a program and queries")
    if not shutil.which("swipl"):
        parser.error("this needs swipl: sudo apt-get install swi-prolog-nox")
    rows, left_out = [], []
    with tempfile.TemporaryDirectory() as temporary:
        for benchmark in pages:
            process.progress(benchmark.name)
            try:
                rows.append(measure(benchmark, Path(temporary) / benchmark.name))
            except process.CommandError as error:
                left_out.append(f"- {benchmark.name}: {one_line(str(error))}")
    against = [f"{name} against `dif`" for name in STRATEGIES]
    print(table(["benchmark", "to specialize", *STRATEGIES, *against], rows))
    if left_out:
        print("\nLeft out:\n", *left_out, sep="\n")


if __name__ == "__main__":
    main()
