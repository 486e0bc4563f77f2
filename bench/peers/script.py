"""A command that starts a peer, as an executable file."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from tests.support.toolchain import Built


def script(command: Sequence[str | Path], folder: Path) -> Built:
    path = folder / "main.sh"
    path.write_text(f'#!/bin/sh\nexec {shlex.join(map(str, command))} "$@"\n')
    path.chmod(0o755)
    return Built(path)
