"""Running a command with all that it starts, and leaving none of that behind."""

from __future__ import annotations

import os
import signal
import stat
import subprocess
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import IO, NamedTuple

from ..errors import Error

_POLL, _GRACE = 0.01, 2.0  # seconds


class Limit(NamedTuple):
    seconds: float = inf
    output: float = inf  # bytes


@dataclass(frozen=True, slots=True)
class Run:
    status: int  # negative for a signal
    out: bytes
    err: bytes
    cpu: float  # seconds, with the processes that it waited for
    wall: float
    stopped: str = ""  # how it passed its limit, if it did
    building: float = 0.0  # the part of `cpu` that is known to have gone into building

    @property
    def time(self) -> float:
        return max(self.cpu - self.building, 0.0)


def run(
    words: Sequence[str], cwd: Path, env: Mapping[str, str], limit: Limit, stdin: IO[bytes] | None
) -> Run:
    # Only `wait4` tells one child's time, and it cannot drain pipes, so output goes to files.
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        start, stopped = time.monotonic(), ""
        try:
            child = subprocess.Popen(
                words,
                cwd=cwd,
                env=env,
                stdin=stdin or subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                start_new_session=True,
            )
        except OSError as error:
            raise Error(f"cannot run {words[0]}: {error.strerror}") from None
        try:
            while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
                wall = time.monotonic() - start
                if wall > limit.seconds:
                    stopped = f"still running after {wall:.0f} s"
                elif sum(os.fstat(it.fileno()).st_size for it in (out, err)) > limit.output:
                    stopped = "it printed far more than the original"
                if stopped:
                    return Run(-signal.SIGTERM, b"", b"", 0.0, wall, stopped)
                time.sleep(_POLL)
            wall, child.returncode = time.monotonic() - start, os.waitstatus_to_exitcode(ended[1])
        finally:
            _end(child)
        out.seek(0)
        err.seek(0)
        cpu = ended[2].ru_utime + ended[2].ru_stime
        return Run(child.returncode, out.read(), err.read(), cpu, wall)


def _end(leader: subprocess.Popen[bytes]) -> None:
    """Its whole session, because dune gives each action a process group of its own."""
    for number in signal.SIGTERM, signal.SIGKILL:
        with suppress(OSError):
            os.killpg(leader.pid, number)
        for name in os.listdir("/proc") if os.path.isdir("/proc") else ():
            with suppress(OSError):
                if name.isdigit() and os.getsid(int(name)) == leader.pid:
                    os.kill(int(name), number)
        with suppress(subprocess.TimeoutExpired):
            leader.wait(_GRACE)


class Input:
    """Our standard input, the same for every run. A terminal is not passed on."""

    def __init__(self, file: Path) -> None:
        self._file = file

    @contextmanager
    def opened(self) -> Iterator[IO[bytes] | None]:
        if self._file.exists():
            with self._file.open("rb") as again:
                yield again
        elif not _has_data():
            yield None
        else:
            # A pipe may never end, so it is kept as the first run reads it.
            self._file.touch()
            quiet = subprocess.DEVNULL
            with subprocess.Popen(["tee", self._file], stdout=subprocess.PIPE, stderr=quiet) as tee:
                try:
                    yield tee.stdout
                finally:
                    with suppress(subprocess.TimeoutExpired):
                        tee.wait(10 * _POLL)
                    tee.kill()


def _has_data() -> bool:
    try:
        return not stat.S_ISCHR(os.fstat(0).st_mode)
    except OSError:
        return False
