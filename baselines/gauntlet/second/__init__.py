"""Eight held-out cases: three in Byzantine packing, and one for each other game."""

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
