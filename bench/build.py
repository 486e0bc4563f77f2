"""Compile a variant with its driver into a native executable, and measure its code."""

from pathlib import Path

from tests.toolchain import Program, Toolchain, with_driver

from . import process
from .catalog import HERE

# The installed preprocessor, because `pps` would link a new one for each run of the benchmark.
PREPROCESSOR = "pp_fresh -dump-ast"
STANZA = f"""\
(executable
 (name main)
 (libraries OCanren unix)
 (flags (:standard -rectypes))
 (preprocess (action (run {PREPROCESSOR} %{{input-file}}))))
"""


def executable(program: str, driver: str) -> Program:
    """Its command line is described in `ocaml/measure.ml`."""
    support = {path.name: path.read_bytes() for path in HERE.glob("ocaml/*.ml")}
    files = with_driver(program, f"{driver}\nlet () = Measure.main ()\n").files
    return Program({**files, **support, "dune": STANZA})


def compile_alone(toolchain: Toolchain, program: str, folder: Path) -> tuple[float, int]:
    """The CPU seconds that `ocamlopt` takes on the program, and the size of its object file."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "program.ml").write_text(program, encoding="utf-8")
    flags = ["-package", "OCanren", "-rectypes", "-w", "-a", "-pp", PREPROCESSOR]
    command = ["ocamlfind", "ocamlopt", *flags, "-c", "program.ml"]
    _, usage = process.run(command, folder, toolchain.env)
    return usage.cpu_seconds, (folder / "program.o").stat().st_size
