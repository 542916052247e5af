"""What a reader is given and what it returns, and the last step that all readers share."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.errors import InputError, Notice
from loewner.core.wording import count, engineering, listing
from loewner.formats.reading.limits import check_shape

SAME_HZ = 1e-6  # frequencies written with seven digits agree this closely


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file leaves open. An empty string counts as not given."""

    columns: str | None = None  # a role for each column of a table, such as "skip,khz,db,deg"
    quantity: str | None = None  # what the values are, or which of a table's quantities to take
    table: int | None = None  # which table, sweep or UFF function, from 1
    sheet: str | None = None  # a workbook's sheet, by name or number
    decimal: str | None = None  # "point" or "comma"
    encoding: str | None = None  # of a text file, such as "cp1251"

    def unused(self, form: str, *used: str) -> list[Notice]:
        """A notice for each option that was given, but means nothing to this format."""
        return [
            Notice("option_not_used", f"The option {field.name} does not apply to {form} and was not used.")
            for field in fields(self)
            if field.name not in (*used, "quantity") and getattr(self, field.name) not in (None, "")
        ]


@dataclass(frozen=True)
class Sweep:
    """A frequency response: linear, in SI units and with its physical sign."""

    hz: Real  # rising; repeats are kept
    values: Complex  # (samples, outputs, inputs)
    quantity: str
    format: str
    labels: tuple[str, ...] | None = None  # one per output
    reference_impedance: tuple[float, ...] | None = None  # ohms, one per port
    notices: tuple[Notice, ...] = ()

    def noting(self, *notices: Notice) -> "Sweep":
        return replace(self, notices=tuple(dict.fromkeys((*self.notices, *notices))))


def unreadable(message: str) -> InputError:
    return InputError("unreadable_file", message, "file")


def skipped(lines: Sequence[int], why: str) -> list[Notice]:
    """The notice for rows that are left out, if there are any."""
    if not len(lines):
        return []
    where = f"line{'s' * (len(lines) > 1)} {listing(sorted(lines))}"
    return [Notice("rows_skipped", f"Left out {count(len(lines), 'row')} {why}: {where}.")]


def pick(number: int, available: int, noun: str) -> int:
    """The index that the `table` option means."""
    if not 1 <= number <= available:
        message = f"table={number} is out of range: the file has {count(available, noun)}, counted from 1."
        raise InputError("invalid_option", message, "table")
    return number - 1


def polar(magnitude: Real, radians: Real) -> Complex:
    return magnitude * np.exp(1j * radians)


def from_db(db: Real) -> Real:
    return 10 ** (db / 20)


def finish(sweep: Sweep) -> Sweep:
    """Leave out what is not finite, sort by frequency, and point out what is unusual."""
    check_shape(*sweep.values.shape)
    finite = np.isfinite(sweep.hz) & np.isfinite(sweep.values).all(axis=(1, 2))
    if not finite.any():
        raise unreadable("The file has no sample whose frequency and values are all finite numbers.")
    if not finite.all():
        lost = sweep.hz[~finite]
        where = ", ".join(engineering(hz, "Hz") for hz in lost[:5]) + ", …" * (len(lost) > 5)
        message = f"Left out {count(len(lost), 'sample')} with a number that is not finite, at {where}."
        sweep = sweep.noting(Notice("rows_skipped", message))
    order = np.flatnonzero(finite)[np.argsort(sweep.hz[finite], kind="stable")]
    hz = sweep.hz[order]
    if repeats := int(np.count_nonzero(np.diff(hz) == 0)):
        message = f"An earlier frequency comes again in {count(repeats, 'sample')}. All are kept."
        sweep = sweep.noting(Notice("repeated_frequencies", message))
    if hz[0] < 0:
        message = "Some frequencies are negative. If they are logarithms or offsets, convert them first."
        sweep = sweep.noting(Notice("negative_frequencies", message))
    return replace(sweep, hz=hz, values=sweep.values[order])
