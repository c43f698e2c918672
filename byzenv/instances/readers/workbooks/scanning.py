"""Define what the scanners of all workbook formats have in common."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from typing import IO, NamedTuple, Protocol
from xml.parsers.expat import XMLParserType

from byzenv.base.limits import MOST_FILE_BYTES

# The binary formats, xls and xlsb, store an error cell as one of these codes.
_ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
UNKNOWN_ERROR = "#ERROR!"
_XML_CHUNK_BYTES = 2**16


class Block(NamedTuple):
    """A block is a filled cell, or a rectangle of them that the file stores as one. Rows and columns count from 0."""

    row: int
    column: int
    # Cutting the sheet short at this byte leaves out this block and all later ones.
    offset: int
    # An error cell has its text here, such as "#DIV/0!".
    error: str = ""
    height: int = 1
    width: int = 1
    # This is the length of each cell's text, which matters only where a file can repeat it many times.
    characters: int = 0
    is_unsaved_formula: bool = False


class Scanner(Protocol):
    """A scanner finds the cells in one format of workbook, without reading their values."""

    @property
    def sheet_count(self) -> int: ...

    def blocks(self, sheet: int) -> Iterator[Block]:
        """Yield the filled cells of the sheet at this position, in the order of the file."""

    def isolate(self, sheet: int | None, cut: int | None = None) -> bytes:
        """Return a workbook that calamine can open without loading any sheet but this one.

        The sheet ends at `cut`, which is the offset of one of its blocks. If `sheet` is None, only the names and the
        visibility of the sheets may be read from the result.
        """


def error_text(code: int) -> str:
    """Return what a spreadsheet shows for an error code of the xls and xlsb formats."""
    return _ERROR_CODES.get(code, UNKNOWN_ERROR)


def parse_blocks(parser: XMLParserType, stream: IO[bytes], found: list[Block]) -> Iterator[Block]:
    """Feed `stream` to `parser` in chunks, and yield the blocks that its handlers append to `found`."""
    parser.buffer_text = True
    while True:
        chunk = stream.read(_XML_CHUNK_BYTES)
        parser.Parse(chunk, not chunk)
        yield from found
        found.clear()
        if not chunk:
            return


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    """Return one file of a zip archive, unless it unpacks to more than an instance file may hold."""
    if (size := archive.getinfo(name).file_size) > MOST_FILE_BYTES:
        raise ValueError(f"{name} unpacks to {size:,} bytes, and the limit is {MOST_FILE_BYTES:,}")
    return archive.read(name)


def zipped(members: Mapping[str, bytes]) -> bytes:
    """Return an uncompressed zip archive of these files."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()
