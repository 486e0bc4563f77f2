"""Random relations, as written and as native code. docs/testing.md says what is compared."""

import argparse
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ocanren_pd import Options, specialize_bytes
from ocanren_pd.driver.api import Result
from tests.random.relations.programs import file_of
from tests.support.runtime import FLAGS, cramped
from tests.support.toolchain import Program, Toolchain, find_toolchain

BATCH = 25  # ocamlopt runs out of stack on the native code of some files of 50
_COMPARISON = {"--keep-order": "in_order", "--native": "in_any_order"}


def _compiled(text: str, flag: str, folder: Path) -> Result:
    options = Options(read=[folder / "tree.ml"], **FLAGS[flag])
    return specialize_bytes(text.encode(), options, path=folder / "a.ml")


def check(
    seeds: range, flags: Sequence[str], toolchain: Toolchain, folder: Path, cramp: bool = False
) -> tuple[list[str], Counter[str]]:
    """The faults, and how many entries and queries of each kind there were."""
    text = file_of(seeds)
    files = {it.name: it.read_bytes() for it in Path(__file__).parent.glob("*.ml")}
    (folder / "tree.ml").write_bytes(files["tree.ml"])
    versions, counts = [], Counter()
    for flag in flags:
        name = _COMPARISON[flag]
        result = _compiled(text, flag, folder)
        output, entries = result.output, result.report.entries
        counts.update(f"{flag} entries: {it.native or 'not native'}" for it in entries)
        counts[f"{flag} entries that race"] += output.count(b"Ocanren_pd.race ")
        files[f"{name}.ml"] = cramped(output) if cramp else output
        versions.append(f'"{flag}", Queries.{name}, {name.capitalize()}.all')
    main = f"let () = Queries.main Original.all [ {'; '.join(versions)} ]\n"
    program = Program({**files, "original.ml": text, "main.ml": main})
    (built,) = toolchain.build({"random": program}, folder / "build").values()
    if built.error:
        return [f"seeds {seeds}: {built.error}"], Counter()
    faults = []
    for seed in seeds:
        outcome = built.run(str(seed), timeout=30)
        *lines, last = outcome.output.split("\n")
        if outcome.error:
            faults.append(f"seed {seed}: {last or 'the original'}: {outcome.error}")
        for line in lines:
            if line == "skipped":
                counts[line] += 1
                continue
            flag, query, *kinds, verdict = line.split("\t")
            counts[" ".join([flag, *kinds])] += 1
            if verdict != "same":
                faults.append(f"seed {seed}: {flag}: {query}: {verdict}")
    return faults, counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=100, help="how many programs")
    parser.add_argument("--flag", choices=FLAGS, help="check only this one, as --flag=--native")
    parser.add_argument("--cramped", action="store_true", help="lower the runtime's limits")
    parser.add_argument("--show", action="store_true", help="print the program of the first seed")
    args = parser.parse_args()
    seeds = range(args.seed, args.seed + args.count)
    if args.show:
        print(file_of(seeds[:1]), end="")
        return 0
    toolchain, total, failed = find_toolchain(), Counter(), False
    for start in range(0, len(seeds), BATCH):
        with tempfile.TemporaryDirectory() as folder:
            flags = [args.flag] if args.flag else list(FLAGS)
            faults, counts = check(
                seeds[start : start + BATCH], flags, toolchain, Path(folder), args.cramped
            )
        total += counts
        failed |= bool(faults)
        print(*[f"{it}\n" for it in faults], sep="", end="", flush=True)
    print(*[f"{count:7} {kind}" for kind, count in sorted((+total).items())], sep="\n")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
