import io
import zipfile

import openpyxl
import pytest

from tests.formats.reading.samples import HZ, H, assert_planted, read, refusal, rows, said

TABLE = [["f (kHz)", "Z' (Ω)", "-Z'' (Ω)"], *([f / 1e3, z.real, -z.imag] for f, z in zip(HZ, H, strict=True))]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, content in sheets.items():
        sheet = book.create_sheet(title)
        for row in content:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def rewritten(data, change):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name or name == "f.npy" else old.read(name))
    return stream.getvalue()


def test_a_table_anywhere_on_any_sheet():
    placed = [["Cell 4"], [], *([None, None, *row] for row in TABLE)]
    placed[5] += [None, "R1", 100]
    sweep = read(workbook(notes=[["by", "me"]], data=placed))
    assert_planted(sweep)
    assert (sweep.format, sweep.quantity) == ("xlsx", "Z")


def test_sheets_are_outputs_or_picked():
    data = workbook(cold=TABLE, hot=[TABLE[0], *([f, 2 * a, 2 * b] for f, a, b in TABLE[1:])])
    assert_planted(read(data), 1, 2)
    assert read(data).labels == ("cold", "hot")
    assert_planted(read(data, sheet="Hot"), 2)
    assert_planted(read(data, sheet="1"))
    assert "'cold', 'hot'" in refusal(data, sheet="warm").message


def test_numbers_stored_as_text():
    assert_planted(read(workbook(a=[[line] for line in ("f,re,im\n" + rows("{f},{re},{im}")).splitlines()])))
    mixed = read(workbook(a=[["f", "re", "im"], [1.234, "0,5", "1,25"], [2.345, "０，４", "1,5"]]))
    assert (mixed.hz.tolist(), mixed.values[0].item()) == ([1.234, 2.345], 0.5 + 1.25j)


def test_a_formula_with_no_stored_value_is_reported():
    assert "line 23" in said(read(workbook(a=[*TABLE, [200, 1, "=A1"]])), "rows_skipped")


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda xml: xml + b" " * 70_000_000, "limit_exceeded"),
        (
            lambda xml: xml.replace(b"<sheetData>", b"<sheetData>" + b"<row ></row>" * 300_000),
            "limit_exceeded",
        ),
        (lambda xml: xml.replace(b'<row r="22"', b'<row r="2000000000"'), "limit_exceeded"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "unreadable_file"),
        (lambda xml: xml[:500], "unreadable_file"),
    ],
)
def test_oversized_and_damaged_workbooks(change, code):
    assert refusal(rewritten(workbook(a=TABLE), change)).code == code
