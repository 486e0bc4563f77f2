"""Run a command, and account for its time and memory."""

import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from .results import Usage

TIMEOUT = 300

Task = TypeVar("Task")
Done = TypeVar("Done")


class CommandError(Exception):
    """A command was not found, failed, or was stopped."""


def run(
    command: Sequence[str | Path],
    cwd: Path,
    env: Mapping[str, str] | None = None,
    timeout: float = TIMEOUT,
) -> tuple[str, Usage]:
    """A command's standard output, and what it took with the processes that it started."""
    # Only `wait4` gives one child's usage, and it cannot drain pipes, so output goes to files.
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        try:
            child = subprocess.Popen(
                command, cwd=cwd, env=env, stdin=subprocess.DEVNULL, stdout=out, stderr=err
            )
        except OSError as error:
            raise CommandError(f"cannot run {command[0]}: {error.strerror}") from error
        watchdog = threading.Timer(timeout, child.kill)
        watchdog.start()
        try:
            _, status, used = os.wait4(child.pid, 0)
        finally:
            stopped = watchdog.finished.is_set()
            watchdog.cancel()
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        if child.returncode:
            why = f"stopped after {timeout:g} s" if stopped else f"exit status {child.returncode}"
            raise CommandError(f"{why}\n{err.read().decode(errors='replace')}")
        # macOS counts bytes and Linux kilobytes.
        peak_mb = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return out.read().decode(), Usage(used.ru_utime + used.ru_stime, peak_mb)


def in_parallel(work: Callable[[Task], Done], tasks: Iterable[Task]) -> list[Done]:
    """One task for each core at a time. Never for timing a search."""
    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        return list(pool.map(work, tasks))
    finally:
        pool.shutdown(cancel_futures=True)


def progress(message: str) -> None:
    sys.stderr.write(f"{message}\n")  # in one piece, since threads share the stream
