"""Columns with no headings, whose roles come from the file's suffix or the numbers."""

from collections.abc import Sequence

import numpy as np

from loewner.core.arrays import TWO_PI
from loewner.core.errors import Notice
from loewner.formats.reading.last_check import counts_rows
from loewner.formats.reading.tables.causality import (
    FEWEST_ROWS,
    FORMS,
    MOSTLY,
    is_as_good,
    is_grid,
    is_like_db,
    misfits,
    usable_rows,
)
from loewner.formats.reading.tables.columns import Column
from loewner.formats.reading.tables.roles_by_option import by_roles
from loewner.formats.reading.tables.suggestions import ambiguity
from loewner.formats.reading.tables.traces import Reading, same

_BY_SUFFIX = {".frd": ("hz,db,deg", "gain"), ".zma": ("hz,mag,deg", "Z")}
_LOW_HZ, _NARROW_BAND = 100, 0.01  # a resonance this sharp at so low a number is in MHz or GHz
_CLEAR_RISE = 0.5  # in the logarithm of the magnitude: far more than noise gives


def by_convention(columns: Sequence[Column], name: str) -> Reading:
    roles, assumed = _guess(columns, name)
    return Reading(by_roles(columns, roles).sections, assumed)


def _guess(columns: Sequence[Column], name: str) -> tuple[str, list[Notice]]:
    """The roles of columns with no headings, where convention and the numbers agree on them."""
    if name[-4:] in _BY_SUFFIX and len(columns) == 3:
        roles, quantity = _BY_SUFFIX[name[-4:]]
        columns[1].mean(quantity=quantity)
        message = f"The columns were read as {roles}, as is usual in a {name[-4:]} file."
        return roles, [Notice("assumed_columns", message)]
    for column in columns:
        if column.meaning.part and not np.isfinite(column.values).any():
            raise ambiguity(
                columns, f"The cells of {column.name}, such as {column.cells[0][:24]!r}, are not plain numbers."
            )
    if len(columns) == 2:
        raise ambiguity(columns, "There are only two columns, and a magnitude needs its phase.")
    if any(column.heading for column in columns):
        raise ambiguity(columns, "The headings do not name a frequency and both parts of a response.")
    # Circuit simulators repeat the frequency before each trace.
    hz = columns[0].values
    if len(columns) % 3 or not all(same(hz, column.values, 0) for column in columns[3::3]):
        raise ambiguity(columns, "The table has no headings that line up with its columns.")
    if (hz < 0).any() or len(np.unique(hz)) < min(len(hz), 3):
        raise ambiguity(columns, "The table has no headings, and its first column is not a frequency.")
    _check_real_and_imaginary(columns)
    if len(hz) > 1 and np.nanmax(hz) < _LOW_HZ and np.nanmin(hz) > (1 - _NARROW_BAND) * np.nanmax(hz):
        lists = [",".join([f"{unit},re,im"] * (len(columns) // 3)) for unit in ("ghz", "mhz", "hz")]
        raise ambiguity(columns, "The table has no headings, and so narrow a band is seldom in Hz.", lists)
    roles = ",".join(["hz,re,im"] * (len(columns) // 3))
    if len(columns) == 3 and np.mean(columns[1].values > 0) > MOSTLY:
        columns[1].mean(quantity="Z")
    message = (
        "The table has no headings, and was read as frequency in Hz, real part and imaginary part"
        f"{' of an impedance' * bool(columns[1].meaning.quantity)}. "
        "`columns` and `quantity` change that."
    )
    return roles, [Notice("assumed_columns", message)]


def _check_real_and_imaginary(columns: Sequence[Column]) -> None:
    """Refuse unless the numbers, so read, are as like a causal system's as under any other reading."""
    hz, first, second = (column.values for column in columns[:3])
    cause = "The table has no headings, and its numbers could be other than real and imaginary parts."
    if 2 * np.isfinite(hz + first + second).sum() < len(hz):
        raise ambiguity(columns, "The table has no headings, and most of its rows lack a number.")
    if len(hz) > 4 and (counts_rows(hz) or not is_grid(hz)) and (is_grid(first) or is_grid(second)):
        raise ambiguity(columns, "The table has no headings, and its frequency seems not to come first.")
    rows = usable_rows(hz, first, second)
    hz, first, second = hz[rows], first[rows], second[rows]
    like_degrees = abs(second).max(initial=0) > TWO_PI
    if is_like_db(first, second) or (len(rows) < FEWEST_ROWS and like_degrees and abs(second).max() <= 360):
        raise ambiguity(columns, cause)
    if len(rows) < FEWEST_ROWS:
        return
    # The magnitude of a passive system rises where its phase is positive.
    rise = np.log(np.hypot(first[-1], second[-1]) / np.hypot(first[0], second[0]))
    phase = np.arctan2(second, first)
    if (first > 0).all() and abs(rise) > _CLEAR_RISE and np.sign(rise) * phase.sum() < -MOSTLY * abs(phase).sum():
        raise ambiguity(columns, cause)
    found = misfits(hz, first, second, FORMS)
    # Over a narrow band any smooth curve fits, so numbers that look like a phase must fit clearly worse as one.
    like_radians = first.max() < abs(second).max() <= np.pi
    rivals = [
        misfit for form, misfit in found.items() if (like_degrees and "deg" in form) or (like_radians and "rad" in form)
    ]
    if not is_as_good(found["re,im"], min(found.values())) or any(is_as_good(m, found["re,im"]) for m in rivals):
        raise ambiguity(columns, cause)
