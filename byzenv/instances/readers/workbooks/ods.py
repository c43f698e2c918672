"""Scan OpenDocument spreadsheets, in which one stored cell may be repeated over many rows and columns."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.parsers import expat

from byzenv.instances.readers.workbooks.scanning import UNKNOWN_ERROR, Block, parse_blocks, read_member, zipped

_TABLE_TAG = re.compile(rb"""<table:table(?=[\s/>])(?:[^>"']|"[^"]*"|'[^']*')*+>|</table:table\s*>""")
_CELL_TAGS = ("table:table-cell", "table:covered-table-cell")
_VALUE_ATTRIBUTES = {f"office:{kind}value" for kind in ("", "string-", "date-", "time-", "boolean-")}
_TEXT_ATTRIBUTES = ("office:string-value", "table:formula")
_FILLING_ATTRIBUTES = _VALUE_ATTRIBUTES | {"office:value-type", "table:formula"}


class OdsScanner:
    """This scanner reads ods files, which keep all their sheets in one XML file inside a zip archive."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._members = {name: read_member(archive, name) for name in ("mimetype", "META-INF/manifest.xml")}
        self._content = read_member(archive, "content.xml")
        self._spans = list(_sheet_spans(self._content))
        self.sheet_count = len(self._spans)

    def blocks(self, sheet: int) -> Iterator[Block]:
        start, end = self._spans[sheet]
        handlers = _Handlers()
        return parse_blocks(handlers.parser, io.BytesIO(b"<s>%b</s>" % self._content[start:end]), handlers.found)

    def isolate(self, sheet: int | None, cut: int | None = None) -> bytes:
        pieces, resume = [], 0
        for index, (start, end) in enumerate(self._spans):
            kept_until = start if index != sheet else end if cut is None else start + cut
            pieces.append(self._content[resume:kept_until])
            resume = end
        return zipped(self._members | {"content.xml": b"".join([*pieces, self._content[resume:]])})


def _sheet_spans(content: bytes) -> Iterator[tuple[int, int]]:
    """Yield the offsets at which the rows of each sheet start and end. A table inside a sheet is not a sheet."""
    depth, start, is_named = 0, 0, False
    for tag in _TABLE_TAG.finditer(content):
        if not tag[0].startswith(b"</"):
            if depth == 0:
                start, is_named = tag.end(), b"table:name" in tag[0]
            depth += 1
        if tag[0].startswith(b"</") or tag[0].endswith(b"/>"):
            depth -= 1
            if depth == 0 and is_named:
                yield start, max(start, tag.start())
    if depth:
        raise ValueError("a sheet is cut short")


class _Handlers:
    """These handlers collect the filled cells from the rows of one sheet, which are wrapped in the element <s>."""

    def __init__(self) -> None:
        self.found: list[Block] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._characters
        self._row = self._column = self._height = self._offset = self._spaces = 0
        self._cell: dict[str, str] = {}
        self._text = ""
        # This lists the elements that are open, from the current cell inward.
        self._open: list[str] = []

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if self._open:
            self._open.append(name)
            self._spaces += _count(attributes, "text:c") if name == "text:s" else 0
        elif name in _CELL_TAGS:
            self._open, self._cell, self._text, self._spaces = [name], attributes, "", 0
        elif name == "table:table-row":
            self._row += self._height
            self._column, self._height = 0, _count(attributes, "table:number-rows-repeated")
            self._offset = self.parser.CurrentByteIndex - len("<s>")

    def _characters(self, text: str) -> None:
        if self._open[1:2] == ["text:p"]:
            self._text += text

    def _end(self, name: str) -> None:
        if not self._open:
            return
        self._open.pop()
        if self._open:
            return
        cell, width = self._cell, _count(self._cell, "table:number-columns-repeated")
        if not _FILLING_ATTRIBUTES.isdisjoint(cell):
            error = (self._text or UNKNOWN_ERROR) if cell.get("calcext:value-type") == "error" else ""
            length = self._spaces + len(self._text) + sum(len(cell.get(key, "")) for key in _TEXT_ATTRIBUTES)
            self.found.append(Block(self._row, self._column, self._offset, error, self._height, width, length))
        self._column += width


def _count(attributes: dict[str, str], name: str) -> int:
    """Return the repeat count in the attribute `name`, which is 1 where it is absent."""
    if (count := int(attributes.get(name, 1))) < 0:
        raise ValueError(f"{name} is negative")
    return count
