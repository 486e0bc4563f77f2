"""Working out the changes to many files at once, in processes that only read."""

from __future__ import annotations

import ctypes
import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import TypeAlias

from ..errors import Error, Location
from .batch import Change, Rewrite, attempt
from .progress import BOARD

_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

# Shared memory with a slot for each file. It has no lock that a killed worker could keep.
_Slots: TypeAlias = "ctypes.Array[ctypes.Array[ctypes.c_char]]"
_SLOT_BYTES = 256
_slots: _Slots  # in a worker


def attempt_all(rewrite: Rewrite, paths: list[str], jobs: int) -> Generator[Change, None, None]:
    """The changes in the order of `paths`. Closing the generator ends the workers."""
    done = 0
    while done < len(paths):
        try:
            with _started(rewrite, paths[done:], jobs) as futures:
                for future in futures:
                    yield future.result()
                    done += 1
        except BrokenProcessPool:
            # One death fails every waiting file. Trying the next alone tells whose fault it was.
            yield _alone(rewrite, paths[done])
            done += 1


def _alone(rewrite: Rewrite, path: str) -> Change:
    try:
        with _started(rewrite, [path], 1) as (future,):
            return future.result()
    except BrokenProcessPool:
        message = "the process that worked on this file died, perhaps for lack of memory"
        return Change(path, error=Error(message, Location(path)))


@contextmanager
def _started(rewrite: Rewrite, paths: list[str], jobs: int) -> Iterator[list[Future[Change]]]:
    slots: _Slots = multiprocessing.RawArray(ctypes.c_char * _SLOT_BYTES, len(paths))
    pool = ProcessPoolExecutor(min(jobs, len(paths)), initializer=_enter_worker, initargs=(slots,))
    BOARD.of_workers = lambda: [it.value.decode(errors="replace") for it in slots]
    try:
        # Held back until a worker has dropped our handlers, or Ctrl-C prints its traceback.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
        try:
            futures = [pool.submit(_work, rewrite, *numbered) for numbered in enumerate(paths)]
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        yield futures
    except BaseException:
        for worker in multiprocessing.active_children():
            worker.kill()
        raise
    finally:
        BOARD.of_workers = list
        pool.shutdown()


def _work(rewrite: Rewrite, index: int, path: str) -> Change:
    def post(work: str) -> None:
        _slots[index].value = os.fsencode(work)[: _SLOT_BYTES - 1]

    return attempt(rewrite, path, post)


def _enter_worker(slots: _Slots) -> None:
    global _slots
    _slots = slots
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """A parent that is killed outright would leave its workers waiting for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
