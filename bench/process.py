"""Run a command, and account for its time and memory."""

import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from .results import Usage

TIMEOUT = 300


class CommandError(Exception):
    """A command was not found, failed, or was stopped."""


def run(
    command: Sequence[str], cwd: Path, env: Mapping[str, str] | None = None
) -> tuple[str, Usage]:
    """A command's standard output, and what it took with the processes that it started."""
    # Only `wait4` gives one child's usage, and it cannot drain pipes, so output goes to files.
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        start = time.perf_counter()
        try:
            child = subprocess.Popen(command, cwd=cwd, env=env, stdout=out, stderr=err)
        except OSError as error:
            raise CommandError(f"cannot run {command[0]}: {error.strerror}") from error
        watchdog = threading.Timer(TIMEOUT, child.kill)
        watchdog.start()
        try:
            _, status, used = os.wait4(child.pid, 0)
        finally:
            watchdog.cancel()
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        if child.returncode:
            complaint = err.read().decode(errors="replace")
            raise CommandError(f"exit status {child.returncode} after {seconds:.0f} s\n{complaint}")
        # macOS counts bytes and Linux kilobytes.
        peak_mb = used.ru_maxrss / (2**20 if os.uname().sysname == "Darwin" else 2**10)
        return out.read().decode(), Usage(seconds, used.ru_utime + used.ru_stime, peak_mb)
