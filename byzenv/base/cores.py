"""How many cores a run may use, and sharing work among threads. No result depends on either."""

import contextlib
import contextvars
import os
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from byzenv.base import progress
from byzenv.base.errors import whole_number

MOST_CORES = 1024

Piece = TypeVar("Piece")
Answer = TypeVar("Answer")

_limit: contextvars.ContextVar[int | None] = contextvars.ContextVar("cores", default=None)


def available_cores() -> int:
    if limit := _limit.get():
        return limit
    if given := os.environ.get("BYZENV_CORES"):
        return whole_number("BYZENV_CORES", int(given) if given.isdecimal() else given, 1, MOST_CORES)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def limited_to(cores: int | None) -> contextlib.AbstractContextManager[None]:
    return progress.holding(_limit, int(cores) if cores else _limit.get())


def in_threads(work: Callable[[Piece], Answer], pieces: Sequence[Piece], threads: int) -> list[Answer]:
    """The pieces are begun in order, by the caller and by helpers. An error or Ctrl-C stops them all."""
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


def _join(helpers: list[threading.Thread], stop: threading.Event) -> None:
    """A helper that is told to stop while inside a library may take long to notice, and is left to end alone."""
    for helper in helpers:
        while helper.is_alive():
            stopped = stop.is_set()
            helper.join(0.2)
            if stopped:
                break


def _urgency(error: BaseException) -> int:
    return 0 if isinstance(error, KeyboardInterrupt) else 2 if isinstance(error, progress.Stopped) else 1
