"""Workbooks of Excel 2003 and before, through xlrd."""

import io
import re
import struct
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from loewner.core.errors import InputError
from loewner.formats.reading import limits
from loewner.formats.reading.archives import unless_damaged
from loewner.formats.reading.sweep import ReadOptions, Sweep
from loewner.formats.reading.workbooks.sheets import DAMAGED, Sheet, read_workbook

_CONTAINER = b"\xd0\xcf\x11\xe0"
_BARE = re.compile(
    rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00"
)  # Excel 2 to 4, and some instruments, write no container
_LAST_SECTOR = 0xFFFFFFFA  # higher numbers mark the end of a chain, or a free sector
_MINI_SECTOR, _ENTRY = 64, 128  # bytes


def is_xls(data: bytes, name: str) -> bool:
    return data.startswith(_CONTAINER) or bool(_BARE.match(data))


def read_xls(data: bytes, name: str, options: ReadOptions) -> Sweep:
    import xlrd  # type: ignore[import-untyped]

    limits.check(len(data), limits.MAX_XLS_BYTES, "bytes in an xls workbook", "Save it as CSV.")
    with unless_damaged(DAMAGED):
        stream = _workbook_stream(data) if data.startswith(_CONTAINER) else data
        book = xlrd.open_workbook(file_contents=stream, logfile=io.StringIO(), on_demand=True, ragged_rows=True)
        # xlrd's public flag is on the sheet, and would have each hidden sheet parsed.
        hidden = book._sheet_visibility or [0] * book.nsheets
        sheets = [Sheet(title, not hidden[k], partial(_rows, book, k)) for k, title in enumerate(book.sheet_names())]
    return read_workbook(sheets, "xls", name, options)


def _rows(book: Any, index: int) -> Iterator[list[object]]:
    import xlrd

    for row in book.sheet_by_index(index).get_rows():
        # xlrd gives a small whole number for an error such as #DIV/0!, and for TRUE.
        yield ["#N/A" if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN) else cell.value for cell in row]


def _workbook_stream(data: bytes) -> bytes:
    """The workbook in its container. xlrd would follow a chain of sectors that runs in a circle for ever."""
    shift, first_entry, cutoff, first_mini, _, more, _ = struct.unpack_from("<H16xI4xIIIII", data, 30)
    size = {9: 512, 12: 4096}[shift]
    sectors = data[size:]
    places = list(_integers(data[76:512]))
    while more < _LAST_SECTOR:
        *found, more = _integers(sectors[more * size : (more + 1) * size])
        places += found
        if len(places) > len(data) // size + size:
            raise ValueError("the list of tables runs in a circle")
    table = _integers(b"".join(sectors[k * size : (k + 1) * size] for k in dict.fromkeys(places) if k < _LAST_SECTOR))
    entries = _chain(sectors, size, table, first_entry)
    for at in range(0, len(entries), _ENTRY):
        if entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0].lower() in ("workbook", "book"):
            start, length = struct.unpack_from("<II", entries, at + 116)
            if length < cutoff:
                minis = _chain(sectors, size, table, struct.unpack_from("<I", entries, 116)[0])
                return _chain(minis, _MINI_SECTOR, _integers(_chain(sectors, size, table, first_mini)), start)[:length]
            return _chain(sectors, size, table, start)[:length]
    message = "The file is an Office document with a password, or is no workbook. Save it as plain xlsx or CSV."
    raise InputError("unsupported_format", message, "file")


def _integers(data: bytes) -> Sequence[int]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _chain(sectors: bytes, size: int, table: Sequence[int], at: int) -> bytes:
    pieces: dict[int, bytes] = {}
    while at < _LAST_SECTOR:
        if at in pieces:
            raise ValueError("the sectors run in a circle")
        pieces[at], at = sectors[at * size : (at + 1) * size], table[at]
    return b"".join(pieces.values())
