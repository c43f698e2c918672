"""The levels of effort, as multiples of the usual work of each attack."""

from byzenv.base.errors import one_of

EFFORTS = {"quick": 0.2, "standard": 1.0, "thorough": 5.0}


def effort_of(name: object) -> float:
    return EFFORTS[one_of("effort", name, EFFORTS)]
