"""Warnings and notes that the program itself acts on. It goes by their codes, so their wording is free to change."""

from enum import Enum, auto
from typing import Self


class Code(Enum):
    STARTS_DISAGREE = auto()
    STOPPED_EARLY = auto()
    REFUSED_PICKS = auto()
    COMPILED_DIFFERS = auto()


class Remark(str):
    """The text of a warning or a note, with its code."""

    code: Code | None

    def __new__(cls, text: str, code: Code | None = None) -> Self:
        remark = super().__new__(cls, text)
        remark.code = code
        return remark


def code_of(text: str) -> Code | None:
    return text.code if isinstance(text, Remark) else None
