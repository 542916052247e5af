import io
import struct

import pytest
import xlwt

from tests.formats.reading.samples import assert_planted, read, refusal, said
from tests.formats.reading.workbooks.test_xlsx import TABLE


def old_workbook(change=lambda book: None, **sheets):
    book = xlwt.Workbook()
    for title, content in sheets.items():
        sheet = book.add_sheet(title)
        for k, row in enumerate(content):
            for column, value in enumerate(row):
                sheet.write(k, column, value)
    change(book)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def test_sheets_are_read_as_in_xlsx():
    data = old_workbook(notes=[["by", "me"]], data=[["Cell 4"], [], *TABLE])
    assert_planted(read(data))
    assert read(data).format == "xls"
    assert_planted(read(data, sheet="data"))


def test_a_hidden_sheet_is_left_out():
    sweep = read(old_workbook(lambda book: setattr(book.get_sheet(1), "visibility", 1), a=TABLE, b=TABLE))
    assert_planted(sweep)
    assert "'b'" in said(sweep, "tables_skipped")


def test_an_error_in_a_cell_is_no_number():
    data = old_workbook(lambda book: book.get_sheet(0).row(22).set_cell_error(2, "#DIV/0!"), a=[*TABLE, [200, 1]])
    assert_planted(read(data))


@pytest.mark.parametrize("sector", ["workbook", "directory"])
def test_sectors_in_a_circle(sector):
    data = bytearray(old_workbook(a=TABLE))
    at = struct.unpack_from("<I", data, 48)[0] if sector == "directory" else 0
    struct.pack_into("<I", data, 512 * (struct.unpack_from("<I", data, 76)[0] + 1) + 4 * at, at)
    assert refusal(bytes(data)).code == "unreadable_file"


def test_a_small_workbook_stands_in_small_sectors():
    """Built by the container's specification, since xlwt pads its workbooks past that size."""
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for k, row in enumerate(TABLE):
        for column, value in enumerate(row):
            sheet.write(k, column, value)
    stream, end = book.get_biff_data(), 0xFFFFFFFE
    assert len(stream) < 4096

    def sector(numbers):
        return struct.pack(f"<{len(numbers)}I", *numbers).ljust(512, b"\xff")

    def entry(name, start, size):
        return name.encode("utf-16-le").ljust(116, b"\0") + struct.pack("<IQ", start, size)

    head = b"\xd0\xcf\x11\xe0".ljust(30, b"\0") + struct.pack("<HH10xII4xIIIII", 9, 6, 1, 1, 4096, 2, 1, end, 0)
    table = sector([0xFFFFFFFD, end, end, *range(4, 11), end])
    entries = (entry("Root Entry", 3, 4096) + entry("Workbook", 0, len(stream))).ljust(512, b"\0")
    small = sector([*range(1, 64), end])
    assert_planted(read(head + sector([0])[:436] + table + entries + small + stream.ljust(4096, b"\0")))
