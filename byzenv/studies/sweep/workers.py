"""Running cells on local processes or on a Dask cluster. Both yield rows as they finish."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from byzenv.base.errors import InputError
from byzenv.studies.sweep.cell import Row, failed_row, run_cell, run_shipped_cell
from byzenv.studies.sweep.suite import Cell, files_under

CRASHED = "the process running this cell died"


def _serve_until_orphaned() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None

    def leave() -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=leave, daemon=True).start()


def _new_worker() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _serve_until_orphaned)


def run_locally(cells: list[Cell], places: dict[str, Path], workers: int) -> Iterator[Row]:
    """Each worker is a pool of its own, so that a crash is pinned on one cell and spares the others."""
    waiting, idle = deque(cells), [_new_worker() for _ in range(min(workers, len(cells)))]
    running: dict[Future[Row], tuple[Cell, ProcessPoolExecutor]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                cell, worker = waiting.popleft(), idle.pop()
                running[worker.submit(run_cell, cell, places)] = cell, worker
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                cell, worker = running.pop(future)
                crashed = isinstance(future.exception(), BrokenProcessPool)
                idle.append(_new_worker() if crashed else worker)
                yield failed_row(cell, CRASHED) if crashed else future.result()
    finally:
        if running:
            for child in multiprocessing.active_children():
                child.terminate()
        for worker in [*idle, *(worker for _, worker in running.values())]:
            worker.shutdown(cancel_futures=True)


def run_on_cluster(cells: list[Cell], places: dict[str, Path], address: str) -> Iterator[Row]:
    """Dask runs a cell again elsewhere if its worker dies, and gives up on one that keeps killing workers."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError('--scheduler needs Dask; install the extra with: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    contents = {
        name: {str(file.relative_to(place)): file.read_bytes() for file in files_under(place)}
        for name, place in places.items()
    }
    with client:
        shipped: object = client.submit(dict, contents)
        futures = {client.submit(run_shipped_cell, cell, shipped, pure=False): cell for cell in cells}
        for future in as_completed(futures):
            try:
                row = future.result()
            except KilledWorker:
                row = failed_row(futures[future], CRASHED)
            yield row
