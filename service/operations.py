"""What each route does: request, schema, core, schema, answer."""

import re
from dataclasses import fields, replace

import numpy as np

from loewner.core.arrays import TWO_PI, Complex
from loewner.core.errors import InputError, Notice
from loewner.core.fitting.fit import fit_sweep
from loewner.core.interpolation import design as designs
from loewner.core.interpolation.interpolate import interpolate as interpolate_samples
from loewner.core.interpolation.study import study as study_samples
from loewner.core.systems.quantity import Quantity
from loewner.core.systems.time_responses import time_responses
from loewner.core.wording import listing, place
from loewner.formats import exporting
from loewner.formats.exporting.file import ExportedFile
from loewner.formats.reading import ReadOptions, Sweep, read_sweep
from loewner.schemas.arrays import ComplexArray, check_values, read_optional_points, read_points, read_samples
from loewner.schemas.base import numbers, remarks
from loewner.schemas.design import DesignAnswer, DesignRequest
from loewner.schemas.files import FileFitOptions, FileInterpolateOptions, FileOptions, Frequencies, ReadAnswer
from loewner.schemas.fit import FitAnswer, FitOptions, FitRequest
from loewner.schemas.interpolate import InterpolateAnswer, InterpolateRequest, one_response
from loewner.schemas.model import described
from loewner.schemas.study import StudyAnswer, StudyRequest
from loewner.schemas.using import EvaluateAnswer, EvaluateRequest, ExportRequest


def interpolate(request: InterpolateRequest) -> InterpolateAnswer:
    """The Loewner model of one response, with two bounds on the error that noise causes in it, and per test
    frequency the sigma up to which each holds. Neither bound covers how well the order suits the device.
    """
    samples, nested = request.read(request)
    test_points = read_optional_points(request.test_points, "test_points")
    result = interpolate_samples(samples, request.settings(request.sigma), test_points)
    return InterpolateAnswer.of(result, described(result.model, samples.s, None, None), nested)


def study(request: StudyRequest) -> StudyAnswer:
    """The paper's Monte Carlo experiment on your samples: how the error grows with sigma, and whether the
    bounds hold.
    """
    sigmas = np.array(request.sigmas)
    settings = request.settings(float(np.median(sigmas)))
    test_points = read_optional_points(request.test_points, "test_points")
    result = study_samples(request.read(request)[0], settings, sigmas, request.replicates, request.seed, test_points)
    return StudyAnswer.of(result, request.sigmas)


def design(request: DesignRequest) -> DesignAnswer:
    """Which frequencies to measure, so that the interpolant through them is accurate and bears the most noise."""
    if request.model is not None and request.points is None and request.values is None:
        return DesignAnswer.of(designs.design_from_model(request.model.to_model(), request.brief()))
    if request.model is None and request.points is not None and request.values is not None:
        s, values = read_samples(request.points, request.values)
        return DesignAnswer.of(designs.design_from_pilot(s, one_response(values), request.brief()))
    raise InputError("invalid_request", "Send either points and values, or a model, but not both.", "model")


def fit(request: FitRequest) -> FitAnswer:
    """The smallest model that a whole noisy sweep supports, with error bars on the response and on each
    resonance, and a verdict on whether to believe it.
    """
    return _fit(*read_samples(request.points, request.values), request)


def _fit(s: Complex, values: Complex, asked: FitOptions, notices: tuple[Notice, ...] = ()) -> FitAnswer:
    nested = values.ndim == 3
    values = values if nested else values[:, None, None]
    test_points = read_optional_points(asked.test_points, "test_points")
    result = fit_sweep(s, values, asked.to_options(max(values.shape[1:])), test_points)
    model = described(result.rational.realize(), s, asked.quantity, asked.reference_impedance)
    return FitAnswer.of(replace(result, notices=(*notices, *result.notices)), asked, model, nested)


def evaluate(request: EvaluateRequest) -> EvaluateAnswer:
    """A model's frequency response at `points`, or its step and impulse responses at `times`."""
    if request.points is None and request.times is None:
        raise InputError(
            "invalid_request", "Send points for a frequency response, or times for time responses.", "points"
        )
    model, answer = request.model.to_model(), EvaluateAnswer(warnings=[])
    entries = (slice(None), 0, 0) if model.D.shape == (1, 1) else ...
    if request.points is not None:
        s = read_points(request.points, "points")
        H = model(s)
        answer.response = ComplexArray.of(H[entries])
        if (missing := ~np.isfinite(H).all(axis=(1, 2))).any():
            message = (
                f"The response is null at {listing(map(place, s[missing]), 4)}: such a point is on a pole, or the "
                "model's pencil is singular. Move the point, or make a model of lower order."
            )
            answer.warnings += remarks([Notice("singular_at_test_points", message)])
    if request.times is not None:
        responses = time_responses(model, np.array(request.times))
        answer.step, answer.impulse = numbers(responses.step[entries]), numbers(responses.impulse[entries])
        answer.warnings += remarks(responses.notices)
    return answer


def export(request: ExportRequest) -> ExportedFile:
    """A model as a file for MATLAB, NumPy, SPICE, a Touchstone reader or a spreadsheet. Warnings come as
    JSON in the Loewner-Warnings header.
    """
    impedance = request.reference_impedance
    return exporting.export(
        request.model.to_model(),
        request.format,
        points=read_optional_points(request.points, "points"),
        name=request.name,
        quantity=request.quantity,
        reference_impedance=tuple(np.ravel(impedance).tolist()) if impedance else None,
    )


def read_file(options: FileOptions, data: bytes, name: str) -> ReadAnswer:
    """The samples in a Touchstone, UFF or xlsx file, or in a text table."""
    sweep = _sweep(options, data, name)
    return ReadAnswer(
        warnings=remarks(sweep.notices),
        format=sweep.format,
        quantity=sweep.quantity,
        labels=list(sweep.labels) if sweep.labels else None,
        reference_impedance=list(sweep.reference_impedance) if sweep.reference_impedance else None,
        points=Frequencies(hz=numbers(sweep.hz)),
        values=ComplexArray.of(sweep.values),
    )


def fit_file(options: FileFitOptions, data: bytes, name: str) -> FitAnswer:
    """Read a file and fit it, as /v1/fit does. Indices count the samples by rising frequency."""
    sweep = _sweep(options, data, name)
    check_values(sweep.values)
    impedance = options.reference_impedance or list(sweep.reference_impedance or ()) or None
    asked = options.model_copy(update={"quantity": sweep.quantity, "reference_impedance": impedance})
    values = sweep.values[:, 0, 0] if options.entry else sweep.values
    return _fit(TWO_PI * 1j * sweep.hz, values, asked, sweep.notices)


def interpolate_file(options: FileInterpolateOptions, data: bytes, name: str) -> InterpolateAnswer:
    """Read a file and interpolate one response, as /v1/interpolate does. Indices count by rising frequency."""
    sweep = _sweep(options, data, name)
    if sweep.values[0].size > 1:
        shape = "×".join(map(str, sweep.values.shape[1:]))
        message = f"The file holds {shape} responses, and this route takes one. Pick it, as in entry=1,1."
        raise InputError("not_one_response", message, "entry")
    check_values(sweep.values)
    samples = options.samples(TWO_PI * 1j * sweep.hz, sweep.values, are_frequencies=True)
    test_points = read_optional_points(options.test_points, "test_points")
    result = interpolate_samples(samples, options.settings(options.sigma), test_points)
    model = described(result.model, samples.s, sweep.quantity, list(sweep.reference_impedance or ()))
    return InterpolateAnswer.of(replace(result, notices=(*sweep.notices, *result.notices)), model, nested=False)


def _sweep(options: FileOptions, data: bytes, name: str) -> Sweep:
    sweep = read_sweep(data, name, ReadOptions(**{f.name: getattr(options, f.name) for f in fields(ReadOptions)}))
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
