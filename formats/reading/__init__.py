"""Instrument files in: Touchstone, UFF, xlsx and text tables. The content decides the format."""

from dataclasses import replace

import numpy as np

from loewner.core.errors import InputError, Notice
from loewner.formats.reading import limits
from loewner.formats.reading.columns import ROLES
from loewner.formats.reading.layout import text_tables
from loewner.formats.reading.sweep import ReadOptions, Sweep, finish, unreadable
from loewner.formats.reading.tables import read_tables
from loewner.formats.reading.text import as_utf8
from loewner.formats.reading.touchstone import read_touchstone
from loewner.formats.reading.touchstone_header import is_touchstone
from loewner.formats.reading.uff import read_uff
from loewner.formats.reading.uff_datasets import is_uff
from loewner.formats.reading.workbook import workbook_tables

__all__ = ["ROLES", "ReadOptions", "Sweep", "read_sweep"]

_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook. Save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Export the numbers as CSV or text",
    b"MATLAB ": "a MATLAB file. Write its columns to CSV with writematrix",
    b"BIO-LOGIC": "EC-Lab's binary form. Export it as text (.mpt)",
}


def read_sweep(data: bytes, name: str = "", options: ReadOptions = ReadOptions()) -> Sweep:  # noqa: B008
    """Read a file's frequency response, or raise `InputError`. `name` is a hint, and is never opened."""
    limits.check(len(data), limits.MAX_FILE_BYTES, "bytes")
    if not data or data.isspace():
        raise unreadable("The file is empty.")
    for mark, what in _FOREIGN.items():
        if data.startswith(mark):
            raise InputError("unsupported_format", f"The file is {what}.", "file")
    quantity = (options.quantity or "").strip()
    if len(quantity) > 40 or not quantity.isprintable():
        raise InputError("invalid_option", "quantity is a short label, such as Z, S or gain.", "quantity")
    quantity = quantity.upper() if len(quantity) == 1 else quantity
    # Overflow and NaN are looked for in the result, where the row can be named.
    with np.errstate(all="ignore"):
        sweep = finish(_read(data, name.strip().lower(), replace(options, quantity=quantity)))
    if quantity and quantity != sweep.quantity:
        message = f"The file holds {sweep.quantity}. It is labelled {quantity} as asked, and not converted."
        sweep = replace(sweep, quantity=quantity).noting(Notice("quantity_relabelled", message))
    return sweep


def _read(data: bytes, name: str, options: ReadOptions) -> Sweep:
    if data.startswith(b"PK\x03\x04"):
        tables, notices = workbook_tables(data, options.sheet)
        notices += options.unused("a workbook", "columns", "table", "sheet", "decimal")
        return replace(read_tables(tables, name, options), format="xlsx").noting(*notices)
    guessed: list[Notice] = []
    if not is_uff(data):
        if len(data) > limits.MAX_TABLE_BYTES and not is_touchstone(data, name):
            limits.check(len(data), limits.MAX_TABLE_BYTES, "bytes in a text table")
        data, guessed = as_utf8(data, options.encoding)
    if is_uff(data):
        return read_uff(data, options.table).noting(*options.unused("a UFF file", "table"))
    if is_touchstone(data, name):
        return read_touchstone(data, name).noting(*options.unused("a Touchstone file", "encoding"))
    unused = options.unused("a text table", "columns", "table", "decimal", "encoding")
    return read_tables(text_tables(data), name, options).noting(*guessed, *unused)
