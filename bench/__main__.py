"""The benchmark's command line. Tables go to standard output and progress to standard error."""

import argparse
import importlib.util
import json
import shlex
import shutil
import sys
import tempfile
from dataclasses import asdict
from fnmatch import fnmatch
from pathlib import Path

from tests.support.toolchain import ToolchainError, find_toolchain

from . import catalog, harness, page, peers, process, tables
from .optimizer import LEVELS, Optimizer
from .results import CONTROL, GROUPS, ORIGINAL, PEERS


def main() -> int:
    """Exits 1 if a program, or the optimizer's output for it, failed or gave wrong answers."""
    parser = _parser()
    args = parser.parse_args()
    _validate(parser, args)
    chosen = [it for it in _choose(parser, args.programs) if it.has_any(args.groups or GROUPS)]
    others: list[peers.Peer] = [peers.Swi()] if args.swi else []
    others += [peers.Gnu()] if args.gprolog else []
    others += [peers.Chez(args.minikanren.resolve())] if args.minikanren else []
    with tempfile.TemporaryDirectory(prefix="bench") as temporary:
        settings = harness.Settings(
            optimizer=Optimizer(args.optimizer, cached=not args.no_cache),
            levels=args.levels,
            peers=others,
            variants=args.variants,
            groups=args.groups or GROUPS,
            rounds=args.rounds,
            timeout=args.timeout,
            own_time=args.own_time,
            quick=args.quick,
            folder=(args.keep or Path(temporary)).resolve(),
        )
        settings.folder.mkdir(parents=True, exist_ok=True)
        try:
            results = harness.run(find_toolchain(), chosen, settings)
        except (ToolchainError, process.CommandError) as error:
            parser.exit(2, f"bench: {error}\n")
    print(tables.markdown(results), end="")
    if args.json:
        args.json.write_text(json.dumps(asdict(results), indent=1) + "\n")
    if args.page:
        page.update(args.page, tables.figures(results))
    if args.chart:
        from . import chart  # matplotlib is optional

        chart.draw(results, args.chart)
    return 1 if results.problems([ORIGINAL, *results.levels]) else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m bench", description="Time OCanren programs before and after optimizing."
    )
    add = parser.add_argument
    add("--programs", type=_names, metavar="A,B", help="names or patterns (default: all)")
    add("--groups", type=_names, metavar="A,B", help=f"of {', '.join(GROUPS)} (default: all)")
    add(
        "--levels",
        type=_names,
        default="auto,keep-order,native",
        metavar="A,B",
        help="also conspd and cpd; '' for none (default: %(default)s)",
    )
    add("--swi", action="store_true", help="also run the finite queries on SWI-Prolog")
    add("--gprolog", action="store_true", help="also run them on GNU Prolog, compiled by gplc")
    add("--minikanren", type=Path, metavar="DIR", help="also run faster-minikanren, from DIR")
    add("--variants", type=Path, metavar="DIR", help="also run each DIR/<variant>/<program>.ml")
    add("--rounds", type=int, default=11, metavar="N", help="turns for each (default: 11)")
    add("--quick", action="store_true", help="leave out the queries that take many seconds")
    add("--own-time", action="store_true", help="also measure the optimizer on hard inputs")
    add("--json", type=Path, metavar="FILE", help="write every measurement")
    add("--page", type=Path, metavar="FILE", help="replace the figures in this Markdown file")
    add("--chart", type=Path, metavar="FILE", help="draw a .svg or .png")
    add("--keep", type=Path, metavar="DIR", help="keep the outputs and executables here")
    add("--no-cache", action="store_true", help="run the optimizer even if nothing has changed")
    add("--timeout", type=float, default=20, metavar="S", help="for one query (default: 20)")
    add("--optimizer", type=shlex.split, default=[], metavar="CMD", help="another build")
    return parser


def _names(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _choose(parser: argparse.ArgumentParser, patterns: list[str] | None) -> list[catalog.Benchmark]:
    known = catalog.benchmarks()
    for pattern in patterns or []:
        if not any(fnmatch(benchmark.name, pattern) for benchmark in known):
            names = ", ".join(benchmark.name for benchmark in known)
            parser.error(f"no program matches '{pattern}'. There are: {names}")
    return [b for b in known if any(fnmatch(b.name, pattern) for pattern in patterns or ["*"])]


def _validate(parser: argparse.ArgumentParser, args: argparse.Namespace) -> None:
    """Refuse now what would otherwise fail after minutes of measuring."""
    if args.rounds < 1:
        parser.error("--rounds must be at least 1")
    for given, known in ((args.levels, LEVELS), (args.groups or [], GROUPS)):
        if unknown := [name for name in given if name not in known]:
            parser.error(f"'{unknown[0]}' is none of {', '.join(known)}")
    if args.swi and not shutil.which("swipl"):
        parser.error("--swi needs swipl: sudo apt-get install swi-prolog-nox")
    if args.gprolog and not shutil.which(peers.Gnu.COMMAND):
        parser.error("--gprolog needs gplc: sudo apt-get install --no-install-recommends gprolog")
    if args.page and not page.has_marks(args.page):
        parser.error(f"{args.page} needs a line {page.START} and, after it, a line {page.END}")
    if args.minikanren and not shutil.which(peers.Chez.COMMAND):
        parser.error("--minikanren needs Chez Scheme: sudo apt-get install chezscheme")
    if args.minikanren and not (args.minikanren / "mk.scm").is_file():
        parser.error(f"{args.minikanren} has no mk.scm: give a checkout of faster-minikanren")
    if args.variants:
        outside = catalog.outside_variants(args.variants)
        if not outside:
            parser.error(f"{args.variants} holds no <variant>/<program>.ml")
        if taken := {ORIGINAL, CONTROL, *PEERS, *LEVELS}.intersection(outside):
            parser.error(f"rename {args.variants / min(taken)}: that name is taken")
    for path in filter(None, (args.json, args.chart)):
        if not path.parent.is_dir():
            parser.error(f"there is no folder {path.parent}")
    if args.chart and args.chart.suffix not in (".svg", ".png"):
        parser.error("--chart takes a .svg or .png file")
    if args.chart and not importlib.util.find_spec("matplotlib"):
        parser.error("--chart needs matplotlib: pip install -e '.[bench]'")


if __name__ == "__main__":
    sys.exit(main())
