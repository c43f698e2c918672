"""Six held-out cases, one for each game, whose algorithms are randomised or learn."""

from ..case import Case
from . import matroid, packing, prophet, prophet_packing, secretary, value

CASES: list[Case] = [
    *secretary.CASES,
    *value.CASES,
    *matroid.CASES,
    *packing.CASES,
    *prophet.CASES,
    *prophet_packing.CASES,
]
