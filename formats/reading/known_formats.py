"""The table of formats. A new one is a file with a test of the content and a reader, and a line here."""

from collections.abc import Callable
from dataclasses import dataclass

from loewner.formats.reading.sweep import ReadOptions, Sweep
from loewner.formats.reading.tables.sweeps import read_text_table
from loewner.formats.reading.touchstone.header import is_touchstone
from loewner.formats.reading.touchstone.network import read_touchstone
from loewner.formats.reading.uff.datasets import is_uff
from loewner.formats.reading.uff.responses import read_uff
from loewner.formats.reading.xlsx import is_zip, read_xlsx


@dataclass(frozen=True)
class Format:
    noun: str
    matches: Callable[[bytes, str], bool]  # given the content and the name in lower case
    read: Callable[[bytes, str, ReadOptions], Sweep]
    options: tuple[str, ...]  # those that mean something to it, besides `quantity`
    binary: bool = False  # tried on the bytes as they came, before they are decoded as text


TEXT_TABLE = Format("a text table", lambda *_: True, read_text_table, ("columns", "table", "decimal", "encoding"))

# The first that matches reads the file.
FORMATS = (
    Format("a workbook", is_zip, read_xlsx, ("columns", "table", "sheet", "decimal"), binary=True),
    Format("a UFF file", is_uff, read_uff, ("table",), binary=True),
    Format("a Touchstone file", is_touchstone, read_touchstone, ("encoding",)),
    TEXT_TABLE,
)

# First bytes of files that are not read, with what they are and what to do.
FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook. Save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Export the numbers as CSV or text",
    b"MATLAB ": "a MATLAB file. Write its columns to CSV with writematrix",
    b"BIO-LOGIC": "EC-Lab's binary form. Export it as text (.mpt)",
}
