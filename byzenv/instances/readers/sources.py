"""An instance file as text. A sheet of a workbook becomes tab-separated lines, and is then read like any table."""

import io
import os

from python_calamine import CalamineError, SheetVisibleEnum, load_workbook

from byzenv.base.errors import InputError
from byzenv.files.quoting import listed, shown
from byzenv.files.text import OFFICE_SIGNATURES, decode, read_bytes
from byzenv.instances.readers.column_names import is_value_name, name_key
from byzenv.instances.readers.numerals import written


def read_source(
    source: object, value_column: str | None, encoding: str | None = None, sheet: object = None
) -> tuple[str | None, str, tuple[str, ...]]:
    """The text, or None for Python data; its name in messages; and notes."""
    data = read_bytes(source) if isinstance(source, str | os.PathLike) else None
    where = "the data" if data is None else str(source)
    if data is None or not data.startswith(OFFICE_SIGNATURES):
        if sheet is not None:
            raise InputError(f"{where} is not a workbook, so it has no sheet {shown(sheet)}; leave sheet out")
        return None if data is None else decode(data, where, encoding), where, ()
    try:
        book = load_workbook(io.BytesIO(data))
        visible = [entry.name for entry in book.sheets_metadata if entry.visible == SheetVisibleEnum.Visible]
        names = visible if sheet is None else [_sheet_name(book.sheet_names, str(sheet), where)]
        sheets = {name: rows for name in names if (rows := book.get_sheet_by_name(name).to_python(False))}
    except CalamineError as error:
        raise InputError(f"{where} is not recognised as a workbook ({error}); unpack it, or save it again") from None
    if not sheets:
        raise InputError(f"{where} is empty in {listed(map(shown, names))}; name a sheet that holds the table")
    name = max(sheets, key=lambda n: any(is_value_name(str(c), value_column) for row in sheets[n][:200] for c in row))
    notes = [f"{where}: read sheet {shown(name)} of {listed(map(shown, sheets))}; pass sheet to choose another"]
    text = "\n".join("\t".join(map(_cell, row)) for row in sheets[name])
    return text, f"{where}, sheet {shown(name)}", tuple(notes) if len(sheets) > 1 else ()


def _sheet_name(names: list[str], wanted: str, where: str) -> str:
    found = {str(index): name for index, name in enumerate(names)} | {name_key(name): name for name in names}
    if wanted not in names and name_key(wanted) not in found:
        raise InputError(f"{where} has no sheet {shown(wanted)}; its sheets are {listed(map(shown, names))}")
    return wanted if wanted in names else found[name_key(wanted)]


def _cell(cell: object) -> str:
    text = " ".join(cell.split()) if isinstance(cell, str) else written(cell).removesuffix(".0")
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
