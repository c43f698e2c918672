"""Worker processes, for what threads cannot share: users' Python code, and learners."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import Any, TypeVar

from byzenv.base import progress
from byzenv.base.cores import available_cores, limited_to
from byzenv.base.errors import InputError
from byzenv.base.shipping import ANSWER, ERROR, own_modules, packed, packed_by_value

# The nominal seconds of work that make up for starting processes.
WORTH_STARTING, LONG_JOB = 4.0, 1.5
_OPENING = (
    "import pickle, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "sys.path[:] = pickle.load(sys.stdin.buffer); from byzenv.base.shipping import serve; serve(sys.stdin.buffer)"
)

Answer = TypeVar("Answer")


class Worker:
    def __init__(self, cores: int) -> None:
        settings = {"BYZENV_CORES": str(cores), "BYZENV_PROGRESS": "0", "OMP_NUM_THREADS": "1"}
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _OPENING],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | settings,
            # Out of reach of the terminal's Ctrl-C.
            process_group=0 if os.name == "posix" else None,
        )

    def send(self, content: object) -> None:
        assert self.process.stdin
        pickle.dump(content, self.process.stdin)
        self.process.stdin.flush()

    def ask(self, request: bytes) -> Any:
        assert self.process.stdout
        try:
            self.send(request)
            while (message := pickle.load(self.process.stdout))[0] not in (ANSWER, ERROR):
                progress.advance(message[1])
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            progress.advance()
            raise InputError(
                "a worker process died, perhaps for lack of memory; BYZENV_CORES=1 keeps all work in this process"
            ) from None
        if message[0] == ERROR:
            raise message[1]
        return message[1]

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with contextlib.suppress(OSError):
                assert pipe
                pipe.close()


class Pool:
    """A worker joins only once it has repeated `check` with the same answer. If one cannot, all work stays here."""

    def __init__(self, shared: Sequence[object], check: Callable[[], object]) -> None:
        self.shared, self.check, self.opening = shared, check, packed_by_value(shared)
        self.size, self.demand, self.lock = available_cores(), 0.0, threading.Lock()
        self.workers: list[Worker] = []
        self.idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        self.ready = self.failed = False
        self.turn = threading.RLock()

    def wanted_for(self, work: float) -> bool:
        """Starts the workers once there has been enough work to share. True if they are on their way."""
        self.demand += work
        if self.demand >= WORTH_STARTING and not self.workers and not self.failed:
            expected = self.check()
            with self.lock:
                while len(self.workers) < self.size and not self.failed:
                    self.workers.append(worker := Worker(self.size))
                    threading.Thread(target=self._admit, args=(worker, expected), daemon=True).start()
        return bool(self.workers) and not self.failed

    def _admit(self, worker: Worker, expected: object) -> None:
        beside = [os.path.dirname(str(module.__file__)) for module in own_modules(self.shared)]
        try:
            worker.send([*sys.path, *beside])
            worker.ask(self.opening)
            agrees = worker.ask(packed(self.check, self.shared)) == expected
        except BaseException:
            agrees = False
        if agrees:
            self.idle.put(worker)
        self.ready, self.failed = agrees or self.ready, self.failed or not agrees

    def run(self, work: Callable[[], Answer], patient: bool) -> Answer:
        """In a worker if there is one; unless `patient`, it does not wait for them to start."""
        request = None
        if self.workers and (self.ready or patient):
            with contextlib.suppress(pickle.PicklingError, TypeError, AttributeError):
                request = packed(work, self.shared)
        while request and not self.failed:
            progress.advance()
            try:
                worker = self.idle.get(timeout=0.1)
            except queue.Empty:
                continue
            try:
                answer = worker.ask(request)
            except InputError:
                # A worker that has died only fails again.
                self.idle.put(worker)
                raise
            self.idle.put(worker)
            return answer
        return work()

    def close(self) -> None:
        with self.lock:
            self.failed = True
            for worker in self.workers:
                worker.process.kill()
            for worker in self.workers:
                worker.close()


_pool: ContextVar[Pool | None] = ContextVar("pool", default=None)


@contextlib.contextmanager
def pool_for(shared: Sequence[object], check: Callable[[], object]) -> Iterator[None]:
    """`shared` is users' code. Where it cannot be pickled, it may be tied to its thread too, and gets one core."""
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
    """Users' code need not be safe for threads, so those of one run take turns with it."""
    pool = _pool.get()
    return pool.turn if pool else contextlib.nullcontext()


def workers_for(work: float) -> int:
    """How many there are for so much more work."""
    pool = _pool.get()
    return pool.size if pool and pool.wanted_for(work) else 0


def elsewhere(work: Callable[[], Answer]) -> Answer:
    """In a worker, if they have started. The answer must be plain data."""
    pool = _pool.get()
    return pool.run(work, patient=False) if pool else work()


def elsewhere_if_long(work: Callable[[], Answer], expected: float) -> Answer:
    """For a job beside others, which is worth waiting for a worker if it takes some nominal seconds."""
    pool = _pool.get()
    return pool.run(work, patient=True) if pool and expected >= LONG_JOB and pool.wanted_for(expected) else work()
