"""How many cores a run may use, and sharing work among threads. No result depends on either."""

import contextlib
import contextvars
import functools
import os
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from byzenv.base import progress
from byzenv.base.errors import whole_number

MOST_CORES = 1024
# A helper thread that has been told to stop gets so long to do it.
JOIN_SECONDS = 0.2

Piece = TypeVar("Piece")
Answer = TypeVar("Answer")

_limit: contextvars.ContextVar[int | None] = contextvars.ContextVar("cores", default=None)


def available_cores() -> int:
    """Return BYZENV_CORES if it is set, or else the cores that affinity, a CPU quota and Slurm leave this process."""
    if limit := _limit.get():
        return limit
    if given := os.environ.get("BYZENV_CORES"):
        return whole_number("BYZENV_CORES", int(given) if given.isdecimal() else given, 1, MOST_CORES)
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else MOST_CORES
    allotted = os.environ.get("SLURM_CPUS_PER_TASK", "").strip()
    return min(allowed, _cores_within_quota(), int(allotted) or 1 if allotted.isdecimal() else MOST_CORES)


@functools.cache
def _cores_within_quota() -> int:
    import loky

    return int(loky.cpu_count())


def limited_to(cores: int | None) -> contextlib.AbstractContextManager[None]:
    """Use so many cores meanwhile. None keeps the present number."""
    return progress.holding(_limit, int(cores) if cores else _limit.get())


def in_threads(work: Callable[[Piece], Answer], pieces: Sequence[Piece], threads: int) -> list[Answer]:
    """Map `work` over the pieces, in this thread and some helpers. An error or Ctrl-C stops them all."""
    if threads == 1 or len(pieces) < 2:
        return [*map(work, pieces)]
    answers: dict[int, Answer] = {}
    errors: dict[int, BaseException] = {}
    waiting, stop = iter(range(len(pieces))), threading.Event()

    def serve() -> None:
        for index in waiting:
            try:
                progress.advance()
                answers[index] = work(pieces[index])
            except BaseException as error:
                errors[index] = error
                stop.set()
                return

    with progress.stoppable(stop):
        contexts = [contextvars.copy_context() for _ in range(min(threads, len(pieces)) - 1)]
        helpers = [threading.Thread(target=context.run, args=(serve,), daemon=True) for context in contexts]
        try:
            for helper in helpers:
                helper.start()
            serve()
            _join(helpers, stop)
        except BaseException:
            stop.set()
            _join(helpers, stop)
            raise
    if errors:
        raise min(errors.items(), key=lambda entry: (_urgency(entry[1]), entry[0]))[1]
    return [answers[index] for index in range(len(pieces))]


def run_together(jobs: Sequence[Callable[[], Answer]], threads: int) -> list[Answer]:
    return in_threads(lambda job: job(), jobs, threads)


def _join(helpers: list[threading.Thread], stop: threading.Event) -> None:
    """A helper that is told to stop while inside a library may take long to notice, and is left to end alone."""
    for helper in helpers:
        while helper.is_alive():
            stopped = stop.is_set()
            helper.join(JOIN_SECONDS)
            if stopped:
                break


def _urgency(error: BaseException) -> int:
    """Ctrl-C is reported first, then real errors, and last the stops that those caused."""
    return 0 if isinstance(error, KeyboardInterrupt) else 2 if isinstance(error, progress.Stopped) else 1
