"""One worker process, run by loky. It ignores Ctrl-C, prints to stderr, and ends when its parent does."""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any

# Seconds between a worker's checks that its parent is still there.
PARENT_CHECK_SECONDS = 0.2
# PYTHONSAFEPATH keeps a user's random.py in the current folder from shadowing the library's as the worker starts.
_SETTINGS = {"BYZENV_PROGRESS": "0", "OMP_NUM_THREADS": "1", "PYTHONSAFEPATH": "1"}
# Loky would take a worker that has loaded torch, or an instance, for one that leaks, and replace it with a warning.
_SETTINGS["LOKY_MAX_MEMORY_LEAK_SIZE"] = "1e18"


class Worker:
    """Each worker is an executor of its own, so that a crash is pinned on one job and spares the others.

    A job whose worker dies raises `concurrent.futures.BrokenExecutor`.
    """

    def __init__(self, cores: int, prepare: Callable[[], object] = tuple) -> None:
        """`prepare` runs in the process before its first job, and again if loky has to replace the process."""
        import loky

        self._executor = loky.ProcessPoolExecutor(
            1,
            context=loky.backend.get_context("loky"),
            initializer=_settle_in,
            initargs=(os.getpid(), prepare),
            env=_SETTINGS | {"BYZENV_CORES": str(cores)},
        )

    def submit(self, job: Callable[..., object], *arguments: object) -> Future[Any]:
        with _ctrl_c_held_back():
            return self._executor.submit(job, *arguments)

    def kill(self) -> None:
        self._executor.shutdown(kill_workers=True)


@contextlib.contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A process inherits the blocked signal, so that Ctrl-C cannot make it print a traceback while it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)


def _settle_in(parent: int, prepare: Callable[[], object]) -> None:
    def end_with_the_parent() -> None:
        while os.getppid() == parent:
            time.sleep(PARENT_CHECK_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # What users' code prints must not end up in a command's JSON.
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    # On Windows a parent's id outlives it, and a launcher may stand between the two processes.
    if os.name == "posix":
        threading.Thread(target=end_with_the_parent, daemon=True).start()
    prepare()
