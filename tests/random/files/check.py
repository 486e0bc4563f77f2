"""Compile random OCaml files before and after optimizing, and compare what they do."""

import argparse
import shlex
import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from ocanren_pd import Options
from tests.random.files.batch import RUNTIME, Compiler, Verdict, check
from tests.random.files.shrink import shrink
from tests.random.files.text import render
from tests.support.toolchain import ToolchainError, find_toolchain

BATCH = 25


def options_of(flags: str) -> Options:
    parser = argparse.ArgumentParser(prog="--flags", argument_default=argparse.SUPPRESS)
    parser.add_argument("--strategy", choices=["auto", "conspd", "cpd"])
    parser.add_argument("--native", action="store_true")
    parser.add_argument("--keep-order", action="store_true")
    parser.add_argument("--shared-runtime", dest="runtime", action="store_const", const=RUNTIME)
    return Options(**vars(parser.parse_args(shlex.split(flags))))


def check_seeds(seeds: range, options: Mapping[str, Options], compiler: Compiler) -> list[Verdict]:
    return check([render(compiler.generate(seed)) for seed in seeds], options, compiler)


def main() -> int:
    args = _arguments()
    compiler = Compiler(find_toolchain(), args.ocamlopt)
    if args.show:
        print(render(compiler.generate(args.seed)), end="")
        return 0
    options = {flags: options_of(flags) for flags in args.flags or ["--strategy conspd"]}
    print(f"On {compiler.toolchain}")
    counts, kinds, files = Counter(), Counter(), 0
    for source, verdict in _verdicts(args, options, compiler):
        files += 1
        counts += verdict.counts
        if verdict.unusable:
            kinds["unusable original"] += 1
            print(f"{source}: the original is unusable: {verdict.unusable}", flush=True)
        for flags, fault in verdict.faults.items():
            kinds[fault.kind] += 1
            print(f"{source} with {flags}: {fault.kind}: {fault.detail.strip()}", flush=True)
            if not args.files:
                trials = args.trials if kinds[fault.kind] <= args.shrink else 0
                _save(source, fault, {flags: options[flags]}, compiler, trials, args.out)
    print(f"{files} files, {counts['camlp5']} of them for camlp5;", end=" ")
    print(f"{counts['queries']} queries: {counts['answered']} with answers,", end=" ")
    print(f"{counts['effectful']} with effects, {counts['raising']} that raise")
    for flags in options:
        rewritten = f"{counts[f'{flags}: rewritten']} of {counts[f'{flags}: entries']} entries"
        print(f"{flags}: rewrote {rewritten}, in {counts[f'{flags}: files']} files")
    print("Faults:", ", ".join(f"{count} {kind}" for kind, count in kinds.most_common()) or "none")
    return 1 if kinds else 0


def _verdicts(args, options, compiler) -> Iterator[tuple[int | Path, Verdict]]:
    if args.files:
        texts = [file.read_text() for file in args.files]
        yield from zip(args.files, check(texts, options, compiler), strict=True)
        return
    seeds = range(args.seed, args.seed + args.count)
    batches = [seeds[start : start + BATCH] for start in range(0, len(seeds), BATCH)]
    with ProcessPoolExecutor(args.jobs) as pool:
        done = pool.map(partial(check_seeds, options=options, compiler=compiler), batches)
        for batch, verdicts in zip(batches, done, strict=True):
            yield from zip(batch, verdicts, strict=True)


def _save(seed, fault, options, compiler, trials: int, folder: Path) -> None:
    [flags] = options
    found = [fault]

    def fails(text: str) -> bool:
        now = check([text], options, compiler)[0].faults.get(flags)
        if now and now.kind == fault.kind:
            found.append(now)
        return found[-1] is now

    marked = compiler.generate(seed)
    text = shrink(marked, fails, trials) if trials else render(marked)
    # OCaml reads quotes and brackets inside a comment too.
    detail = " ".join(found[-1].detail.translate(dict.fromkeys(b"\"'*{", " ")).split())[-300:]
    path = folder / f"{fault.kind}-{seed}{flags.replace(' ', '-').replace('--', '-')}.ml"
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(f"(* Seed {seed} with {flags}: {fault.kind}: {detail} *)\n{text}")
    print(f"  saved as {path}", flush=True)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("files", nargs="*", type=Path, help="saved files to check again, in place of new ones")
    add("--flags", action="append", help="a set of the optimizer's flags, as --flags='--native'")
    add("--seed", type=int, default=0, help="the first seed")
    add("--count", type=int, default=100, help="how many files")
    add("--jobs", type=int, default=1, help="batches at a time")
    add("--ocamlopt", action="store_true", help="compile to native code and not to bytecode")
    add("--out", type=Path, default=Path(".cache/failures"), help="where failing files go")
    add("--shrink", type=int, default=1, help="how many failures of each kind to shrink")
    add("--trials", type=int, default=100, help="attempts for shrinking one file")
    add("--show", action="store_true", help="print the file of the first seed, and stop")
    return parser.parse_args()


if __name__ == "__main__":
    try:
        sys.exit(main())
    except ToolchainError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
