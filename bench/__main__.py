"""The benchmark's command line. Tables go to standard output and progress to standard error."""

import argparse
import importlib.util
import json
import shlex
import shutil
import sys
import sysconfig
import tempfile
from dataclasses import asdict
from fnmatch import fnmatch
from pathlib import Path

from tests.toolchain import ToolchainError, find_toolchain

from . import catalog, harness, process, tables, targets
from .results import ORIGINAL


def main() -> int:
    """Exits 1 if a program, or the optimizer's output for it, failed or gave wrong answers."""
    parser = _parser()
    args = parser.parse_args()
    chosen = _choose(parser, args.programs)
    _validate(parser, args)
    with tempfile.TemporaryDirectory(prefix="bench") as temporary:
        settings = harness.Settings(
            optimizer=args.optimizer,
            strategies=args.strategies,
            variants=args.variants,
            rounds=args.rounds,
            timeout=args.timeout,
            measure_command=args.command or (not args.programs and "auto" in args.strategies),
            quick=args.quick,
            folder=(args.keep or Path(temporary)).resolve(),
        )
        settings.folder.mkdir(parents=True, exist_ok=True)
        try:
            results = harness.run(find_toolchain(), chosen, settings)
        except (ToolchainError, process.CommandError) as error:
            parser.exit(2, f"bench: {error}\n")
    assessed = targets.assess(results)
    print(tables.markdown(results, assessed), end="")
    if args.json:
        record = asdict(results) | {"targets": [asdict(target) for target in assessed]}
        args.json.write_text(json.dumps(record, indent=1) + "\n")
    if args.chart:
        from . import chart  # matplotlib is optional

        chart.draw(results, args.chart)
    return 1 if results.problems([ORIGINAL, *results.strategies]) else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m bench", description="Time OCanren programs before and after specialization."
    )
    installed = shutil.which("ocanren-pd", path=sysconfig.get_path("scripts")) or "ocanren-pd"
    add = parser.add_argument
    add("--programs", type=_names, metavar="A,B", help="names or patterns (default: all)")
    add(
        "--strategies",
        type=_names,
        default="auto,conspd,cpd",
        metavar="A,B",
        help="'' for none (default: %(default)s)",
    )
    add("--rounds", type=int, default=5, metavar="N", help="times to run each (default: 5)")
    add("--quick", action="store_true", help="leave out the queries that take many seconds")
    add("--variants", type=Path, metavar="DIR", help="also run each DIR/<variant>/<program>.ml")
    add("--json", type=Path, metavar="FILE", help="write every measurement")
    add("--chart", type=Path, metavar="FILE", help="draw a .svg or .png")
    add("--keep", type=Path, metavar="DIR", help="keep the outputs and executables here")
    add("--command", action="store_true", help="time start-up and growth even with --programs")
    add("--timeout", type=float, default=30, metavar="S", help="for one query (default: 30)")
    add("--optimizer", type=shlex.split, default=[installed], metavar="CMD", help="another build")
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
    if args.variants:
        outside = catalog.outside_variants(args.variants)
        if not outside:
            parser.error(f"{args.variants} holds no <variant>/<program>.ml")
        if taken := {ORIGINAL, *args.strategies}.intersection(outside):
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
