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
