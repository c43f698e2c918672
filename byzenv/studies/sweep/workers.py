"""Running cells on local processes or on a Dask cluster. Both yield rows as they finish."""

import contextlib
import logging
import sys
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from pathlib import Path
from typing import TYPE_CHECKING

from byzenv.base.errors import InputError
from byzenv.base.processes import Worker
from byzenv.studies.sweep.cell import failed_row, run_cell, run_cell_on_cluster
from byzenv.studies.sweep.rows import Row
from byzenv.studies.sweep.suite import Cell, files_under

if TYPE_CHECKING:
    from distributed import Client

CRASHED = "the process running this cell died"
_POLL_SECONDS = 0.2
# A scheduler whose machine is cut off closes no connection; it just stops answering.
_SILENT_SECONDS = 60


class LostScheduler(Exception):
    """The Dask scheduler went away, or dropped the work."""


def run_locally(cells: list[Cell], places: dict[str, Path], workers: int) -> Iterator[Row]:
    """A worker that crashes fails its own cell only, and is replaced."""
    waiting, idle = deque(cells), [Worker(cores=1) for _ in range(min(workers, len(cells)))]
    running: dict[Future[Row], tuple[Cell, Worker]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                cell, worker = waiting.popleft(), idle.pop()
                running[worker.submit(run_cell, cell, places)] = cell, worker
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                cell, worker = running.pop(future)
                crashed = isinstance(future.exception(), BrokenExecutor)
                idle.append(Worker(cores=1) if crashed else worker)
                yield failed_row(cell, CRASHED) if crashed else future.result()
    finally:
        for worker in [*idle, *(worker for _, worker in running.values())]:
            worker.kill()


def run_on_cluster(cells: list[Cell], places: dict[str, Path], address: str) -> Iterator[Row]:
    """Dask runs a cell again elsewhere if its worker dies, and gives up on one that keeps killing workers."""
    if not cells:
        return
    try:
        from distributed import Client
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
    # The client logs tracebacks as it tries to reconnect.
    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        yield from _rows_from(client, cells, contents, address)
    except (OSError, CancelledError) as error:
        raise LostScheduler from error
    finally:
        with contextlib.suppress(OSError):
            client.close(timeout=2)
        log.setLevel(level)


def _rows_from(client: "Client", cells: list[Cell], contents: object, address: str) -> Iterator[Row]:
    from distributed import KilledWorker, as_completed

    scheduler = client.scheduler
    assert scheduler is not None
    shipped: object = client.submit(dict, contents)
    futures = {client.submit(run_cell_on_cluster, cell, shipped, pure=False): cell for cell in cells}
    # Results are fetched in the background, since fetching one whose worker has just died waits for another.
    finished, had_workers = as_completed(futures, with_results=True, raise_errors=False), True
    while futures:
        for future, outcome in finished.next_batch(block=False):
            if future.status == "error" and not isinstance(outcome[1], KilledWorker):
                raise outcome[1]
            if isinstance(outcome, BaseException):
                raise outcome
            cell = futures.pop(future)
            yield outcome if isinstance(outcome, dict) else failed_row(cell, CRASHED)
        if not futures:
            return
        time.sleep(_POLL_SECONDS)
        if client.status != "running":
            raise LostScheduler
        if bool(client.sync(scheduler.ncores, callback_timeout=_SILENT_SECONDS)) != had_workers:
            had_workers = not had_workers
            waiting = f"has no workers, so {len(futures):,} cells are waiting; start one with: dask worker {address}"
            print(f"The Dask scheduler {'has workers now' if had_workers else waiting}", file=sys.stderr, flush=True)
