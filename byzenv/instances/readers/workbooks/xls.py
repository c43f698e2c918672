"""Scan Excel's old binary format, xls, which Microsoft's [MS-XLS] and [MS-CFB] describe."""

import struct
from collections.abc import Iterator, Sequence

from byzenv.instances.readers.workbooks.scanning import Block, error_text

# These are types of records. The unnamed cells hold text or a single number.
_START, _END, _SHEET, _DIMENSIONS = 0x809, 0x0A, 0x85, 0x200
_FORMULA, _BOOLEAN_OR_ERROR, _RUN_OF_NUMBERS = 0x06, 0x205, 0xBD
_CELLS = {_FORMULA, _BOOLEAN_OR_ERROR, _RUN_OF_NUMBERS, 0xD6, 0xFD, 0x202, 0x203, 0x204, 0x27E}
_UNASSIGNED = 0x7FFF

# An xls file is a small file system. It stores a stream in sectors, or in mini sectors if the stream is short.
_MINI_SECTOR_BYTES, _SHORT_STREAM_BYTES = 64, 4096


class XlsScanner:
    """This scanner reads xls files, which keep all their sheets in one stream of records."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._sectors, self._sector_bytes, length = _locate_workbook(data)
        self._stream = _joined(data, self._sectors, self._sector_bytes)[:length]
        self._starts = [struct.unpack_from("<I", body)[0] for kind, _, body in self._records(0) if kind == _SHEET]
        self.sheet_count = len(self._starts)

    def blocks(self, sheet: int) -> Iterator[Block]:
        for kind, offset, body in self._records(self._starts[sheet]):
            if kind in _CELLS:
                row, column = struct.unpack_from("<HH", body)
                # A run has six bytes for each number, and six for its row and its first and last column.
                width = len(body) // 6 - 1 if kind == _RUN_OF_NUMBERS else 1
                yield Block(row, column, offset, _error_in(kind, body), width=width)

    def isolate(self, sheet: int | None, cut: int | None = None) -> bytes:
        new_kinds = {start: _END for index, start in enumerate(self._starts) if index != sheet}
        for kind, offset, _ in () if sheet is None else self._records(self._starts[sheet]):
            if offset == cut or kind in (_START, _END):
                new_kinds[offset] = _END
                break
            # Calamine reserves room for as many cells as this record claims.
            if kind == _DIMENSIONS:
                new_kinds[offset] = _UNASSIGNED
        copy = bytearray(self._data)
        for offset, kind in new_kinds.items():
            for position, byte in zip(range(offset, len(self._stream)), struct.pack("<H", kind), strict=False):
                sector, within = divmod(position, self._sector_bytes)
                copy[self._sectors[sector] + within] = byte
        return bytes(copy)

    def _records(self, start: int) -> Iterator[tuple[int, int, bytes]]:
        """Yield the type, offset and body of the records that follow the one at `start`, up to the sheet's end.

        A chart in a sheet comes after the cells, and has cells of its own, so its start counts as the end too.
        """
        offset = start
        while offset + 4 <= len(self._stream):
            kind, length = struct.unpack_from("<HH", self._stream, offset)
            if offset > start:
                yield kind, offset, self._stream[offset + 4 : offset + 4 + length]
                if kind in (_START, _END):
                    return
            elif kind != _START:
                raise ValueError("a sheet does not start where the workbook says")
            offset += 4 + length


def _error_in(kind: int, body: bytes) -> str:
    """Return the error that a cell's record holds, or "" if it holds a value."""
    if kind == _BOOLEAN_OR_ERROR and body[7]:
        return error_text(body[6])
    # A formula's result is a float, unless it ends in two 0xFF bytes. Then its first byte is 2 for an error.
    if kind == _FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2:
        return error_text(body[8])
    return ""


def _locate_workbook(data: bytes) -> tuple[list[int], int, int]:
    """Return the file offsets of the sectors of the workbook's stream, the size of a sector, and the stream's size."""
    shift, first_directory, first_mini_table, next_index = struct.unpack_from("<30xH16xi8xi4xi", data)
    if shift not in (9, 12):
        raise ValueError("its sectors have no valid size")
    size = 1 << shift

    def entries(offsets: Sequence[int]) -> list[int]:
        return [entry for (entry,) in struct.iter_unpack("<i", _joined(data, offsets, size))]

    # The header lists the first 109 sectors of the allocation table, and a chain of index sectors lists the rest.
    table_sectors = list(struct.unpack_from("<76x109i", data))
    while next_index >= 0 and len(table_sectors) * size < len(data):
        *more, next_index = entries([(next_index + 1) * size])
        table_sectors += more
    table = entries([(sector + 1) * size for sector in table_sectors if sector >= 0])

    def offsets(first: int) -> list[int]:
        return [(sector + 1) * size for sector in _chain(table, first, len(data) // size)]

    directory = _joined(data, offsets(first_directory), size)
    streams = [
        (name.decode("utf-16-le", "replace").partition("\0")[0].lower(), first, length)
        for name, first, length in struct.iter_unpack("<64s52xiI4x", directory)
    ]
    workbooks = [stream for wanted in ("workbook", "book") for stream in streams if stream[0] == wanted]
    if not workbooks:
        raise ValueError("it is password protected, or another kind of Office file")
    _, first, length = workbooks[0]
    if length >= _SHORT_STREAM_BYTES:
        return offsets(first), size, length
    # Mini sectors lie in the stream of the directory's first entry.
    container = offsets(streams[0][1])
    minis = _chain(entries(offsets(first_mini_table)), first, len(data) // _MINI_SECTOR_BYTES)
    places = (divmod(mini * _MINI_SECTOR_BYTES, size) for mini in minis)
    return [container[sector] + within for sector, within in places], _MINI_SECTOR_BYTES, length


def _chain(table: Sequence[int], first: int, most: int) -> list[int]:
    """Return the sectors of a stream. Each entry of `table` names the next sector, or is negative at the end."""
    sectors = []
    while first >= 0:
        sectors.append(first)
        first = table[first]
        if len(sectors) > most:
            raise ValueError("its sectors form a loop")
    return sectors


def _joined(data: bytes, offsets: Sequence[int], size: int) -> bytes:
    return b"".join(data[offset : offset + size] for offset in offsets)
