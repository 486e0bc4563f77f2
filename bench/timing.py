"""Time the variants of one query against each other.

Each variant is a process that waits for its turn. The turns are short and alternate, so that a slow
moment of the machine falls on all of them, and start-up is never on the clock. They share one
core, since the cores of a shared machine are not slow at the same moments.
"""

import os
import re
import subprocess
import threading
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from random import Random

from .results import Measurement, QueryResult

TURN_SECONDS = 0.01  # a shorter search is repeated until it has taken this long
ENOUGH_SECONDS = 2  # a variant that has run this long has evened out its own noise


def time_query(
    result: QueryResult, commands: Mapping[str, Sequence[str | Path]], rounds: int, timeout: float
) -> None:
    """Each command serves the query, as described in `ocaml/measure.ml`."""
    with ExitStack() as stack:
        servers = [
            (_start(command, stack), result.measurements[name])
            for name, command in commands.items()
        ]
        order = Random(0)
        for _ in range(rounds):
            order.shuffle(servers)  # so that none always runs first, or after the same other
            for server, found in servers:
                if not found.error and sum(found.seconds) < ENOUGH_SECONDS:
                    _turn(server, found, timeout)


def _start(command: Sequence[str | Path], stack: ExitStack) -> subprocess.Popen[bytes]:
    pipe = subprocess.PIPE
    server = stack.enter_context(subprocess.Popen(command, bufsize=0, stdin=pipe, stdout=pipe))
    stack.callback(server.kill)
    with suppress(AttributeError, OSError):  # only Linux has this
        os.sched_setaffinity(server.pid, {max(os.sched_getaffinity(0))})
    return server


def _turn(server: subprocess.Popen[bytes], found: Measurement, timeout: float) -> None:
    assert server.stdin and server.stdout
    # Peak memory is that of a single search, so the first turn has only one.
    for least in [TURN_SECONDS] if found.seconds else [0, TURN_SECONDS]:
        watchdog = threading.Timer(timeout, server.kill)
        watchdog.start()
        try:
            with suppress(BrokenPipeError):
                server.stdin.write(f"{least:f}\n".encode())
            reply = server.stdout.readline().split()
        finally:
            watchdog.cancel()
        if not reply:
            found.error = f"it failed, or was stopped after {timeout:g} s, while it was timed"
            return
        seconds, found.words = float(reply[0]), int(reply[1])
        if not least:
            found.peak_mb = _peak_mb(server.pid)
        if least or seconds >= TURN_SECONDS:
            found.seconds.append(seconds)
            return


def _peak_mb(pid: int) -> float:
    """Zero where there is no /proc. `wait4` would count the memory of this process too."""
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text()):
            return int(found[1]) / 1024
    return 0
