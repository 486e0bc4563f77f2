"""Rewrite random dune projects in place at each level, and compare what they print.

docs/testing.md describes it.
"""

import argparse
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ocanren_pd import specialize_file
from ocanren_pd.driver.level import Level
from tests.random.projects.generate import project
from tests.support.dune_workspace import LEVELS, lay_out, outputs
from tests.support.toolchain import Toolchain, find_toolchain

BATCH = 10


def faults(
    toolchain: Toolchain,
    seeds: Sequence[int],
    root: Path,
    tally: Counter,
    levels: Iterable[Level] = Level,
) -> Iterator[str]:
    projects = {f"seed{seed}": project(seed) for seed in seeds}
    lay_out(root, projects)
    before = outputs(toolchain, root, projects)
    for name, printed in before.items():
        if printed.startswith("does not build"):
            yield f"{name}: the original {printed}"
            del projects[name]
    tally["projects"] += len(projects)
    files = [root / name / it for name in projects for it in projects[name] if it.endswith(".ml")]
    for level in levels:
        for file in files:
            result = specialize_file(file, LEVELS[level])
            file.write_bytes(result.output)
            tally[f"files rewritten: {level.value}"] += b"(* ocanren-pd/" in result.output
        for name, printed in outputs(toolchain, root, projects).items():
            if printed != before[name]:
                yield f"{name}, {level.value}:\n  before: {before[name]}\n  after:  {printed}"
    tally["files"] += len(files)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=50)
    parser.add_argument("--write", type=Path, metavar="DIR", help="only write the seed's project")
    parser.add_argument("--level", action="append", choices=[it.value for it in Level])
    args = parser.parse_args()
    if args.write:
        lay_out(args.write, {f"seed{args.seed}": project(args.seed)})
        return 0
    toolchain, tally = find_toolchain(), Counter(faults=0)
    print(toolchain)
    levels = [it for it in Level if not args.level or it.value in args.level]
    seeds = range(args.seed, args.seed + args.count)
    for start in range(0, len(seeds), BATCH):
        with tempfile.TemporaryDirectory() as root:
            for fault in faults(toolchain, seeds[start : start + BATCH], Path(root), tally, levels):
                print(fault, flush=True)
                tally["faults"] += 1
    for what, count in sorted(tally.items()):
        print(f"{count:7} {what}")
    return int(tally["faults"] > 0)


if __name__ == "__main__":
    sys.exit(main())
