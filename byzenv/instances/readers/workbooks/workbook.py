"""Read the sheets of a workbook, and measure each one before it is loaded."""

import contextlib
import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

import numpy as np
from python_calamine import CalamineError, SheetVisibleEnum, load_workbook

from byzenv.base.errors import InputError, TooLargeError
from byzenv.base.limits import MOST_FILE_BYTES
from byzenv.files.quoting import shown
from byzenv.files.text import ZIP_SIGNATURE
from byzenv.instances.readers.workbooks.ods import OdsScanner
from byzenv.instances.readers.workbooks.scanning import Block, Scanner
from byzenv.instances.readers.workbooks.xls import XlsScanner
from byzenv.instances.readers.workbooks.xlsx import ExcelZipScanner

# A sheet's area is the number of cells from A1 to its last filled row and column. Memory and time grow with it.
MOST_AREA = 25 * 10**6
# A sheet may have this area however few cells are filled: that is enough for 200 rows of Excel's 16,384 columns.
ALWAYS_ALLOWED_AREA = 4 * 10**6
# A larger sheet with more area than this for each filled cell is not a table, and so has a stray cell.
MOST_AREA_PER_FILLED_CELL = 20
# Calamine holds up to three copies of a sheet at once, at 32 bytes a cell.
_COPIES, _CELL_BYTES = 3, 32
# The libraries and the scanners raise these on a damaged file. Zip archives raise RuntimeError for a password.
_DAMAGE = (CalamineError, ExpatError, ParseError, zipfile.BadZipFile, zlib.error, struct.error)
_DAMAGE_BUILT_IN = (EOFError, LookupError, OSError, OverflowError, RuntimeError, ValueError)

Row = list[object]


@dataclass
class _Survey:
    """A survey sums up the cells that a scanner has found in one sheet."""

    rows: int = 0
    columns: int = 0
    filled: int = 0
    characters: int = 0
    # The cell at this row and column added the most area. In a sparse sheet, it is a stray cell.
    outlier: tuple[int, int] = (0, 0)
    outlier_growth: int = 0
    errors: list[Block] = field(default_factory=list)
    unsaved_formulas: list[Block] = field(default_factory=list)

    @property
    def area(self) -> int:
        return self.rows * self.columns

    def add(self, block: Block) -> None:
        if block.is_unsaved_formula:
            self.unsaved_formulas.append(block)
            return
        if min(block.row, block.column) < 0:
            raise ValueError("a cell has no valid position")
        bottom, right, count = block.row + block.height, block.column + block.width, block.height * block.width
        if bottom > self.rows or right > self.columns:
            before = self.area
            self.rows, self.columns = max(self.rows, bottom), max(self.columns, right)
            if self.area - before > self.outlier_growth:
                self.outlier, self.outlier_growth = (bottom - 1, right - 1), self.area - before
        self.filled += count
        self.characters += count * block.characters
        if block.error:
            self.errors.append(block)


class Workbook:
    """A workbook reads its sheets by name. A sheet that is too large or damaged does not affect the others."""

    def __init__(self, data: bytes, source: str) -> None:
        self.source = source
        with _refusing_damage(f"{source} is not recognised as a workbook", "unpack it, or save it again"):
            self._scanner = _scanner_for(data)
            sheets = load_workbook(io.BytesIO(self._scanner.isolate(None))).sheets_metadata
            self.names = [sheet.name for sheet in sheets]
            if not len(sheets) == len(set(self.names)) == self._scanner.sheet_count:
                raise ValueError("its list of sheets is damaged")
        self.visible_names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def place(self, name: str) -> str:
        """Return how messages refer to a sheet."""
        return f"{self.source}, sheet {shown(name)}"

    def is_empty(self, name: str) -> bool:
        """Return whether a sheet has no filled cell. A damaged sheet does not count as empty."""
        with contextlib.suppress(InputError), self._reading(name) as blocks:
            return all(block.is_unsaved_formula for block in blocks)
        return False

    def first_rows(self, name: str, count: int) -> list[Row]:
        """Return up to `count` rows from the top of a sheet, whatever lies below them."""
        with self._reading(name) as blocks:
            survey, cut = _Survey(), None
            for block in blocks:
                if block.row + block.height > count:
                    cut = block.offset
                    break
                survey.add(block)
            return self._load(name, survey, cut)

    def rows(self, name: str) -> tuple[list[Row], list[str]]:
        """Return the cells of a sheet from A1 on, and notes. An error cell is its text, such as "#DIV/0!"."""
        with self._reading(name) as blocks:
            survey = _Survey()
            for block in blocks:
                survey.add(block)
            rows = self._load(name, survey, None)
        if not (unsaved := survey.unsaved_formulas):
            return rows, []
        return rows, [
            f"{self.place(name)}: read {len(unsaved):,} formula(s) with no saved result as empty, first cell "
            f"{_cell_name(unsaved[0].row, unsaved[0].column)}; open the workbook and save it to compute them"
        ]

    @contextlib.contextmanager
    def _reading(self, name: str) -> Iterator[Iterator[Block]]:
        """Give the blocks of a sheet, and report any failure to read it as an InputError that names the sheet."""
        try:
            with _refusing_damage(f"{self.place(name)} cannot be read", "save the workbook again"):
                yield self._scanner.blocks(self.names.index(name))
        except TooLargeError:
            raise
        except MemoryError:
            raise TooLargeError(f"{self.place(name)} does not fit in memory; save the table as CSV") from None

    def _load(self, name: str, survey: _Survey, cut: int | None) -> list[Row]:
        """Return the rows of the sheet up to the offset `cut`, all of whose cells are in `survey`."""
        if not survey.filled:
            return []
        _check_size(survey, self.place(name))
        book = load_workbook(io.BytesIO(self._scanner.isolate(self.names.index(name), cut)))
        rows: list[Row] = list(book.get_sheet_by_name(name).to_python(skip_empty_area=False))  # type: ignore[arg-type]
        # Calamine may leave out error cells at the edges of a sheet.
        rows += ([] for _ in range(survey.rows - len(rows)))
        for cells in rows:
            cells += [""] * (survey.columns - len(cells))
        for error in survey.errors:
            for cells in rows[error.row : error.row + error.height]:
                cells[error.column : error.column + error.width] = [error.error] * error.width
        return rows


def _scanner_for(data: bytes) -> Scanner:
    if not data.startswith(ZIP_SIGNATURE):
        return XlsScanner(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    return OdsScanner(archive) if "content.xml" in archive.namelist() else ExcelZipScanner(data, archive)


@contextlib.contextmanager
def _refusing_damage(fault: str, advice: str) -> Iterator[None]:
    """Turn whatever a damaged file raises into an InputError that states `fault`, the cause and `advice`."""
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        # A panic in calamine's Rust code arrives as a BaseException whose class cannot be imported.
        if not isinstance(error, (*_DAMAGE, *_DAMAGE_BUILT_IN)) and type(error).__name__ != "PanicException":
            raise
        cause = "a part of it is missing" if isinstance(error, LookupError) else error
        raise InputError(f"{fault} ({cause}); {advice}") from None


def _check_size(survey: _Survey, place: str) -> None:
    """Refuse a sheet that is too sparse or too large to be loaded as a full rectangle."""
    span = f"A1:{_cell_name(survey.rows - 1, survey.columns - 1)}"
    if survey.area > max(ALWAYS_ALLOWED_AREA, MOST_AREA_PER_FILLED_CELL * survey.filled):
        raise InputError(
            f"{place}, cell {_cell_name(*survey.outlier)}: this cell stretches the sheet to {span}, with only "
            f"{survey.filled:,} cell(s) filled, which is past the limit for empty space; clear any stray cells, or "
            "copy the table to the top of a new sheet"
        )
    for count, what, most in ((survey.area, "cells", MOST_AREA), (survey.characters, "characters", MOST_FILE_BYTES)):
        if count > most:
            raise InputError(
                f"{place}, cells {span}: {count:,} {what} are more than the limit of {most:,} for a sheet; "
                "use fewer, or save the table as CSV"
            )
    needed = _COPIES * (_CELL_BYTES * survey.area + survey.characters)
    try:
        # Where memory is short, NumPy raises, but calamine would abort. The pages are never touched.
        np.empty(needed, np.uint8)
    except MemoryError:
        raise TooLargeError(
            f"{place}, cells {span}: reading them needs about {needed / 1e9:.1f} GB, which this process cannot get; "
            "clear any stray cells, or save the table as CSV"
        ) from None


def _cell_name(row: int, column: int) -> str:
    """Return a cell's name as a spreadsheet shows it: row 2 and column 27 give "AB3"."""
    letters = ""
    while column >= 0:
        column, letter = column // 26 - 1, column % 26
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"
