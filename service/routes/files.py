"""The routes that take an instrument's file."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from loewner.core.arrays import TWO_PI
from loewner.core.errors import InputError
from loewner.core.systems.quantity import Quantity
from loewner.formats.reading import ReadOptions, Sweep, read_sweep
from loewner.schemas.arrays import check_values
from loewner.schemas.brief import BriefAnswer
from loewner.schemas.decisions import RangeLimit, parse_entry
from loewner.schemas.files import FileFitOptions, FileInterpolateOptions, FileOptions, Frequencies, ReadAnswer
from loewner.schemas.fit import FitAnswer
from loewner.schemas.interpolate import InterpolateAnswer
from loewner.service.routes.declaring import Routes
from loewner.service.routes.examples import filter_file
from loewner.service.routes.sweeps import fitted, interpolated

routes = Routes()

_Options = TypeVar("_Options", FileFitOptions, FileInterpolateOptions)


@routes.add("files/read", "Read a file", filter_file)
def read_file(options: FileOptions, data: bytes, name: str) -> ReadAnswer:
    """The samples in an instrument's or a simulator's file, a workbook or a text table."""
    sweep = _sweep(options, data, name)[0]
    return ReadAnswer.by_name(sweep, points=Frequencies.by_name(sweep))


@routes.add("files/fit", "Fit a file", filter_file)
def fit_file(options: FileFitOptions, data: bytes, name: str) -> FitAnswer | BriefAnswer:
    """Read a file and fit it, as /v1/fit does. Indices count the samples by rising frequency."""
    sweep, fit_as = _sweep(options, data, name)
    check_values(sweep.values)
    values = sweep.values[:, 0, 0] if options.entry else sweep.values
    return fitted(TWO_PI * 1j * sweep.hz, values, _as_read(options, sweep), sweep.notices, fit_as)


@routes.add("files/interpolate", "Interpolate a file", filter_file)
def interpolate_file(options: FileInterpolateOptions, data: bytes, name: str) -> InterpolateAnswer | BriefAnswer:
    """Read a file and interpolate one response, as /v1/interpolate does. Indices count by rising frequency."""
    sweep, fit_as = _sweep(options, data, name)
    if sweep.values[0].size > 1:
        shape = "×".join(map(str, sweep.values.shape[1:]))
        message = f"The file holds {shape} responses, and the guarantee is for one. Pick it, as in `entry=1,1`."
        raise InputError("not_one_response", message, "entry")
    check_values(sweep.values)
    samples = options.samples(TWO_PI * 1j * sweep.hz, sweep.values, are_frequencies=True)
    return interpolated(samples, False, _as_read(options, sweep), sweep.notices, fit_as)


def _as_read(options: _Options, sweep: Sweep) -> _Options:
    """With the file's labels. A limit that names the picked entry is for the one response that is left."""
    impedance = options.reference_impedance or list(sweep.reference_impedance or ()) or None
    mask, picked = list(options.mask or ()), options.entry and parse_entry(options.entry)
    for k, limit in enumerate(mask):
        if picked and isinstance(limit, RangeLimit) and limit.entry:
            if parse_entry(limit.entry) != picked:
                message = f"This limit is for {limit.entry}, but `entry` picks {options.entry}. Leave one of them out."
                raise InputError("invalid_mask", message, f"mask.{k}.entry")
            mask[k] = limit.model_copy(update={"entry": None})
    lone = sweep.labels[0] if sweep.labels and sweep.values[0].size == 1 else None
    quantity = sweep.quantity.entry(0, 0, 1, 1, lone)
    return options.model_copy(update={"quantity": quantity, "reference_impedance": impedance, "mask": mask})


def _sweep(options: FileOptions, data: bytes, name: str) -> tuple[Sweep, Quantity]:
    """With the quantity to fit it as. S21 is a transfer, but a passive device keeps it under 1 like any part of S."""
    whole = read_sweep(data, name, options.to(ReadOptions))
    sweep = _picked(options, whole)
    return sweep, whole.quantity if whole.quantity.is_scattering else sweep.quantity


def _picked(options: FileOptions, sweep: Sweep) -> Sweep:
    if options.entry is None:
        return sweep
    _, outputs, inputs = sweep.values.shape
    row, column = parse_entry(options.entry) or (-1, -1)
    if not (0 <= row < outputs and 0 <= column < inputs):
        message = f"entry is output,input counted from 1. This file has 1,1 to {outputs},{inputs}."
        raise InputError("invalid_option", message, "entry")
    impedance, empty = sweep.reference_impedance, not np.ptp(np.abs(sweep.values[:, row, column]))
    return replace(
        sweep,
        values=sweep.values[:, row, column, None, None],
        quantity=sweep.quantity.entry(row, column, outputs, inputs, sweep.labels[row] if sweep.labels else None),
        notices=tuple(x for x in sweep.notices if x.code != "zero_entries" or empty),
        labels=sweep.labels and (sweep.labels[row],),
        reference_impedance=impedance and (impedance[min(row, len(impedance) - 1)],),
    )
