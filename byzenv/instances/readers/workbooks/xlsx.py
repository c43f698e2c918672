"""Scan Excel's zip formats, whose sheets are XML (xlsx and xlsm) or binary records (xlsb)."""

import functools
import posixpath
import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.parsers import expat

from byzenv.instances.readers.workbooks.scanning import (
    UNKNOWN_ERROR,
    Block,
    error_text,
    parse_blocks,
    read_member,
    zipped,
)

# These types of xlsb records come from Microsoft's [MS-XLSB].
_ROW, _END_OF_CELLS, _SHEET = 0, 146, 156
_BLANK_CELLS, _ERROR_CELLS = {1, 12}, {3, 11, 14}
_CELLS = {*range(1, 12), 62}
# A short cell states no column, and follows the cell before it.
_SHORT_CELLS = range(12, 19)
_BINARY_ENDING = bytes([0x80 | _END_OF_CELLS % 0x80, _END_OF_CELLS // 0x80, 0])
_XML_ENDING = b"</row></sheetData></worksheet>"


class ExcelZipScanner:
    """This scanner reads xlsx, xlsm and xlsb files, which are zip archives with a file for each sheet."""

    def __init__(self, data: bytes, archive: zipfile.ZipFile) -> None:
        self._data, self._archive = data, archive
        # Names in these archives ignore case, and some programs write them with backslashes.
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        usual = [name for name in ("xl/workbook.xml", "xl/workbook.bin") if name in self._members]
        if not usual and "_rels/.rels" not in self._members:
            raise ValueError("the archive holds no workbook")
        workbook = usual[0] if usual else self._links("", "Type")["officeDocument"]
        self._is_binary = workbook.endswith(".bin")
        links, content = self._links(workbook, "Id"), self._read(workbook)
        self._sheets = [links.get(link, "") for link in (_binary_links if self._is_binary else _xml_links)(content)]
        self.sheet_count = len(self._sheets)

    def blocks(self, sheet: int) -> Iterator[Block]:
        if self._is_binary:
            yield from _binary_blocks(self._read(self._sheets[sheet]))
        else:
            with self._archive.open(self._members[self._sheets[sheet]]) as stream:
                handlers = _XmlHandlers()
                yield from parse_blocks(handlers.parser, stream, handlers.found)

    def isolate(self, sheet: int | None, cut: int | None = None) -> bytes:
        # Calamine loads a sheet of these formats only when it is asked for.
        if sheet is None or cut is None:
            return self._data
        name = self._members[self._sheets[sheet]]
        with self._archive.open(name) as stream:
            start = stream.read(cut)
        return zipped(self._shared_members | {name: start + (_BINARY_ENDING if self._is_binary else _XML_ENDING)})

    @functools.cached_property
    def _shared_members(self) -> dict[str, bytes]:
        """The files that every sheet needs: the list of sheets, the shared strings and the number formats."""
        needed = ("workbook", "sharedstrings", "styles", ".rels", "[content_types]")
        paths = (path for path in self._members if posixpath.basename(path).startswith(needed))
        return {self._members[path]: self._read(path) for path in paths}

    def _read(self, path: str) -> bytes:
        return read_member(self._archive, self._members[path])

    def _links(self, path: str, key: str) -> dict[str, str]:
        """Return the paths of the files that the file at `path` links to, by the last word of the attribute `key`."""
        folder, name = posixpath.split(path)
        links = {}
        for link in ElementTree.fromstring(self._read(posixpath.join(folder, "_rels", f"{name}.rels"))):
            target = link.get("Target", "").replace("\\", "/").lower()
            resolved = posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
            # Some programs state the path from the top of the archive, but without the leading slash.
            links[link.get(key, "").rpartition("/")[2]] = resolved if resolved in self._members else target
        return links


def _xml_links(workbook: bytes) -> Iterator[str]:
    """Yield the id of the link to each sheet of an xlsx workbook."""
    for sheet in ElementTree.fromstring(workbook).iterfind("{*}sheets/{*}sheet"):
        yield next((link for name, link in sheet.items() if name.endswith("}id")), "")


class _XmlHandlers:
    """These handlers collect the filled cells of an xlsx sheet. They ignore its <dimension>, which may be wrong."""

    def __init__(self) -> None:
        self.found: list[Block] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._characters
        self._row = self._column = self._offset = -1
        self._kind = self._value = self._tag = ""
        self._has_value = self._has_formula = False

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._tag = tag = name.rpartition(":")[2]
        # A row or cell that states no position follows the one before it.
        if tag == "c":
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self._row, self._column = int(reference[len(letters) :]) - 1, _column_number(letters)
            else:
                self._column += 1
            self._offset, self._kind, self._value = self.parser.CurrentByteIndex, attributes.get("t", "n"), ""
            self._has_value = self._has_formula = False
        elif tag in ("v", "is"):
            self._has_value = True
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1

    def _characters(self, text: str) -> None:
        if self._tag == "v":
            self._value += text.strip()

    def _end(self, name: str) -> None:
        if name != "c" and not name.endswith(":c"):
            return
        if self._has_formula and not self._value and (self._kind == "n" or not self._has_value):
            self.found.append(Block(self._row, self._column, self._offset, is_unsaved_formula=True))
        elif self._has_value:
            error = (self._value or UNKNOWN_ERROR) if self._kind == "e" else ""
            self.found.append(Block(self._row, self._column, self._offset, error))


@functools.lru_cache(maxsize=2**14)
def _column_number(letters: str) -> int:
    """Return 0 for column A, 25 for Z and 26 for AA."""
    if not (letters.isascii() and letters.isalpha()):
        raise ValueError("a cell has no valid position")
    return functools.reduce(lambda number, letter: 26 * number + ord(letter) - ord("A") + 1, letters.upper(), 0) - 1


def _binary_links(workbook: bytes) -> Iterator[str]:
    """Yield the id of the link to each sheet of an xlsb workbook."""
    for kind, _, body in _records(workbook):
        if kind == _SHEET:
            (length,) = struct.unpack_from("<8xi", body)
            # A sheet without a link has the length -1, and calamine does not list it.
            if length >= 0:
                yield body[12 : 12 + 2 * length].decode("utf-16-le")


def _binary_blocks(sheet: bytes) -> Iterator[Block]:
    """Yield the filled cells of an xlsb sheet."""
    row, column = 0, -1
    for kind, offset, body in _records(sheet):
        if kind == _END_OF_CELLS:
            return
        if kind == _ROW:
            row, column = struct.unpack_from("<I", body)[0], -1
        elif kind in _CELLS or kind in _SHORT_CELLS:
            # A cell holds four bytes each of column and style, and then its value.
            column, value_at = (struct.unpack_from("<I", body)[0], 8) if kind in _CELLS else (column + 1, 4)
            if kind not in _BLANK_CELLS:
                yield Block(row, column, offset, error_text(body[value_at]) if kind in _ERROR_CELLS else "")


def _records(data: bytes) -> Iterator[tuple[int, int, bytes]]:
    """Yield the type, the offset and the body of each xlsb record."""
    offset = 0
    while offset < len(data):
        kind, after_kind = _varint(data, offset)
        length, start = _varint(data, after_kind)
        yield kind, offset, data[start : start + length]
        offset = start + length


def _varint(data: bytes, start: int) -> tuple[int, int]:
    """Return a number that is stored in up to four bytes of seven bits each, and the offset after it."""
    number = 0
    for count, byte in enumerate(data[start : start + 4]):
        number |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return number, start + count + 1
    raise ValueError("a record is cut short")
