"""Time the variants of one query against each other.

Each variant is a process that waits for its turn. The turns are short and alternate, so that a slow
moment of the machine falls on all of them, and start-up is never on the clock.
"""

import re
import subprocess
import threading
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from .results import Measurement, QueryResult

TURN_SECONDS = 0.01  # a shorter search is repeated until it has taken this long
AGREEMENT = 1.02  # a variant goes on until its two best times are this close,
MOST_ROUNDS = 3  # but for at most this many times the least number,
ENOUGH_SECONDS = 1.5  # and one that has run this long has evened out its own noise


def time_query(
    result: QueryResult, commands: Mapping[str, Sequence[str | Path]], rounds: int, timeout: float
) -> None:
    """Each command serves the query, as described in `ocaml/measure.ml`."""
    with ExitStack() as stack:
        servers = [
            (_start(command, stack), result.measurements[name])
            for name, command in commands.items()
        ]
        for _ in range(MOST_ROUNDS * rounds):
            servers = [it for it in servers if _needs_turn(it[1], rounds)]
            for server, found in servers:
                _turn(server, found, timeout)
            servers = servers[1:] + servers[:1]  # so that none always runs first


def _start(command: Sequence[str | Path], stack: ExitStack) -> subprocess.Popen[bytes]:
    pipe = subprocess.PIPE
    server = stack.enter_context(subprocess.Popen(command, bufsize=0, stdin=pipe, stdout=pipe))
    stack.callback(server.kill)
    return server


def _needs_turn(found: Measurement, rounds: int) -> bool:
    if found.error or sum(found.seconds) >= ENOUGH_SECONDS:
        return False
    best = sorted(found.seconds)[:2]
    return len(found.seconds) < rounds or best[-1] > AGREEMENT * best[0]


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
