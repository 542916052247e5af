"""The tables on the sheets of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from dataclasses import replace
from typing import Any

from loewner.core.errors import InputError, Notice
from loewner.core.limits import MAX_SAMPLES
from loewner.core.wording import listing
from loewner.formats.reading import limits
from loewner.formats.reading.sweep import ReadOptions, Sweep, unreadable
from loewner.formats.reading.tables.layout import find_tables, tables_in
from loewner.formats.reading.tables.sweeps import read_tables
from loewner.formats.reading.text import plain

_Rows = list[tuple[int, list[str]]]
_LAST_ROW = 2**20  # Excel's own
_HEADING_ROWS = 100  # room for a preamble above the largest table
_TAGS_PER_CELL = 6  # in the wordiest form, an inline string; other markup costs as much to parse
_ROW = re.compile(rb"<(?:\w{1,9}:)?row[ >]")
_FAR_ROW = re.compile(rb'<row r="(?:\d{8}|[2-9]\d{6})')
_CELL = re.compile(rb"<(?:\w{1,9}:)?c[ >/]")


def is_zip(data: bytes, name: str) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_xlsx(data: bytes, name: str, options: ReadOptions) -> Sweep:
    try:
        _check_size(data)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            sheets, notices = _sheets(data, options.sheet)
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each raise their own kinds
        raise unreadable("The workbook is damaged. Save it again as xlsx, or as CSV.") from error
    tables = []
    for title, rows in sheets.items():
        if all(sum(map(bool, cells)) == 1 for _, cells in rows):  # text pasted into one column
            found = tables_in([(number, "".join(cells)) for number, cells in rows])
        else:
            found = find_tables(((number, "\t".join(cells), cells) for number, cells in rows), "\t")
        for table in found:
            table.sheet = title
        tables += found
        limits.check(len(tables), limits.MAX_TABLES, "tables")
    if sheets and not tables:
        raise unreadable(
            "The workbook has no table of numbers. If its cells are formulas that a program wrote, open and "
            "save it in a spreadsheet, so that their values are stored."
        )
    return replace(read_tables(tables, name, options), format="xlsx").noting(*notices)


def _check_size(data: bytes) -> None:
    """Count what the archive holds before any of it is parsed. zipfile stops at the declared sizes."""
    limits.check(data.count(b"PK\x01\x02"), limits.MAX_XLSX_PARTS, "parts in a workbook")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        limits.check(sum(part.file_size for part in parts), limits.MAX_XLSX_UNPACKED_BYTES, "unpacked bytes")
        if not any(part.filename.endswith("workbook.xml") for part in parts):
            message = "The file is a zip archive but not an xlsx workbook. Unpack it, or save it as xlsx or CSV."
            raise InputError("unsupported_format", message, "file")
        rows = cells = tags = support = 0
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile  # other methods unpack without bound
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


def _sheets(data: bytes, wanted: str | None) -> tuple[dict[str, _Rows], list[Notice]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    try:
        sheets, notices = book.worksheets, []
        limits.check(len(sheets), limits.MAX_TABLES, "sheets")
        if wanted:
            named = [sheet for sheet in sheets if sheet.title.casefold() == wanted.strip().casefold()]
            named = named or [sheet for k, sheet in enumerate(sheets, 1) if str(k) == wanted.strip()]
            if not named:
                titles = listing((repr(sheet.title) for sheet in sheets), 20)
                raise InputError("invalid_option", f"No sheet is {wanted[:40]!r}. There are {titles}.", "sheet")
            sheets = named[:1]
        elif hidden := [sheet for sheet in sheets if sheet.sheet_state != "visible"]:
            titles = listing(repr(sheet.title) for sheet in hidden)
            notices.append(Notice("tables_skipped", f"Hidden sheets are read only by name: {titles}."))
            sheets = [sheet for sheet in sheets if sheet not in hidden]
        found, visited, characters = {}, 0, 0
        for sheet in sheets:
            sheet.reset_dimensions()  # the declared size may be wrong either way
            rows: _Rows = []
            for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
                visited += len(row) + limits.MAX_CELLS // (2 * _LAST_ROW)
                limits.check(visited, limits.MAX_CELLS, "cells, empty ones included")
                if any(cells := [_text(value) for value in row]):
                    characters += sum(map(len, cells))  # one shared string may fill every cell
                    limits.check(characters, limits.MAX_TABLE_BYTES, "characters in cells")
                    rows.append((number, cells))
            width = min(max((len(cells) for _, cells in rows), default=0), limits.MAX_COLUMNS)
            limits.check(width * len(rows), limits.MAX_CELLS, "cells, empty ones included")
            found[sheet.title] = [(number, cells + [""] * (width - len(cells))) for number, cells in rows]
        return found, notices
    finally:
        book.close()


def _text(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value)
        # A fourth decimal keeps a stored number from looking like thousands.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, str):
        return re.sub("[\r\n]", " ", plain(value)).strip()
    return "" if value is None else str(value)
