"""Read packing programs in the MPS and LP formats, which HiGHS parses."""

import re
import tempfile
from pathlib import Path

import highspy
import numpy as np

from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_BUDGET_ROWS, check_limit, check_numbers
from byzenv.files.quoting import shown
from byzenv.instances.highs import SMALLEST_ENTRY
from byzenv.instances.readers.problems import Problem

PROGRAMS = ("MPS", "LP")


def read_program(text: str, source: str, layout: str) -> Problem:
    """Return the program in `text` as a problem whose items are its variables. Only packing programs are accepted."""
    model = _parse_with_highs(text, source, layout)
    lp = model.lp_

    def refuse(wrong: np.ndarray, names: list[str], reason: str) -> None:
        """Refuse the program if any entry is `wrong`, with the first such entry's name filled into `reason`."""
        if wrong.any():
            raise InputError(f"{source} is not a packing program: {reason.format(shown(names[wrong.argmax()]))}")

    refuse(np.array([model.hessian_.dim_, lp.offset_]) != 0, ["quadratic", "constant"], "its objective has a {} term")
    # MPS has no standard way to say "maximise", and PuLP says it in a comment.
    sign = 1 if lp.sense_ == highspy.ObjSense.kMaximize or text.startswith("*SENSE:Max") else -1
    values, aim = sign * np.array(lp.col_cost_), "maximises, and {} loses" if sign > 0 else "minimises, and {} costs"
    refuse(values < 0, lp.col_names_, f"it {aim}, so taking that item would never pay")
    check_limit(source, lp.num_row_, "constraints", MOST_BUDGET_ROWS)
    check_numbers(source, lp.num_row_ * lp.num_col_)
    # SciPy is slow to import, and most runs never need it.
    from scipy.sparse import csc_array

    matrix = lp.a_matrix_
    rows = csc_array((matrix.value_, matrix.index_, matrix.start_), (lp.num_row_, lp.num_col_)).toarray()
    signs = np.where(np.isinf(lp.row_upper_) | (rows < 0).any(axis=1), -1, 1)
    floors, capacities = np.sort(signs * np.array([lp.row_lower_, lp.row_upper_]), axis=0) + 0.0
    sizes = signs * rows.T + 0.0
    wrong = (sizes < 0).any(axis=0) | (floors > 0) | (capacities < 0) | np.isinf(capacities)
    refuse(wrong, lp.row_names_, "constraint {} is not just an upper limit on a sum with coefficients of 0 or more")
    upper, capped = np.array(lp.col_upper_), ((sizes >= capacities) & (sizes > 0)).any(axis=1)
    wrong = (np.array(lp.col_lower_) != 0) | ~((upper == 1) | ((upper > 1) & capped))
    refuse(wrong, lp.col_names_, "variable {} does not range from 0 to 1, as an item that is taken at most once does")
    refuse(np.array([int(kind) > 1 for kind in lp.integrality_]), lp.col_names_, "variable {} is semi-continuous")
    return Problem(layout, values + 0.0, sizes, capacities, size_names=tuple(lp.row_names_))


def _parse_with_highs(text: str, source: str, layout: str) -> highspy.HighsModel:
    """Return HiGHS's model of the program, and refuse it if HiGHS fails or warns that it dropped entries.

    HiGHS reads a temporary copy, since it goes by the file's suffix and knows no encodings.
    """
    solver = highspy.Highs()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        copy, log = Path(scratch, f"program.{layout.lower()}"), Path(scratch, "log")
        copy.write_text(text + "\n", "utf-8")
        options = {"log_to_console": False, "log_file": str(log), "small_matrix_value": SMALLEST_ENTRY}
        for name, setting in options.items():
            solver.setOptionValue(name, setting)
        failed = solver.readModel(str(copy)) == highspy.HighsStatus.kError
        complaints = re.findall(r"(?m)^(?:ERROR:|WARNING:(?=.*ignored)) *(.*)", log.read_text("utf-8", "replace"))
    complaints += ["it ends before ENDATA"] if layout == "MPS" and "ENDATA" not in text.upper() else []
    if failed or complaints or not solver.getNumCol() or not solver.getNumRow():
        cause = complaints[0].replace(str(copy), source) if complaints else "no variables or no constraints were found"
        raise InputError(f"{source} is not recognised as a program in HiGHS's {layout} format: {cause}")
    return solver.getModel()
