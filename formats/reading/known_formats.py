"""The table of formats. A new one is a file with a test of the content and a reader, and a line here."""

from collections.abc import Callable
from dataclasses import dataclass

from loewner.formats.reading.archives import is_zip
from loewner.formats.reading.arrays.matlab import is_matlab, read_matlab
from loewner.formats.reading.arrays.numpy_files import is_numpy, read_numpy
from loewner.formats.reading.autolab import is_autolab, read_autolab
from loewner.formats.reading.citi import is_citi, read_citi
from loewner.formats.reading.ivium import is_ivium, read_ivium
from loewner.formats.reading.spice_raw import is_spice_raw, read_spice_raw
from loewner.formats.reading.sweep import ReadOptions, Sweep
from loewner.formats.reading.tables.sweeps import read_text_table
from loewner.formats.reading.touchstone.header import is_touchstone
from loewner.formats.reading.touchstone.network import read_touchstone
from loewner.formats.reading.uff.datasets import is_uff
from loewner.formats.reading.uff.responses import read_uff
from loewner.formats.reading.workbooks.xls import is_xls, read_xls
from loewner.formats.reading.workbooks.xlsx import read_xlsx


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
    Format("a MATLAB file", is_matlab, read_matlab, ("columns", "table"), binary=True),
    Format("a NumPy file", is_numpy, read_numpy, ("columns", "table"), binary=True),
    Format("a workbook", is_xls, read_xls, ("columns", "table", "sheet", "decimal"), binary=True),
    Format("a workbook", is_zip, read_xlsx, ("columns", "table", "sheet", "decimal"), binary=True),
    Format("a UFF file", is_uff, read_uff, ("table",), binary=True),
    Format("a SPICE raw file", is_spice_raw, read_spice_raw, ("columns", "table"), binary=True),
    Format("an Ivium file", is_ivium, read_ivium, ("table",), binary=True),
    Format("an Autolab file", is_autolab, read_autolab, ("table", "encoding")),
    Format("a CITI file", is_citi, read_citi, ("table", "encoding")),
    Format("a Touchstone file", is_touchstone, read_touchstone, ("table", "encoding")),
    TEXT_TABLE,
)

# First bytes of files that are not read, with what they are and what to do.
FOREIGN = {
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Export the numbers as CSV or text",
    b"\x89HDF": "in HDF5. Save the frequencies and values as npz, as MATLAB's -v7 or as CSV",
    b"BIO-LOGIC": "EC-Lab's binary form. Export it as text (.mpt)",
}
