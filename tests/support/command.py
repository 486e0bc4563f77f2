"""Run the installed `ocanren-pd`, as a user does."""

import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

COMMAND = Path(sys.executable).with_name("ocanren-pd")

# `eveno` fixes an argument, so every strategy has something to gain.
PROGRAM = b"""\
open OCanren

let rec parityo n even =
  conde
    [ n === Std.Nat.o &&& (even === !!true)
    ; fresh (m odd) (n === Std.Nat.s m) (parityo m odd)
        (Std.Bool.noto odd even)
    ]

let eveno n = parityo n !!true
"""


class Done(NamedTuple):
    status: int
    out: bytes
    err: str

    def unwrap(self) -> bytes:
        """The output of a run that has to have succeeded."""
        assert self.status == 0, self.err
        return self.out


def ocanren_pd(*args: str | Path, **popen: Any) -> Done:
    """Whatever else happens, a user never sees a traceback."""
    popen.setdefault("stdout", subprocess.PIPE)
    done = subprocess.run([COMMAND, *args], stderr=subprocess.PIPE, timeout=600, **popen)
    err = done.stderr.decode(errors="replace")
    assert "Traceback" not in err and "Exception ignored" not in err, err
    return Done(done.returncode, done.stdout, err)


def write(path: Path, data: bytes = PROGRAM) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path


def on_path(env: Mapping[str, str]) -> dict[str, str]:
    """`env` with the command on its path, for dune and other callers to find."""
    return {**env, "PATH": f"{COMMAND.parent}{os.pathsep}{env['PATH']}"}


def at_startup(folder: Path, code: str) -> dict[str, str]:
    """An environment in which the command runs `code` first, to stage a fault at one moment."""
    write(folder / "sitecustomize.py", code.encode())
    paths = filter(None, [str(folder), os.environ.get("PYTHONPATH")])
    return {**os.environ, "PYTHONPATH": os.pathsep.join(paths)}
