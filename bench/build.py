"""Compile a variant with its driver into a native executable, and measure its code.

This calls `ocamlopt` as dune's release profile does, so that each step can be accounted for.
"""

from dataclasses import dataclass
from pathlib import Path

from tests.support.toolchain import FIXTURES, Built, Toolchain

from . import process
from .catalog import HERE
from .results import Usage, Variant

SUPPORT = [
    FIXTURES / "answers.ml",
    *[HERE / "ocaml" / f"{name}.ml" for name in ("inputs", "measure", "record")],
]
OCAMLOPT = ["ocamlfind", "ocamlopt", "-package", "OCanren,unix", "-g", "-rectypes", "-w", "-a"]


@dataclass(frozen=True, slots=True)
class Compiler:
    toolchain: Toolchain
    support: Path  # the folder of the compiled modules that all drivers use

    def compile(self, program: str, variant: Variant, folder: Path) -> bool:
        """Compile the program alone, and note in `variant` what that took, or why it failed."""
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "program.ml").write_text(program, encoding="utf-8")
        variant.source_bytes = len(program.encode())
        try:
            variant.ocamlopt_seconds = self.ocamlopt(folder, "-c", "program.ml").cpu_seconds
        except process.CommandError as error:
            variant.error = f"does not compile: {error}"
            return False
        variant.native_bytes = (folder / "program.o").stat().st_size
        return True

    def executable(
        self,
        program: str,
        driver: str,
        variant: Variant,
        folder: Path,
        main: str = "Measure.main ()",
    ) -> Built | None:
        """Its command line is described in `ocaml/measure.ml`."""
        if not self.compile(program, variant, folder):
            return None
        # The driver exports nothing, so its values may have weak types.
        text = f"open OCanren\nopen Program\nopen struct\n{driver}\nend\nlet () = {main}\n"
        (folder / "main.ml").write_text(text, encoding="utf-8")
        modules = [self.support / f"{path.stem}.cmx" for path in SUPPORT]
        try:
            self.ocamlopt(folder, "-linkpkg", *modules, "program.cmx", "main.ml", "-o", "main.exe")
        except process.CommandError as error:
            variant.error = f"does not compile with its driver: {error}"
            return None
        return Built(folder / "main.exe")

    def ocamlopt(self, folder: Path, *args: str | Path) -> Usage:
        flags = ["-pp", "pp_fresh -dump-ast", "-I", str(self.support)]
        return process.run([*OCAMLOPT, *flags, *args], folder, self.toolchain.env)[1]


def compiler(toolchain: Toolchain, folder: Path) -> Compiler:
    folder.mkdir(parents=True, exist_ok=True)
    for path in SUPPORT:
        (folder / path.name).write_bytes(path.read_bytes())
    result = Compiler(toolchain, folder)
    result.ocamlopt(folder, "-c", *[path.name for path in SUPPORT])
    return result
