"""Progress on stderr, and a place for results when the user names none."""

import contextlib
import itertools
from collections.abc import Callable, Iterator
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal. In a log, a line for every tenth of the work."""
    console = Console(stderr=True, markup=False, highlight=False)
    columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task, tenths = bar.add_task("starting", total=None), set()

        def show(doing: str, done: int, total: int) -> None:
            bar.update(task, description=doing, completed=done, total=total)
            if not console.is_terminal and 10 * done // total not in tenths:
                tenths.add(10 * done // total)
                console.print(f"[{done}/{total}] {doing}", soft_wrap=True)

        yield show


def unused_folder(stem: str) -> Path:
    return next(folder for number in itertools.count(1) if not (folder := Path("runs", f"{stem}-{number}")).exists())
