"""The last step for every format: put the samples in order, and name what no frequency response looks like."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from loewner.core.arrays import Real
from loewner.core.errors import Notice
from loewner.core.wording import count, engineering, listing
from loewner.formats.reading.limits import check_shape
from loewner.formats.reading.sweep import Sweep, unreadable

_FEWEST_ROWS = 3  # to tell a pattern from chance
_NOTHING = 1e-9  # of the largest value: analysers write −200 dB or less for what they did not measure
_NEARLY_REAL = 0.02  # radians: the most that an imaginary part below 1 gives when it is taken for degrees
_CLEAR_CHANGE = 1.5  # in magnitude: no damped system changes so much with so little phase
_HUGE_REFLECTION = 5  # far beyond an active port's, and below what degrees or dB give when taken for parts


def finish(sweep: Sweep) -> Sweep:
    check_shape(*sweep.values.shape)
    finite = np.isfinite(sweep.hz) & np.isfinite(sweep.values).all(axis=(1, 2))
    if not finite.any():
        raise unreadable("The file has no sample whose frequency and values are all finite numbers.")
    if not finite.all():
        lost = sweep.hz[~finite]
        where = ", ".join(engineering(hz, "Hz") for hz in lost[:5]) + ", …" * (len(lost) > 5)
        message = f"Left out {count(len(lost), 'sample')} with a number that is not finite, at {where}."
        sweep = sweep.noting(Notice("rows_skipped", message))
    sweep = sweep.take(np.flatnonzero(finite)[np.argsort(sweep.hz[finite], kind="stable")])
    labels = sweep.labels or ()
    if len(labels) > 1 and (len(set(labels)) < len(labels) or not all(labels)):
        labels = tuple(f"{label or 'trace'} {k}" for k, label in enumerate(labels, 1))
    sweep = replace(sweep, labels=labels if any(labels) else None)
    return sweep.noting(*_odd_frequencies(sweep), *_odd_values(sweep))


def counts_rows(x: Real) -> bool:
    return len(x) >= _FEWEST_ROWS and x[0] in (0, 1) and bool((np.diff(x) == 1).all())


def _odd_frequencies(sweep: Sweep) -> Iterator[Notice]:
    hz = sweep.hz
    if repeats := int(np.count_nonzero(np.diff(hz) == 0)):
        message = f"An earlier frequency comes again in {count(repeats, 'sample')}. All are kept."
        yield Notice("repeated_frequencies", message)
    if hz[0] < 0:
        message = "Some frequencies are negative. If they are logarithms or offsets, convert them first."
        yield Notice("negative_frequencies", message)
    if not sweep.hz_named and counts_rows(hz):
        message = (
            f"The frequencies are {hz[0]:.0f}, {hz[1]:.0f}, {hz[2]:.0f} and so on, as row numbers are. "
            "Unless the step is really 1 Hz, export the data with its frequencies."
        )
        yield Notice("index_as_frequency", message)


def _odd_values(sweep: Sweep) -> Iterator[Notice]:
    values = sweep.values
    size = abs(values)
    least, most = size.min(axis=0), size.max(axis=0)
    steady = np.isclose(least, most, atol=0)
    empty = steady & (most <= _NOTHING * most.max())
    if sweep.quantity.is_scattering and not steady.all():
        empty |= (values == 1).all(axis=0)  # 0 dB and 0°
    if empty.any():
        message = f"The file has only zeros for {_names(sweep, empty)}, as if not measured."
        for row, column in np.argwhere(~empty)[:1]:
            message += f" Fit what was measured alone, as in `entry={row + 1},{column + 1}`."
        yield Notice("zero_entries", message)
    if len(values) < _FEWEST_ROWS:
        return
    phase = np.nan_to_num(abs(values.imag) / size).max(axis=0)
    real = ~steady & ((phase == 0) | ((phase < _NEARLY_REAL) & (most > _CLEAR_CHANGE * least)))
    # In a matrix, some entries alone may be waves below their cut-off.
    if real.any() and (values.shape[2] == 1 or (phase < _NEARLY_REAL).all()):
        message = (
            f"There is next to no imaginary part in {_names(sweep, real)}, though the magnitude changes. Unless the "
            "system is undamped or below its cut-off, the phase is missing or mislabelled: export both parts."
        )
        yield Notice("no_imaginary_part", message)
    if sweep.quantity.is_scattering and sweep.reference_impedance and values.shape[1] == values.shape[2]:
        huge = np.diag(np.median(np.diagonal(size, axis1=1, axis2=2), axis=0) > _HUGE_REFLECTION)
        if huge.any():
            message = (
                f"The file reflects many times the incident wave, in {_names(sweep, huge)}. Check that it "
                "names the right quantity and form (RI, MA or DB)."
            )
            yield Notice("huge_reflection", message)


def _names(sweep: Sweep, chosen: np.ndarray) -> str:
    outputs, inputs = chosen.shape
    if inputs == 1 and (sweep.labels or (outputs == 1 and not sweep.reference_impedance)):
        return listing(name for name, yes in zip(sweep.labels or ["the response"], chosen[:, 0], strict=True) if yes)
    symbol = sweep.quantity if len(sweep.quantity) == 1 else "entry "
    comma = "," * (len(symbol) > 1 or max(outputs, inputs) > 9)
    return listing(f"{symbol}{row + 1}{comma}{column + 1}" for row, column in np.argwhere(chosen))
