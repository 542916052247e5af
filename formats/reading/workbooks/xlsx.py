"""Workbooks of Excel 2007 and later, through openpyxl."""

import io
import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from loewner.core.errors import InputError
from loewner.core.limits import MAX_SAMPLES
from loewner.formats.reading import limits
from loewner.formats.reading.archives import open_zip, unless_damaged
from loewner.formats.reading.sweep import ReadOptions, Sweep, unreadable
from loewner.formats.reading.workbooks.sheets import DAMAGED, Sheet, read_workbook

_LAST_ROW = 2**20  # Excel's own
_HEADING_ROWS = 100  # room for a preamble above the largest table
_TAGS_PER_CELL = 6  # in the wordiest form, an inline string; other markup costs as much to parse
_ROW = re.compile(rb"<(?:\w{1,9}:)?row[ >]")
_FAR_ROW = re.compile(rb'<row r="(?:\d{8}|[2-9]\d{6})')
_CELL = re.compile(rb"<(?:\w{1,9}:)?c[ >/]")


def read_xlsx(data: bytes, name: str, options: ReadOptions) -> Sweep:
    import openpyxl

    with unless_damaged(DAMAGED):
        _check_size(data)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        sheets = [Sheet(one.title, one.sheet_state == "visible", partial(_rows, one)) for one in book.worksheets]
    try:
        return read_workbook(sheets, "xlsx", name, options)
    finally:
        book.close()


def _rows(sheet: Any) -> Iterator[Sequence[object]]:
    sheet.reset_dimensions()  # the declared size may be wrong either way
    yield from sheet.iter_rows(values_only=True)


def _check_size(data: bytes) -> None:
    """Count what the archive holds before any of it is parsed."""
    with open_zip(data, limits.MAX_XLSX_UNPACKED_BYTES) as archive:
        parts = archive.infolist()
        if not any(part.filename.endswith("workbook.xml") for part in parts):
            message = "The file is a zip archive but not an xlsx workbook. Unpack it, or save it as xlsx or CSV."
            raise InputError("unsupported_format", message, "file")
        rows = cells = tags = support = 0
        for part in parts:
            with archive.open(part) as stream:
                before, is_xml = b"", None
                while piece := stream.read(2**20):
                    plain = piece.replace(b"\0", b"")
                    if is_xml is None:
                        is_xml = plain.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")[:1] in b"<"
                    if not is_xml:
                        break
                    if b"<!ENTITY" in before + plain:
                        raise unreadable("The workbook defines XML entities. Save it again from a spreadsheet.")
                    before = plain[-8:]
                    if re.search(r"worksheets/[^/]+$", part.filename):
                        rows += len(_ROW.findall(plain)) + _LAST_ROW * bool(_FAR_ROW.search(plain))
                        cells += len(_CELL.findall(plain))
                    else:
                        support += len(piece)
                    tags += plain.count(b"<")
                    limits.check(rows, MAX_SAMPLES + _HEADING_ROWS, "rows")
                    limits.check(
                        max(cells, tags // _TAGS_PER_CELL),
                        limits.MAX_XLSX_CELLS,
                        "cells in a workbook",
                        "Save it as CSV.",
                    )
                    limits.check(support, limits.MAX_XLSX_SUPPORT_BYTES, "bytes of text, styles and charts")
