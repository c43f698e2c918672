"""Turn an instance file into text. A workbook's sheet becomes tab-separated lines, to be read like any table."""

import os

from byzenv.base.errors import InputError
from byzenv.files.quoting import listed, shown
from byzenv.files.text import OFFICE_SIGNATURES, decode, read_bytes, unpacked
from byzenv.instances.readers.column_names import is_value_name, name_key
from byzenv.instances.readers.delimited import HEADER_SEARCH_LINES
from byzenv.instances.readers.numerals import cell_text
from byzenv.instances.readers.workbooks.workbook import Workbook

# Only the start is stripped of blanks, which avoids copying a large file.
_JSON_PROBE_CHARACTERS = 1000


def looks_like_json(text: str) -> bool:
    return text[:_JSON_PROBE_CHARACTERS].lstrip().startswith("{")


def suffix_of(where: str) -> str:
    """Return what a file's name says of its contents, in lower case: "mps" for both a.MPS and a.mps.gz."""
    return os.path.splitext(where.lower().removesuffix(".gz"))[1][1:]


def read_source(
    source: object, value_column: str | None, encoding: str | None = None, sheet: object = None
) -> tuple[str | None, str, tuple[str, ...]]:
    """Return the text of a source, the name that messages give it, and notes. The text is None for Python data."""
    data = unpacked(read_bytes(source), str(source)) if isinstance(source, str | os.PathLike) else None
    where = "the data" if data is None else str(source)
    if data is None or not data.startswith(OFFICE_SIGNATURES):
        if sheet is not None:
            raise InputError(f"{where} is not a workbook, so it has no sheet {shown(sheet)}; leave sheet out")
        return None if data is None else decode(data, where, encoding), where, ()
    return _read_workbook(Workbook(data, where), sheet, value_column)


def _read_workbook(book: Workbook, sheet: object, value_column: str | None) -> tuple[str, str, tuple[str, ...]]:
    """Return the wanted sheet as tab-separated text, its name in messages, and notes."""
    names = book.visible_names if sheet is None else [_sheet_name(book.names, str(sheet), book.source)]
    filled = [name for name in names if not book.is_empty(name)]
    if not filled:
        raise InputError(f"{book.source} is empty in {listed(map(shown, names))}; name a sheet that holds the table")
    name, notes = _default_sheet(book, filled, value_column) if len(filled) > 1 else (filled[0], [])
    rows, formula_notes = book.rows(name)
    return "\n".join("\t".join(map(_tsv_field, row)) for row in rows), book.place(name), (*notes, *formula_notes)


def _default_sheet(book: Workbook, names: list[str], value_column: str | None) -> tuple[str, list[str]]:
    """Return the first sheet with a value column, or else the first with any cell near its top, and notes."""
    candidates, skipped = [], []
    for name in names:
        try:
            top = book.first_rows(name, HEADER_SEARCH_LINES)
        except InputError as error:
            skipped.append(f"skipped {error}")
            continue
        if any(is_value_name(str(cell), value_column) for row in top for cell in row if cell != ""):
            candidates = [name]
            break
        candidates += [name] if top else []
    chosen = (candidates or names)[0]
    choice = f"read sheet {shown(chosen)} of {listed(map(shown, names))}; pass sheet to choose another"
    return chosen, [f"{book.source}: {choice}", *skipped]


def _sheet_name(names: list[str], wanted: str, where: str) -> str:
    """Return the name of the sheet that `wanted` refers to, by its name or else by its position from 0."""
    found = {str(index): name for index, name in enumerate(names)} | {name_key(name): name for name in names}
    if wanted not in names and name_key(wanted) not in found:
        raise InputError(f"{where} has no sheet {shown(wanted)}; its sheets are {listed(map(shown, names))}")
    return wanted if wanted in names else found[name_key(wanted)]


def _tsv_field(cell: object) -> str:
    """Return a workbook's cell as a field of tab-separated text."""
    if cell == "":
        return ""
    text = " ".join(cell.split()) if isinstance(cell, str) else cell_text(cell).removesuffix(".0")
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
