"""What a reader is given and what it returns."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from loewner.core.arrays import Complex, Index, Real
from loewner.core.errors import InputError, Notice
from loewner.core.systems.quantity import Quantity
from loewner.core.wording import count, listing

SAME_AXIS = 1e-3  # one frequency in two units, of which one may have only four digits
SAME_HZ = 1e-6  # frequencies written with seven digits agree this closely


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file leaves open. An empty string counts as not given."""

    columns: str | None = None  # a role for each column of a table, such as "skip,khz,db,deg", or SPICE traces by name
    quantity: str | None = None  # what the values are, or which of a table's quantities to take
    table: int | None = None  # which table, sweep, pass, array or UFF function, from 1
    sheet: str | None = None  # a workbook's sheet, by name or number
    decimal: str | None = None  # "point" or "comma"
    encoding: str | None = None  # of a text file, such as "cp1251"

    def unused(self, form: str, *used: str) -> list[Notice]:
        """A notice for each option that was given, but means nothing to this format."""
        return [
            Notice("option_not_used", f"`{field.name}` does not apply to {form} and was not used.")
            for field in fields(self)
            if field.name not in (*used, "quantity") and getattr(self, field.name) not in (None, "")
        ]


@dataclass(frozen=True)
class Sweep:
    """A frequency response: linear, in SI units and with its physical sign."""

    hz: Real  # rising; repeats are kept
    values: Complex  # (samples, outputs, inputs)
    quantity: Quantity
    format: str
    labels: tuple[str, ...] | None = None  # one per output
    reference_impedance: tuple[float, ...] | None = None  # ohms, one per port
    notices: tuple[Notice, ...] = ()
    passes: int = 1  # of one measurement that were read together; `table` picks each, from 1
    passes_differ: bool = False  # by more than their noise
    title: str = ""  # its step, sheet or name, where a file has several sweeps
    hz_named: bool = True  # whether the file itself says that these are the frequencies

    def take(self, rows: slice | Index) -> "Sweep":
        return replace(self, hz=self.hz[rows], values=self.values[rows])

    def noting(self, *notices: Notice) -> "Sweep":
        return replace(self, notices=tuple(dict.fromkeys((*self.notices, *notices))))


def unreadable(message: str) -> InputError:
    return InputError("unreadable_file", message, "file")


def skipped(lines: Sequence[int], why: str, noun: str = "line") -> list[Notice]:
    """The notice for rows that are left out, if there are any."""
    if not len(lines):
        return []
    where = f"{noun}{'s' * (len(lines) > 1)} {listing(sorted(lines))}"
    return [Notice("rows_skipped", f"Left out {count(len(lines), 'row')} {why}: {where}.")]


def polar(magnitude: Real, radians: Real) -> Complex:
    return magnitude * np.exp(1j * radians)


def from_db(db: Real) -> Real:
    return 10 ** (db / 20)


def from_pairs(form: str, first: Real, second: Real) -> Complex:
    """Values from the pairs of a network analyser's file, in the form ri, ma or db."""
    if form == "ri":
        return first + 1j * second
    # With no angle, a negative number means the same either way.
    if form == "ma" and (negative := int(np.count_nonzero((first < 0) & (abs(second) > 0)))):
        message = (
            f"The file says magnitude and angle, but has {count(negative, 'negative magnitude')}. If the numbers are "
            "real and imaginary parts or dB, correct its header to say so."
        )
        raise InputError("negative_magnitude", message, "file")
    return polar(from_db(first) if form == "db" else first, np.radians(second))
