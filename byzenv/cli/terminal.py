"""Lay out text for the terminal: wrapped paragraphs, tables, notes and warnings."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence

from byzenv.attacks.results import terms_text
from byzenv.base.figures import figure_text, interval_text, number_text
from byzenv.base.mappings import Document
from byzenv.games.catalog import short_id

# Text is wrapped to the terminal's width, but within the range that is easy to read.
LEAST_WIDTH, MOST_WIDTH = 60, 110


def wrapped(text: str, indent: int = 0, most_lines: int | None = None) -> list[str]:
    """Return the lines of a paragraph. Those after the first are indented, and any beyond `most_lines` are cut."""
    width = max(LEAST_WIDTH, min(shutil.get_terminal_size().columns, MOST_WIDTH))
    return textwrap.wrap(
        text,
        width,
        subsequent_indent=" " * indent,
        break_on_hyphens=False,
        break_long_words=False,
        max_lines=most_lines,
        placeholder=" ...",
    )


def show(*lines: str) -> None:
    # A console with a narrow code page gets question marks for Greek letters, not a crash.
    encoding = sys.stdout.encoding or "utf-8"
    for line in lines:
        print(line.encode(encoding, "replace").decode(encoding))


def say(text: str, indent: int = 0) -> None:
    show(*wrapped(text, indent))


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows]


def score_table(rows: Sequence[tuple[str, Document]], heading: str = "") -> list[str]:
    """Return a table of labelled results."""
    cells = [(name, figure_text(one["score"]), interval_text(one), f"{one['episodes']:,}") for name, one in rows]
    return columns([(heading, "score", "95% interval", "episodes"), *cells])


def setting_text(result: Document) -> str:
    """Return the game of a result, and what its score is measured against."""
    game = f"{short_id(result['env'])}, n={result['n']:,}{terms_text(result)}"
    return f"{game}. Benchmark: {result['benchmark']} ({number_text(result['benchmark_value'], 6)})."


def floor_text(result: Document) -> str:
    return (
        "" if result["floor"] is None else f"No attack can go below the proved floor, {figure_text(result['floor'])}."
    )


def remarks(notes: Iterable[str], warnings: Iterable[str]) -> list[str]:
    labelled = [*(f"Note: {note}." for note in notes), *(f"Warning: {warning}." for warning in warnings)]
    return [line for remark in labelled for line in wrapped(remark, 2)]
