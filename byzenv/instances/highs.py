"""Run the HiGHS solver without disturbing the user's own use of it."""

from concurrent.futures import ThreadPoolExecutor, wait

import highspy
import numpy as np

from byzenv.base import progress
from byzenv.base.arrays import Floats

# The lower bounds come first, and then the upper ones.
Bounds = tuple[Floats, Floats]
# HiGHS drops matrix entries below a threshold. This is the lowest threshold that it accepts.
SMALLEST_ENTRY = 1e-12
# Waking this often lets a running solver be stopped with no noticeable delay.
_POLL_SECONDS = 0.1


def maximise(
    gains: Floats, rows: Floats, row_bounds: Bounds, bounds: Bounds, integer: bool = False, **options: object
) -> highspy.Highs:
    """Maximise gains·x with rows·x within `row_bounds` and x within `bounds`, and return the finished solver.

    With `integer`, every variable is a whole number. `options` are passed to HiGHS.
    """
    solver, n = highspy.Highs(), len(gains)
    for name, setting in {"output_flag": False, "threads": 1, "small_matrix_value": SMALLEST_ENTRY, **options}.items():
        solver.setOptionValue(name, setting)
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    solver.addRows(len(rows), *row_bounds, 0, [], [], [])
    columns, places = np.nonzero(rows.T)
    starts = np.searchsorted(columns, np.arange(n))
    solver.addCols(n, gains, *bounds, len(places), starts, places, rows[places, columns])
    if integer:
        solver.changeColsIntegrality(n, np.arange(n), np.ones(n, dtype=np.uint8))
    _run_in_own_thread(solver)
    return solver


def _run_in_own_thread(solver: highspy.Highs) -> None:
    """Run the solver in a new thread, and wait for it in a way that lets Ctrl-C through.

    HiGHS has a scheduler for each thread, whose size the first run fixes, so it must not run in the user's thread.
    """
    with ThreadPoolExecutor(1) as executor:
        running = executor.submit(solver.run)
        try:
            while not wait([running], timeout=_POLL_SECONDS).done:
                progress.advance()
        except BaseException:
            solver.setOptionValue("time_limit", 0.0)
            raise
        running.result()
