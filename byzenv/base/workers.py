"""Sharing a run's work with worker processes, for what threads cannot share: users' Python code, and learners."""

import contextlib
import os
import pickle
import queue
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, wait
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

from byzenv.base import pickling, progress
from byzenv.base.cores import available_cores, limited_to
from byzenv.base.errors import InputError
from byzenv.base.processes import Worker

# Workers start once there are so many nominal seconds of work for them, which makes up for starting them.
WORTH_STARTING = 4.0
# A job of so many nominal seconds is worth waiting for a worker.
LONG_JOB = 1.5
# A thread that waits for a worker looks this often whether it should stop.
POLL_SECONDS = 0.1

Answer = TypeVar("Answer")

# In a worker process, these are the user's objects that all its jobs refer to.
_shared: list[object] = []


def _receive(pickled: bytes, folders: list[str]) -> None:
    sys.path += folders
    # If they do not load, the worker's first job fails, and it is not used.
    with contextlib.suppress(Exception):
        _shared[:] = pickle.loads(pickled)


def _perform(pickled: bytes) -> tuple[object, float]:
    """Run a job in a worker. Return its answer, and the nominal seconds that it took."""
    done = progress.Stage("")
    try:
        with progress.counted_in(done):
            return pickling.loads(pickled, _shared)(), done.work_done
    except BaseException as error:
        if type(error).__module__.startswith(("builtins", "byzenv")):
            raise
        # The parent may be unable to unpickle a user's own class of error.
        raise RuntimeError(repr(error)) from None


class Pool:
    """The workers of one run. Each must first repeat `check` with the same answer, or else all work stays here."""

    def __init__(self, shared: Sequence[object], check: Callable[[], object]) -> None:
        self.shared, self.check = shared, check
        folders = [os.path.dirname(str(module.__file__)) for module in pickling.own_modules(shared)]
        self.prepare = partial(_receive, pickling.dumps_by_value(shared), folders)
        self.size, self.demand, self.lock = available_cores(), 0.0, threading.Lock()
        self.workers: list[Worker] = []
        self.idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        self.ready = self.failed = False
        self.turn = threading.RLock()

    def wanted_for(self, work: float) -> bool:
        """Start the workers once there has been enough work to share. Return whether they are on their way."""
        self.demand += work
        if self.demand >= WORTH_STARTING and not self.workers and not self.failed:
            expected = self.check()
            with self.lock:
                while len(self.workers) < self.size and not self.failed:
                    self._start_one(expected)
        return bool(self.workers) and not self.failed

    def _start_one(self, expected: object) -> None:
        def admit(agrees: bool) -> None:
            if agrees:
                self.idle.put(worker)
            self.ready, self.failed = agrees or self.ready, self.failed or not agrees

        try:
            self.workers.append(worker := Worker(self.size, self.prepare))
            checking = worker.submit(_perform, pickling.dumps(self.check, self.shared))
        except Exception:
            # Some sandboxes allow no processes, and some algorithms cannot be pickled.
            self.failed = True
            return
        checking.add_done_callback(lambda done: admit(not done.exception() and done.result()[0] == expected))

    def run(self, work: Callable[[], Answer], patient: bool) -> Answer:
        """Do some work in a worker if there is one, and else here. Only if `patient` does it wait for one to start."""
        pickled = None
        if self.workers and (self.ready or patient):
            with contextlib.suppress(pickle.PicklingError, TypeError, AttributeError):
                pickled = pickling.dumps(work, self.shared)
        while pickled and not self.failed:
            progress.advance()
            try:
                worker = self.idle.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            try:
                return self.ask(worker, pickled)
            finally:
                self.idle.put(worker)
        return work()

    def ask(self, worker: Worker, pickled: bytes) -> Any:
        try:
            job = worker.submit(_perform, pickled)
            while not wait([job], POLL_SECONDS).done:
                progress.advance()
            answer, work = job.result()
        except BrokenExecutor:
            progress.advance()
            raise InputError(
                "a worker process died, perhaps for lack of memory; BYZENV_CORES=1 keeps all work in this process"
            ) from None
        progress.advance(work)
        return answer

    def close(self) -> None:
        with self.lock:
            self.failed = True
            for worker in self.workers:
                worker.kill()


_pool: ContextVar[Pool | None] = ContextVar("pool", default=None)


@contextlib.contextmanager
def pool_for(shared: Sequence[object], check: Callable[[], object]) -> Iterator[None]:
    """Let work go to workers meanwhile. `shared` is the user's code, which gets one core if it cannot be pickled."""
    pool = None
    if available_cores() > 1 and sys.executable:
        with contextlib.suppress(Exception):
            pool = Pool(shared, check)
    try:
        with progress.holding(_pool, pool), limited_to(None if pool else 1):
            yield
    finally:
        if pool:
            pool.close()


def python_turn() -> contextlib.AbstractContextManager[object]:
    """Users' code need not be safe for threads, so the threads of one run take turns with it."""
    pool = _pool.get()
    return pool.turn if pool else contextlib.nullcontext()


def workers_for(work: float) -> int:
    """Announce so many nominal seconds of work that workers could do, and return how many workers there are."""
    pool = _pool.get()
    return pool.size if pool and pool.wanted_for(work) else 0


def in_worker(work: Callable[[], Answer]) -> Answer:
    """Do some work in a worker if they have started, and else here. The answer must be plain data."""
    pool = _pool.get()
    return pool.run(work, patient=False) if pool else work()


def in_worker_if_long(work: Callable[[], Answer], seconds: float) -> Answer:
    """Do a job of so many nominal seconds, and wait for a worker to do it in if it is long."""
    pool = _pool.get()
    return pool.run(work, patient=True) if pool and seconds >= LONG_JOB and pool.wanted_for(seconds) else work()
