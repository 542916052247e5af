"""The routes that take an instrument's file."""

import re
from dataclasses import replace

from loewner.core.arrays import TWO_PI
from loewner.core.errors import InputError
from loewner.core.systems.quantity import Quantity
from loewner.formats.reading import ReadOptions, Sweep, read_sweep
from loewner.schemas.arrays import check_values
from loewner.schemas.files import FileFitOptions, FileInterpolateOptions, FileOptions, Frequencies, ReadAnswer
from loewner.schemas.fit import FitAnswer
from loewner.schemas.interpolate import InterpolateAnswer
from loewner.service.routes.declaring import Routes
from loewner.service.routes.examples import filter_file
from loewner.service.routes.sweeps import fitted, interpolated

routes = Routes()


@routes.add("files/read", "Read a file", filter_file)
def read_file(options: FileOptions, data: bytes, name: str) -> ReadAnswer:
    """The samples in a Touchstone, UFF or xlsx file, or in a text table."""
    sweep = _sweep(options, data, name)
    return ReadAnswer.by_name(sweep, points=Frequencies.by_name(sweep))


@routes.add("files/fit", "Fit a file", filter_file)
def fit_file(options: FileFitOptions, data: bytes, name: str) -> FitAnswer:
    """Read a file and fit it, as /v1/fit does. Indices count the samples by rising frequency."""
    sweep = _sweep(options, data, name)
    check_values(sweep.values)
    impedance = options.reference_impedance or list(sweep.reference_impedance or ()) or None
    asked = options.model_copy(update={"quantity": sweep.quantity, "reference_impedance": impedance})
    values = sweep.values[:, 0, 0] if options.entry else sweep.values
    return fitted(TWO_PI * 1j * sweep.hz, values, asked, sweep.notices)


@routes.add("files/interpolate", "Interpolate a file", lambda: {**filter_file(), "sigma": 0.003, "order": "auto"})
def interpolate_file(options: FileInterpolateOptions, data: bytes, name: str) -> InterpolateAnswer:
    """Read a file and interpolate one response, as /v1/interpolate does. Indices count by rising frequency."""
    sweep = _sweep(options, data, name)
    if sweep.values[0].size > 1:
        shape = "×".join(map(str, sweep.values.shape[1:]))
        message = f"The file holds {shape} responses, and this route takes one. Pick it, as in entry=1,1."
        raise InputError("not_one_response", message, "entry")
    check_values(sweep.values)
    samples = options.samples(TWO_PI * 1j * sweep.hz, sweep.values, are_frequencies=True)
    return interpolated(samples, False, options, sweep.notices, quantity=sweep.quantity, ohms=sweep.reference_impedance)


def _sweep(options: FileOptions, data: bytes, name: str) -> Sweep:
    sweep = read_sweep(data, name, options.to(ReadOptions))
    if options.entry is None:
        return sweep
    _, outputs, inputs = sweep.values.shape
    match = re.fullmatch(r"([0-9]+) *, *([0-9]+)", options.entry)
    row, column = (int(match[1]) - 1, int(match[2]) - 1) if match else (-1, -1)
    if not (0 <= row < outputs and 0 <= column < inputs):
        message = f"entry is output,input counted from 1. This file has 1,1 to {outputs},{inputs}."
        raise InputError("invalid_option", message, "entry")
    impedance = sweep.reference_impedance
    return replace(
        sweep,
        values=sweep.values[:, row, column, None, None],
        quantity=Quantity(sweep.quantity).entry(row, column, outputs, inputs),
        labels=sweep.labels and (sweep.labels[row],),
        reference_impedance=impedance and (impedance[min(row, len(impedance) - 1)],),
    )
