"""Showing how far a long run has come, and stopping its threads. Work is counted in nominal seconds."""

import _thread
import contextlib
import os
import shutil
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

QUIET_SECONDS, REDRAW_SECONDS, RESEND_SECONDS = 2.0, 0.25, 0.02
# In a log, the wait between lines grows by this factor up to the longest.
BACK_OFF, LONGEST_WAIT = 1.3, 60.0
# A part that has had this share of its expected work slows down, and is full only once it ends.
TRUSTED_SHARE = 0.9

Value = TypeVar("Value")


class Stopped(BaseException):
    """Ends a thread whose run was interrupted, or has failed elsewhere."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the `result` so far."""

    def __init__(self, result: Any) -> None:
        super().__init__(f"so far: {result!r}; this is the exception's attribute `result`")
        self.result = result


@dataclass(eq=False)
class Part:
    doing: str
    expected: float
    done: float = 0.0
    running: bool = True

    def add(self, work: float) -> None:
        self.done += work

    def credit(self) -> float:
        trusted, rest = TRUSTED_SHARE * self.expected, (1 - TRUSTED_SHARE) * self.expected
        if not self.running or not rest:
            return self.expected
        return self.done if self.done < trusted else self.expected - rest / (1 + (self.done - trusted) / rest)


class Meter:
    def __init__(self, title: str) -> None:
        self.title, self.total, self.began = title, 0.0, time.monotonic()
        self.parts: list[Part] = []
        # Seconds and work done, over the later half of the run, since the start is slow.
        self.history = deque([(0.0, 0.0)])

    def line(self, width: int | None) -> str:
        from tqdm import tqdm

        parts, elapsed = list(self.parts), time.monotonic() - self.began
        doing, *more = dict.fromkeys(part.doing for part in parts if part.running) or ["preparing"]
        doing += f" and {len(more)} more" * bool(more)
        total = max(self.total, sum(part.expected for part in parts), 1e-9)
        done = min(sum(part.credit() for part in parts), total)
        while len(self.history) > 1 and self.history[1][0] <= elapsed / 2:
            self.history.popleft()
        then, before = self.history[0]
        self.history.append((elapsed, done))
        rate = (done - before) / (elapsed - then) if done > before else None
        shape = (
            "{desc}: {percentage:3.0f}%"
            + (" |{bar:16}|" if width else ",")
            + " {elapsed} gone"
            + ", {remaining} left" * bool(done)
        )
        text = (
            tqdm.format_meter(done, total, elapsed, prefix=self.title, ascii=True, rate=rate, bar_format=shape)
            + f"; {doing}"
        )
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
_counter: ContextVar[Callable[[float], None] | None] = ContextVar("counter", default=None)
_stops: ContextVar[tuple[threading.Event, ...]] = ContextVar("stops", default=())


@contextlib.contextmanager
def holding(variable: ContextVar[Value], value: Value) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@contextlib.contextmanager
def shown(title: str) -> Iterator[None]:
    """A line on stderr, once the run has lasted a while. A run within another leaves that to the outer one."""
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


def expect(work: float) -> None:
    """Announce parts that are still to come, or take some back."""
    if (meter := _meter.get()) and not _counter.get():
        meter.total += work


def expect_only(work: float) -> None:
    """So much is still to come, whatever was announced."""
    if meter := _meter.get():
        meter.total = sum(part.expected for part in meter.parts) + work


@contextlib.contextmanager
def part(doing: str, expected: float) -> Iterator[None]:
    """If it ends early, what it had left is no longer expected. A part within another counts towards that."""
    meter = _meter.get()
    if meter is None or _counter.get():
        yield
        return
    meter.parts.append(current := Part(doing, expected))
    try:
        with counted_by(current.add):
            yield
    finally:
        credit = current.credit()
        meter.total, current.expected, current.running = meter.total - (expected - credit), credit, False


def counted_by(counter: Callable[[float], None]) -> contextlib.AbstractContextManager[None]:
    return holding(_counter, counter)


def stoppable(stop: threading.Event) -> contextlib.AbstractContextManager[None]:
    return holding(_stops, (*_stops.get(), stop))


def advance(work: float = 0.0) -> None:
    """Long work calls this often, since it is also where a thread learns that it should stop."""
    for stop in _stops.get():
        if stop.is_set():
            raise Stopped
    if counter := _counter.get():
        counter(work)
