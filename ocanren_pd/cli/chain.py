"""Running the user's own preprocessor on our output, under the name of the user's file.

camlp5 puts the name of its argument into every location, whatever line directives say. So the
command runs in a temporary mirror of the working folder, made of links, in which that one file is
replaced. This also keeps temporary names out of the output, which dune caches.
"""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ..errors import Error

Done = subprocess.CompletedProcess[bytes]


def words(command: str) -> list[str]:
    try:
        found = shlex.split(command)
    except ValueError as error:
        raise Error(f"--then: {str(error).lower()}") from None
    if not found:
        raise Error("--then needs a command")
    return found


def preprocess(command: Sequence[str], path: str, module: bytes) -> Done:
    """What `command`, which names `path`, would do if that held `module`."""
    name = Path("stdin.ml" if path == "-" else os.path.relpath(path))
    if name.parts[0] == os.pardir:
        name = Path(name.name)
    at = max(index for index, word in enumerate(command) if word == path)
    # The mirror has no parents, and dune spells an installed program `../install/...`.
    words = [os.path.abspath(word) if word.startswith("../") else word for word in command]
    words[at] = str(name)
    if os.path.isfile(words[0]) and not shutil.which(words[0]):
        words[0] = os.path.abspath(words[0])  # dune spells `%{dep:./pp5.exe}` without the `./`
    with tempfile.TemporaryDirectory(prefix="ocanren-pd-") as mirror:
        _link_all_but(name, Path(mirror))
        Path(mirror, name).write_bytes(module)
        return run(words, mirror)


def run(command: Sequence[str], folder: str | None = None) -> Done:
    try:
        return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=False)
    except OSError as error:
        raise Error(f"--then: cannot run {command[0]}: {error.strerror}") from None


def _link_all_but(file: Path, mirror: Path) -> None:
    original = Path.cwd()
    for part in file.parts:
        mirror.mkdir(exist_ok=True)
        for entry in original.iterdir() if original.is_dir() else ():
            if entry.name != part:
                (mirror / entry.name).symlink_to(entry)
        original, mirror = original / part, mirror / part
