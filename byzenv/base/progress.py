"""Showing which stage a long run has reached, and stopping its threads.

Work is counted in *nominal seconds*: the time that it would take on a typical machine, worked out from the sizes and
never measured. Results therefore do not depend on the machine's speed.
"""

import _thread
import contextlib
import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

from byzenv.base.figures import figure_text

# A run that ends within so many seconds shows nothing.
QUIET_SECONDS = 2.0
REDRAW_SECONDS = 0.25
# In a log, where lines cannot be redrawn, the wait between them grows by this factor up to the longest.
BACK_OFF, LONGEST_WAIT = 1.3, 60.0
# A Ctrl-C that Python has dropped is sent again after so many seconds.
RESEND_SECONDS = 0.02

Value = TypeVar("Value")


class Stopped(BaseException):
    """This ends a thread whose run was interrupted, or has failed in another thread."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has stopped a run. The attribute `result` holds what the run had found by then."""

    def __init__(self, result: Any) -> None:
        super().__init__(f"so far: {result!r}; this is the exception's attribute `result`")
        self.result = result


@dataclass(eq=False)
class Stage:
    """One step of a run. If its total `work` is known, the line shows how much of it is done, and the time left."""

    doing: str
    work: float | None = None
    work_done: float = 0.0
    began: float = field(default_factory=time.monotonic)


class Meter:
    """The line of progress of one run."""

    def __init__(self, title: str) -> None:
        self.title, self.began = title, time.monotonic()
        self.running: list[Stage] = []
        self.finished = self.planned = 0
        # This holds the score of each attack so far. A search replaces its own as it goes on.
        self.scores: dict[object, float] = {}

    def line(self, width: int | None) -> str:
        from tqdm import tqdm

        running, now = list(self.running), time.monotonic()
        doing, *others = dict.fromkeys(stage.doing for stage in running) or ["preparing"]
        done, total, rate = float(self.finished), float(self.planned), None
        shape = f"{self.finished} of {self.planned} stages, " * bool(total) + "{elapsed} gone"
        if len(running) == 1 and (work := running[0].work) and not total:
            done, total = min(running[0].work_done, work), work
            rate = done / max(now - running[0].began, 1e-9)
            shape = (
                "{percentage:3.0f}%" + (" |{bar:16}| " if width else ", ") + shape + ", {remaining} left" * bool(done)
            )
        counts = tqdm.format_meter(done, total or 1, now - self.began, ascii=True, rate=rate, bar_format=shape)
        worst = f"worst so far {figure_text(min(scores))}; " if (scores := list(self.scores.values())) else ""
        text = f"{self.title}: {worst}{counts}; {doing}" + f" and {len(others)} more" * bool(others)
        return text[:width].ljust(width) if width else text

    def show_until(self, ended: threading.Event) -> None:
        redrawn = sys.stderr.isatty() or "ipykernel" in sys.modules
        width, wait, shown = shutil.get_terminal_size().columns - 1 if redrawn else None, QUIET_SECONDS, False
        # A closed stream is no reason to stop the work.
        with contextlib.suppress(OSError, ValueError):
            while not ended.wait(wait):
                print("\r" * redrawn + self.line(width), end="" if redrawn else "\n", file=sys.stderr, flush=True)
                wait, shown = REDRAW_SECONDS if redrawn else min(wait * BACK_OFF**shown, LONGEST_WAIT), True
            if shown and width:
                print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)


_meter: ContextVar[Meter | None] = ContextVar("meter", default=None)
_stage: ContextVar[Stage | None] = ContextVar("stage", default=None)
_stops: ContextVar[tuple[threading.Event, ...]] = ContextVar("stops", default=())


@contextlib.contextmanager
def holding(variable: ContextVar[Value], value: Value) -> Iterator[None]:
    """Give a context variable a value meanwhile."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@contextlib.contextmanager
def shown(title: str) -> Iterator[None]:
    """Show a line of progress on stderr, once the run has lasted a while. A run within another shows none."""
    with _keeping_ctrl_c(), _metered(title):
        yield


@contextlib.contextmanager
def _keeping_ctrl_c() -> Iterator[None]:
    """Python drops a Ctrl-C that lands in a finaliser, or in one of the compiler's callbacks. It is then sent again."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = sys.unraisablehook

    def hook(dropped: Any) -> None:
        if isinstance(dropped.exc_value, KeyboardInterrupt):
            threading.Timer(RESEND_SECONDS, _thread.interrupt_main).start()
        else:
            usual(dropped)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        sys.unraisablehook = usual


@contextlib.contextmanager
def _metered(title: str) -> Iterator[None]:
    if _meter.get() or os.environ.get("BYZENV_PROGRESS") == "0" or sys.stderr is None:
        yield
        return
    meter, ended = Meter(title), threading.Event()
    showing = threading.Thread(target=meter.show_until, args=(ended,), daemon=True)
    showing.start()
    try:
        with holding(_meter, meter):
            yield
    finally:
        ended.set()
        showing.join()


def plan(stages: int) -> None:
    """Say how many stages the run has, so that the line can count them off."""
    if (meter := _meter.get()) and not _stage.get():
        meter.planned += stages


def found(attack: object, score: float) -> None:
    """Report the score that an attack has reached. The line shows the lowest."""
    if meter := _meter.get():
        meter.scores[attack] = score


@contextlib.contextmanager
def stage(doing: str, work: float | None = None) -> Iterator[None]:
    """Name what the run is doing meanwhile. A stage within another is not shown, and counts towards the outer one."""
    meter = _meter.get()
    if meter is None or _stage.get():
        yield
        return
    meter.running.append(current := Stage(doing, work))
    try:
        with counted_in(current):
            yield
    finally:
        meter.running.remove(current)
        meter.finished += 1


def counted_in(current: Stage) -> contextlib.AbstractContextManager[None]:
    return holding(_stage, current)


def stoppable(stop: threading.Event) -> contextlib.AbstractContextManager[None]:
    """Make `advance` raise `Stopped` meanwhile, as soon as the event is set."""
    return holding(_stops, (*_stops.get(), stop))


def advance(work: float = 0.0) -> None:
    """Count some work as done. Long work calls this often, since it is also where a thread learns to stop."""
    for stop in _stops.get():
        if stop.is_set():
            raise Stopped
    if current := _stage.get():
        current.work_done += work
