"""End the process after Ctrl-C when native code, such as an endless compiled loop, hides it from Python."""

import contextlib
import os
import signal
import socket
import threading
from collections.abc import Iterator

# Shells expect this exit status after Ctrl-C.
INTERRUPTED = 130
# Python gets this long to notice Ctrl-C and stop cleanly.
PATIENCE_SECONDS = 1.5


@contextlib.contextmanager
def watching_for_ctrl_c() -> Iterator[None]:
    """Raise KeyboardInterrupt at Ctrl-C, and have a thread end the process if Python does not notice in time."""
    # A command in the background starts with the signal ignored, and must still stop cleanly if it is sent one.
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or handler not in (
        signal.default_int_handler,
        signal.SIG_IGN,
    ):
        yield
        return
    noticed, (reader, writer) = threading.Event(), socket.socketpair()

    def interrupt(number: int, frame: object) -> None:
        noticed.set()
        raise KeyboardInterrupt

    def watch() -> None:
        with reader:
            while number := reader.recv(1):
                if number[0] == signal.SIGINT and not noticed.wait(PATIENCE_SECONDS):
                    os._exit(INTERRUPTED)

    writer.setblocking(False)
    threading.Thread(target=watch, daemon=True).start()
    usual = signal.set_wakeup_fd(writer.fileno())
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        signal.set_wakeup_fd(usual)
        writer.close()
