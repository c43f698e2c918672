"""Hold a packing problem that a file states in full, and choose among the problems of a file."""

from dataclasses import dataclass

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_BUDGET_ROWS, MOST_TABLE_ROWS, check_limit
from byzenv.files.quoting import shown
from byzenv.instances.optima import integer_optimum, lp_optimum

# HiGHS finds the integer optimum of this many items at once, so a stated optimum is checked exactly.
_FEW_ITEMS = 30
# In a real problem, at least this share of the items fit alone.
_LEAST_FITTING_SHARE = 0.5
# An item counts as wholly in the LP's solution above this share, which allows for the solver's rounding.
_WHOLE = 1 - 1e-9
# A stated optimum may have been rounded, so it may miss its bounds by these factors.
_ROUNDED_DOWN, _ROUNDED_UP = 0.999, 1.001
# Longer text is not tried as an index, since Python refuses to convert thousands of digits.
_MOST_INDEX_DIGITS = 18


@dataclass(frozen=True, eq=False)
class Problem:
    """A problem has values [n], sizes [n, d] and capacities [d], as read from a file in the given layout."""

    layout: str
    values: Floats
    sizes: Floats
    capacities: Floats
    name: str = ""
    optimum: float = 0.0  # The file states this, and 0 means unknown.
    size_names: tuple[str, ...] = ()
    remark: str = ""  # This is appended to the note that names the layout.

    def faults(self) -> list[str]:
        """Return the signs that the numbers were read in the wrong order, such as "most items do not fit"."""
        fits = (self.sizes <= self.capacities).all(axis=1)
        found = ["most items do not fit"] if fits.mean() < _LEAST_FITTING_SHARE else []
        if self.optimum and fits.any():
            program = self.values * fits, self.sizes, self.capacities
            relaxed, exact = lp_optimum(*program), integer_optimum(*program) if fits.size <= _FEW_ITEMS else None
            low, high = (self.values[relaxed.x > _WHOLE].sum(), relaxed.value) if exact is None else (exact, exact)
            if _ROUNDED_DOWN * low <= self.optimum <= _ROUNDED_UP * high:
                return found
        found += [f"the stated optimum {self.optimum:.10g} is wrong"] if self.optimum else []
        return found + (["all items fit at once"] if (self.sizes.sum(axis=0) <= self.capacities).all() else [])


def choose_problem(problems: list[Problem], wanted: object, source: str) -> tuple[Problem, str]:
    """Return the problem with the index or name `wanted`, and a note that says which it is."""
    last = len(problems) - 1
    text = "0" if wanted is None else str(wanted)
    key, *names = (name.strip().casefold().removesuffix(".dat") for name in (text, *(p.name for p in problems)))
    if key.isascii() and key.isdigit() and len(key) <= _MOST_INDEX_DIGITS and int(key) <= last:
        index = int(key)
    elif key and names.count(key) == 1:
        index = names.index(key)
    else:
        example = f", or a name such as {problems[0].name}" if problems[0].name else ""
        raise InputError(f"{source} has no problem {shown(wanted)}; pass problem from 0 to {last}{example}")
    problem = problems[index]
    check_limit(source, len(problem.values), "items", MOST_TABLE_ROWS)
    check_limit(source, len(problem.capacities), "sizes for each item", MOST_BUDGET_ROWS)
    note = f"{source}: read in the {problem.layout} layout{problem.remark}"
    if last:
        note += f", problem {index}{f' ({problem.name})' if problem.name else ''} of {last + 1}"
        note += f"; pass problem from 0 to {last} to choose another" if wanted is None else ""
    return problem, note
