"""Random programs that mix relations with plain OCaml. docs/testing.md says what is compared."""

import argparse
import sys
import tempfile
import traceback
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ocanren_pd import Options, specialize_bytes
from tests.random.mixed.queries import case_of
from tests.random.mixed.shrinking import shrunk
from tests.random.mixed.text import Case, sources, support
from tests.random.mixed.verdicts import Query, exactly, loosely
from tests.support.runtime import FLAGS
from tests.support.toolchain import Program, Toolchain, find_toolchain

BATCH = 10


@dataclass(frozen=True, slots=True)
class Fault:
    flag: str
    query: Query | None  # None if the whole batch did not build
    text: str


def _optimized(files: Mapping[str, str], flag: str, folder: Path) -> dict[str, bytes]:
    """Each file is optimized beside the other's source, as by a dune rule."""
    read, output = [folder / "tree.ml"], {}
    for name in ("tree.ml", "lower.ml"):
        (folder / name).write_text(files[name])
    for name in ("lower.ml", "upper.ml"):
        options = Options(read=tuple(read), **FLAGS[flag])
        output[name] = specialize_bytes(files[name].encode(), options, path=folder / name).output
        read.append(folder / name)
    return output


def _compare(
    cases: Mapping[int, Case], flags: Sequence[str], toolchain: Toolchain, folder: Path
) -> tuple[list[Fault], Counter[str]]:
    files = support() | sources(cases)
    programs, faults, counts = {"original": Program(files)}, [], Counter()
    for flag in flags:
        try:
            programs[flag] = Program(files | _optimized(files, flag, folder))
        except Exception:
            faults.append(Fault(flag, None, traceback.format_exc()))
    built = toolchain.build(programs, folder / "build")
    original = built.pop("original")
    if original.error:
        return [Fault("the original", None, original.error)], counts
    queries = [Query(key, it) for key, case in cases.items() for it in range(len(case.queries))]
    for flag, optimized in built.items():
        if optimized.error:
            faults.append(Fault(flag, None, optimized.error))
            continue
        for query in queries:
            pair = query, original.executable, optimized.executable
            kind, fault = loosely(*pair) if flag == "--native" else exactly(*pair, "strict")
            counts[f"{flag} {kind}"] += 1
            fault = fault and f"{kind}: {fault}"
            # One query of each program is enough to see the user's own definitions run.
            if not fault and query.number == 0 and (fault := exactly(*pair, "off")[1]):
                fault = f"off: {fault}"
            if fault:
                faults.append(Fault(flag, query, fault))
    return faults, counts


def _described(fault: Fault, seeds: range) -> str:
    query = fault.query
    where = f"seed {query.program}, query {query.number}" if query else f"seeds {seeds}"
    return f"{where}: {fault.flag}: {fault.text}"


def check(
    seeds: range, flags: Sequence[str], toolchain: Toolchain, folder: Path
) -> tuple[list[str], Counter[str]]:
    """The faults, and how many queries were compared in each way. All seeds go into one build."""
    faults, counts = _compare({it: case_of(it) for it in seeds}, flags, toolchain, folder)
    return [_described(it, seeds) for it in faults], counts


def _show(seed: int, case: Case) -> None:
    for name, text in sources({seed: case}).items():
        print(f"(* {name} *)\n{text}")


def _shrink(
    seed: int, flags: Sequence[str], rounds: int, toolchain: Toolchain, folder: Path
) -> int:
    case = case_of(seed)
    faults, _ = _compare({seed: case}, flags, toolchain, folder)
    if not faults or faults[0].query is None:
        print(faults[0].text if faults else f"seed {seed} has no fault")
        return int(bool(faults))
    flag, query = faults[0].flag, faults[0].query

    def fail(cases: list[Case]) -> list[bool]:
        found = _compare(dict(enumerate(cases)), [flag], toolchain, folder)[0] if cases else []
        failing = {it.query.program for it in found if it.query}
        return [number in failing for number in range(len(cases))]

    case = shrunk(replace(case, queries=(case.queries[query.number],)), fail, rounds)
    _show(seed, case)
    for fault in _compare({seed: case}, [flag], toolchain, folder)[0]:
        print(_described(fault, range(seed, seed + 1)))
    return 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=100, help="how many programs")
    parser.add_argument("--flag", choices=FLAGS, help="check only this one, as --flag=--native")
    parser.add_argument("--batch", type=int, default=BATCH, help="programs in one executable")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="build there, and leave the files")
    parser.add_argument("--show", action="store_true", help="print the program of the first seed")
    parser.add_argument(
        "--shrink", type=int, metavar="ROUNDS", help="shrink the first seed's fault"
    )
    args = parser.parse_args()
    if args.show:
        _show(args.seed, case_of(args.seed))
        return 0
    seeds, flags = range(args.seed, args.seed + args.count), [args.flag] if args.flag else [*FLAGS]
    toolchain, total, failed = find_toolchain(), Counter(), False
    with tempfile.TemporaryDirectory() as temporary:
        folder = (args.keep or Path(temporary)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        if args.shrink is not None:
            return _shrink(args.seed, flags, args.shrink, toolchain, folder)
        for start in range(0, len(seeds), args.batch):
            faults, counts = check(seeds[start : start + args.batch], flags, toolchain, folder)
            total += counts
            failed |= bool(faults)
            print(*[f"{it}\n" for it in faults], sep="", end="", flush=True)
    print(*[f"{count:7} {kind}" for kind, count in sorted(total.items())], sep="\n")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
