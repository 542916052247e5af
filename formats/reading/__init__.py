"""Instrument files in. The content decides the format."""

from dataclasses import replace

import numpy as np

from loewner.core.errors import InputError, Notice
from loewner.core.systems.quantity import Quantity
from loewner.formats.reading import limits
from loewner.formats.reading.known_formats import FOREIGN, FORMATS, TEXT_TABLE, Format
from loewner.formats.reading.last_check import finish
from loewner.formats.reading.sweep import ReadOptions, Sweep, unreadable
from loewner.formats.reading.tables.columns import ROLES
from loewner.formats.reading.text import as_utf8

__all__ = ["ROLES", "ReadOptions", "Sweep", "read_sweep"]

_LONGEST_QUANTITY = 40  # it is a label, and goes into exported files


def read_sweep(data: bytes, name: str = "", options: ReadOptions = ReadOptions()) -> Sweep:  # noqa: B008
    """Read a file's frequency response, or raise `InputError`. `name` is a hint, and is never opened."""
    limits.check(len(data), limits.MAX_FILE_BYTES, "bytes")
    if not data or data.isspace():
        raise unreadable("The file is empty.")
    for mark, what in FOREIGN.items():
        if data.startswith(mark):
            raise InputError("unsupported_format", f"The file is {what}.", "file")
    quantity = (options.quantity or "").strip()
    if len(quantity) > _LONGEST_QUANTITY or not quantity.isprintable():
        raise InputError("invalid_option", "`quantity` is a short label, such as Z, S or gain.", "quantity")
    quantity = quantity.upper() if len(quantity) == 1 else quantity
    # Overflow and NaN are looked for in the result, where the row can be named.
    with np.errstate(all="ignore"):
        sweep = finish(_read(data, name.strip().lower(), replace(options, quantity=quantity)))
    if quantity and quantity != sweep.quantity:
        message = f"The file holds {sweep.quantity}. It is labelled {quantity} as asked, and not converted."
        sweep = replace(sweep, quantity=Quantity(quantity)).noting(Notice("quantity_relabelled", message))
    return sweep


def _read(data: bytes, name: str, options: ReadOptions) -> Sweep:
    guessed: list[Notice] = []
    form = next((form for form in FORMATS if form.binary and form.matches(data, name)), None)
    if form is None:
        if len(data) > limits.MAX_TABLE_BYTES and _format_of(data, name) is TEXT_TABLE:
            limits.check(len(data), limits.MAX_TABLE_BYTES, "bytes in a text table")
        data, guessed = as_utf8(data, options.encoding)
        form = _format_of(data, name)
    # Only a table's headings depend on the code page.
    said = guessed * (form is TEXT_TABLE) + options.unused(form.noun, *form.options)
    return form.read(data, name, options).noting(*said)


def _format_of(data: bytes, name: str) -> Format:
    return next(form for form in FORMATS if form.matches(data, name))
