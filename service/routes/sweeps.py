"""The routes that take samples."""

from dataclasses import replace
from typing import Any

import numpy as np

from loewner.core.arrays import Complex
from loewner.core.errors import InputError, Notice
from loewner.core.fitting.fit import fit_sweep
from loewner.core.interpolation import design as designs
from loewner.core.interpolation.choosing.selection import Settings
from loewner.core.interpolation.interpolate import interpolate as interpolate_samples
from loewner.core.interpolation.samples import Samples
from loewner.core.interpolation.study import study as study_samples
from loewner.schemas.arrays import read_optional_points, read_samples
from loewner.schemas.design import DesignAnswer, DesignRequest
from loewner.schemas.fit import FitAnswer, FitOptions, FitRequest
from loewner.schemas.interpolate import InterpolateAnswer, InterpolateOptions, InterpolateRequest, one_response
from loewner.schemas.model import described
from loewner.schemas.study import StudyAnswer, StudyRequest
from loewner.service.routes.declaring import Routes
from loewner.service.routes.examples import filter_sweep, penzl_samples

routes = Routes()


@routes.add(
    "interpolate",
    "Model, bounds and thresholds",
    lambda: {**penzl_samples(1e-8), "sigma": 1e-8, "test_points": {"rad_s": [20.0, 100.0, 300.0]}},
)
def interpolate(request: InterpolateRequest) -> InterpolateAnswer:
    """The Loewner model of one response, with two bounds on the error that noise causes in it, and per test
    frequency the sigma up to which each holds. Neither bound covers how well the order suits the device.
    """
    return interpolated(*request.read(request), request)


def interpolated(
    samples: Samples, nested: bool, asked: InterpolateOptions, notices: tuple[Notice, ...] = (), **labels: Any
) -> InterpolateAnswer:
    result = interpolate_samples(samples, asked.to(Settings), read_optional_points(asked.test_points, "test_points"))
    model = described(result.model, samples.s, **labels)
    return InterpolateAnswer.of(replace(result, notices=(*notices, *result.notices)), model, nested)


@routes.add("fit", "Fit a whole sweep", lambda: {**filter_sweep(), "test_points": {"hz": [500.0, 1000.0, 2000.0]}})
def fit(request: FitRequest) -> FitAnswer:
    """The smallest model that a whole noisy sweep supports, with error bars on the response and on each
    resonance, and a verdict on whether to believe it.
    """
    return fitted(*read_samples(request.points, request.values), request)


def fitted(s: Complex, values: Complex, asked: FitOptions, notices: tuple[Notice, ...] = ()) -> FitAnswer:
    nested = values.ndim == 3
    values = values if nested else values[:, None, None]
    test_points = read_optional_points(asked.test_points, "test_points")
    result = fit_sweep(s, values, asked.to_options(max(values.shape[1:])), test_points)
    model = described(result.rational.realize(), s, asked.quantity, asked.reference_impedance)
    return FitAnswer.of(replace(result, notices=(*notices, *result.notices)), asked, model, nested)


@routes.add("design", "Where to measure", lambda: {**filter_sweep(), "order": 2, "sigma": 0.003})
def design(request: DesignRequest) -> DesignAnswer:
    """Which frequencies to measure, so that the interpolant through them is accurate and bears the most noise."""
    if request.model is not None and request.points is None and request.values is None:
        return DesignAnswer.of(designs.design_from_model(request.model.for_core(), request.brief()))
    if request.model is None and request.points is not None and request.values is not None:
        s, values = read_samples(request.points, request.values)
        return DesignAnswer.of(designs.design_from_pilot(s, one_response(values), request.brief()))
    raise InputError("invalid_request", "Send either points and values, or a model, but not both.", "model")


@routes.add(
    "study", "Noise study", lambda: {**penzl_samples(0.0), "sigmas": [1e-10, 1e-8, 1e-6, 1e-4, 1e-2], "replicates": 5}
)
def study(request: StudyRequest) -> StudyAnswer:
    """The paper's Monte Carlo experiment on your samples: how the error grows with sigma, and whether the
    bounds hold.
    """
    sigmas = np.array(request.sigmas)
    settings = request.to(Settings, sigma=float(np.median(sigmas)))
    test_points = read_optional_points(request.test_points, "test_points")
    result = study_samples(request.read(request)[0], settings, sigmas, request.replicates, request.seed, test_points)
    return StudyAnswer.of(result, request.sigmas)
