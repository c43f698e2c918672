"""Running HiGHS without touching the user's own use of it."""

from concurrent.futures import ThreadPoolExecutor, wait

import highspy
import numpy as np

from byzenv.base import progress
from byzenv.base.arrays import Floats

# The lower and the upper.
Bounds = tuple[Floats, Floats]


def maximise(
    gains: Floats, rows: Floats, row_bounds: Bounds, bounds: Bounds, integer: bool = False, **options: object
) -> highspy.Highs:
    solver, n = highspy.Highs(), len(gains)
    for name, setting in {"output_flag": False, "threads": 1, "small_matrix_value": 1e-12, **options}.items():
        solver.setOptionValue(name, setting)
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    solver.addRows(len(rows), *row_bounds, 0, [], [], [])
    columns, places = np.nonzero(rows.T)
    starts = np.searchsorted(columns, np.arange(n))
    solver.addCols(n, gains, *bounds, len(places), starts, places, rows[places, columns])
    if integer:
        solver.changeColsIntegrality(n, np.arange(n), np.ones(n, dtype=np.uint8))
    _run_apart(solver)
    return solver


def _run_apart(solver: highspy.Highs) -> None:
    """HiGHS has a scheduler for each thread, whose size the first run fixes, so we keep off the user's thread.

    Waiting here also lets Ctrl-C through.
    """
    with ThreadPoolExecutor(1) as apart:
        running = apart.submit(solver.run)
        try:
            while not wait([running], timeout=0.1).done:
                progress.advance()
        except BaseException:
            solver.setOptionValue("time_limit", 0.0)
            raise
        running.result()
