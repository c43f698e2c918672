"""A packing problem that a file states in full, and the choice among a file's problems."""

from dataclasses import dataclass

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_BUDGET_ROWS, MOST_TABLE_ROWS, check_limit
from byzenv.files.quoting import shown
from byzenv.instances.optima import integer_optimum, lp_optimum

# HiGHS solves these at once.
_FEW_ITEMS = 30


@dataclass(frozen=True, eq=False)
class Problem:
    layout: str
    values: Floats
    sizes: Floats
    capacities: Floats
    name: str = ""
    optimum: float = 0.0  # As stated; 0 is unknown.
    size_names: tuple[str, ...] = ()
    remark: str = ""

    def faults(self) -> list[str]:
        """What speaks against its numbers having been read in the right order."""
        fits = (self.sizes <= self.capacities).all(axis=1)
        found = ["most items do not fit"] if fits.mean() < 0.5 else []
        if self.optimum and fits.any():
            program = self.values * fits, self.sizes, self.capacities
            relaxed, exact = lp_optimum(*program), integer_optimum(*program) if fits.size <= _FEW_ITEMS else None
            low, high = (self.values[relaxed.x > 1 - 1e-9].sum(), relaxed.value) if exact is None else (exact, exact)
            # The stated value may be rounded.
            if 0.999 * low <= self.optimum <= 1.001 * high:
                return found
        found += [f"the stated optimum {self.optimum:.10g} is wrong"] if self.optimum else []
        return found + (["all items fit at once"] if (self.sizes.sum(axis=0) <= self.capacities).all() else [])


def choose_problem(problems: list[Problem], wanted: object, source: str) -> tuple[Problem, str]:
    """The problem with the index or name `wanted`, and a note that says which it is."""
    last = len(problems) - 1
    text = "0" if wanted is None else str(wanted)
    key, *names = (name.strip().casefold().removesuffix(".dat") for name in (text, *(p.name for p in problems)))
    if key.isascii() and key.isdigit() and len(key) < 19 and int(key) <= last:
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
