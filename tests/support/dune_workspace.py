"""Many small dune projects in one workspace, so that one run of dune builds them all."""

import subprocess
from collections.abc import Iterable, Mapping
from pathlib import Path

from ocanren_pd import Options
from ocanren_pd.driver.level import Level
from ocanren_pd.driver.options import at_level
from tests.support.toolchain import Toolchain

# With no flag, a strategy is forced, so that small relations are rewritten too.
LEVELS = {
    it: at_level(Options(), it) if it.is_compiled else Options(strategy="conspd") for it in Level
}
# The end of a `main.ml` that defines the relation `main` over integers.
SHOW = """
let () =
  OCanren.Stream.take (OCanren.run OCanren.q main (fun r -> r#reify OCanren.prj_exn))
  |> Stdlib.List.sort compare
  |> Stdlib.List.iter (Stdlib.Printf.printf "%d ")
"""


def lay_out(root: Path, projects: Mapping[str, Mapping[str, str]]) -> None:
    """Each project has `bin/main.ml`. A text that starts with `-> ` is the target of a link."""
    root.mkdir(parents=True, exist_ok=True)
    workspace = "(lang dune 2.9)\n(env (_ (flags (:standard -rectypes -w -a))))"
    (root / "dune-workspace").write_text(workspace)
    for project, files in projects.items():
        for name, text in {"dune-project": "(lang dune 2.9)", **files}.items():
            path = root / project / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if text.startswith("-> "):
                path.symlink_to(text[3:])
            else:
                path.write_text(text)
                path.chmod(0o755 if text.startswith("#!") else 0o644)


def outputs(toolchain: Toolchain, root: Path, projects: Iterable[str]) -> dict[str, str]:
    """What each prints, or else the log of the build. Bytecode links sooner."""
    programs = {name: root / "_build" / "default" / name / "bin" / "main.bc" for name in projects}
    log = toolchain.dune(root, "build", *(f"{name}/bin/main.bc" for name in programs)).stderr

    def output(name: str) -> str:
        # An executable of an earlier build outlasts a failure, so dune is asked again.
        if log and (again := toolchain.dune(root, "build", f"{name}/bin/main.bc")).returncode:
            return f"does not build: {again.stderr}"
        env = {**toolchain.env, "OCANREN_PD_RUNTIME": "strict"}
        done = subprocess.run([programs[name]], env=env, capture_output=True, text=True, timeout=60)
        return (done.stdout + done.stderr).strip()

    return {name: output(name) for name in programs}
