"""Optimize many files in this process, compile them to one executable a side, and compare."""

import os
import re
import resource
import subprocess
import tempfile
import traceback
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

from ocanren_pd import Options, specialize_file
from ocanren_pd.backend.runtime import library
from tests.support.toolchain import NO_CAMLP5, Outcome, Toolchain, ToolchainError

from .files import CAMLP5, PROGRAM, QUERIES, generate
from .transcript import NATIVE_START_UP, Fault, compare, parse

PROBE = Path(__file__).with_name("probe.ml")
RUNTIME = "Ocanren_pd_runtime"  # the module that holds the runtime, where files share one
# The flags of dune's default profile. Calling the compiler ourselves costs far less per file.
WARNINGS = "@1..3@5..28@30..39@43@46..47@49..57@61..62@67@69-40-41-42-44-45-48-58-59-60-66-70"
FLAGS = ["-w", WARNINGS, "-strict-sequence", "-strict-formats", "-rectypes", "-package", "OCanren"]
LAZY_COLLECTOR = "o=1000,i=8M"  # for the compiler alone, which it saves a quarter of its time
CPU_SECONDS = 10  # for one executable; a whole batch needs about one

Files = Mapping[str, str]  # by name, in the order of linking, with the client last


@dataclass(slots=True)
class Verdict:
    unusable: str | None = None  # why the original could not be run: the generator's fault
    faults: dict[str, Fault] = field(default_factory=dict)  # by the name of the options
    counts: Counter[str] = field(default_factory=Counter)


@dataclass(frozen=True, slots=True)
class Compiler:
    toolchain: Toolchain
    native: bool = False

    def generate(self, seed: int) -> str:
        """That seed's file, in a syntax that this toolchain has."""
        return generate(seed, camlp5=bool(self.toolchain.camlp5))

    def run(self, programs: Mapping[int, Files], folder: Path) -> dict[int, Outcome]:
        """What each program prints. One that does not compile or crashes stops no other."""
        folder.mkdir()
        common = {PROBE.name: PROBE.read_text()}
        if any(RUNTIME in text for files in programs.values() for text in files.values()):
            common[f"{RUNTIME.lower()}.ml"] = f'[@@@warning "-a"]\n{library()}'
        for files in [common, *programs.values()]:
            for name, text in files.items():
                (folder / name).write_text(text)
        if error := self._call(folder, "-c", *common):
            raise ToolchainError(f"cannot compile {' and '.join(common)}:\n{error}")
        outcomes: dict[int, Outcome] = {}
        by_preprocessor: dict[str, dict[int, list[str]]] = {}
        for number, files in programs.items():
            by_preprocessor.setdefault(self._preprocessor(files), {})[number] = list(files)[:-1]
        for command, sources in by_preprocessor.items():
            self._compile(sources, folder, outcomes, "-pp", command)
        clients = {n: list(it)[-1:] for n, it in programs.items() if n not in outcomes}
        self._compile(clients, folder, outcomes)
        while rest := [number for number in programs if number not in outcomes]:
            names = [*common, *(name for number in rest for name in programs[number])]
            if error := self._call(folder, "-linkpkg", *map(self._object, names), "-o", "all.exe"):
                raise ToolchainError(f"cannot link the random files:\n{error}")
            done = subprocess.run(
                [folder / "all.exe"],
                env={**os.environ, "OCANREN_PD_RUNTIME": "strict"},
                capture_output=True,
                text=True,
                preexec_fn=_limit,
                check=False,
            )
            *finished, unfinished = done.stdout.split("#finish\n")
            outcomes |= dict(zip(rest, map(Outcome, finished), strict=False))
            # A program that ran out of the batch's time gets a turn as the first of the next.
            if len(finished) < len(rest) and not (finished and done.returncode == -9):
                why = "does not end" if done.returncode == -9 else f"status {done.returncode}"
                error = f"crash: {why}: {done.stderr[:200]}"
                outcomes[rest[len(finished)]] = Outcome(unfinished, error)
        return outcomes

    def _preprocessor(self, files: Files) -> str:
        if _syntax(files) == "ppx":
            return "pp_fresh -dump-ast"
        if camlp5 := self.toolchain.camlp5:
            return camlp5
        raise ToolchainError(f"cannot compile a file for camlp5: {NO_CAMLP5}")

    def _compile(
        self, sources: dict[int, list[str]], folder: Path, failed: dict[int, Outcome], *flags: str
    ) -> None:
        while sources:
            error = self._call(folder, "-c", *flags, *chain(*sources.values()))
            for number, names in list(sources.items()):
                del sources[number]
                if not (folder / self._object(names[-1])).exists():
                    failed[number] = Outcome(error=f"compile: {error}")
                    break

    def _object(self, name: str) -> str:
        return name.removesuffix(".ml") + (".cmx" if self.native else ".cmo")

    def _call(self, folder: Path, *args: str) -> str | None:
        command = ["ocamlfind", "ocamlopt" if self.native else "ocamlc", *FLAGS, *args]
        env = {**self.toolchain.env, "OCAMLRUNPARAM": LAZY_COLLECTOR}
        done = subprocess.run(
            command, cwd=folder, env=env, capture_output=True, text=True, check=False
        )
        return re.sub(r"findlib: .*\n", "", done.stderr) if done.returncode else None


def _syntax(files: Files) -> str:
    return "camlp5" if any(CAMLP5 in text for text in files.values()) else "ppx"


def _limit() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


def check(
    texts: Sequence[str], options: Mapping[str, Options], compiler: Compiler
) -> list[Verdict]:
    """One verdict for each text. The originals are built once for all the options."""
    verdicts = [Verdict() for _ in texts]
    programs = dict(enumerate(_split(text, number) for number, text in enumerate(texts)))
    with tempfile.TemporaryDirectory() as temporary:
        originals = Path(temporary, "before")
        before = compiler.run(programs, originals)
        for number, outcome in before.items():
            verdicts[number].unusable = outcome.error
            verdicts[number].counts.update(_activity(outcome.output))
            verdicts[number].counts[_syntax(programs[number])] += 1
        for index, (name, chosen) in enumerate(options.items()):
            changed = {}
            for number, files in programs.items():
                if not verdicts[number].unusable:
                    new = _optimize(files, originals, name, chosen, verdicts[number])
                    changed |= {number: new} if new != files else {}
            after = compiler.run(changed, Path(temporary, f"after{index}")) if changed else {}
            ordered = getattr(chosen, "keep_order", False)  # older releases can be tested too
            spare = NATIVE_START_UP if ordered or getattr(chosen, "native", False) else 0
            for number, outcome in after.items():
                if outcome.error:
                    fault = Fault(*outcome.error.split(": ", 1))
                else:
                    fault = compare(before[number].output, outcome.output, ordered, spare)
                verdicts[number].faults |= {name: fault} if fault else {}
    return verdicts


def _split(text: str, number: int) -> Files:
    text = re.sub(r"\b(Program|Sibling)\b", rf"\g<1>{number}", text)
    sibling, _, text = text.rpartition(PROGRAM)
    program, _, client = text.partition(QUERIES)
    files = {"sibling": sibling} if f"Sibling{number}" in text else {}
    files |= {"program": program, "client": f"{client}\nlet () = Probe.finish ()\n"}
    return {f"{name}{number}.ml": content for name, content in files.items()}


def _optimize(files: Files, folder: Path, name: str, options: Options, verdict: Verdict) -> Files:
    *sources, _ = files
    output, entries = dict(files), []
    for index, source in enumerate(sources):
        read = [folder / it for it in sources[:index]]
        reading = replace(options, syntax=_syntax(files), read=read)
        try:
            result = specialize_file(folder / source, reading)
        except Exception:  # a refusal is a fault as well, since the file compiles
            verdict.faults[name] = Fault("optimizer", traceback.format_exc(limit=-2))
            return files
        output[source] = result.output.decode()
        entries += result.report.entries
    rewritten = sum(entry.outcome != "unchanged" for entry in entries)
    verdict.counts.update({f"{name}: entries": len(entries), f"{name}: rewritten": rewritten})
    verdict.counts[f"{name}: files"] += rewritten > 0
    return output


def _activity(output: str) -> Counter[str]:
    queries = [section for section in parse(output) if section.label != "start-up"]
    return Counter(
        queries=len(queries),
        answered=sum(bool(it.only("#answer")) for it in queries),
        effectful=sum(bool(it.only("")) for it in queries),
        raising=sum(it.ending.startswith("raised") for it in queries),
    )
