"""The routes that take samples."""

from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from loewner.core.arrays import Complex
from loewner.core.band import discrete_time, in_band
from loewner.core.decisions.decide import Questions, decide
from loewner.core.decisions.sources import of_fit, of_interpolation
from loewner.core.errors import InputError, Notice
from loewner.core.fitting import options as fit_options
from loewner.core.fitting.fit import Fit, fit_sweep
from loewner.core.interpolation import design as designs
from loewner.core.interpolation.interpolate import interpolate as interpolate_samples
from loewner.core.interpolation.options import InterpolationOptions
from loewner.core.interpolation.result import Interpolation
from loewner.core.interpolation.samples import Samples
from loewner.core.interpolation.study import study as study_samples
from loewner.core.systems.quantity import Quantity
from loewner.schemas.arrays import read_optional_points, read_samples
from loewner.schemas.brief import BriefAnswer
from loewner.schemas.design import DesignAnswer, DesignRequest
from loewner.schemas.fit import FitAnswer, FitOptions, FitRequest
from loewner.schemas.interpolate import InterpolateAnswer, InterpolateOptions, InterpolateRequest, one_response
from loewner.schemas.study import StudyAnswer, StudyRequest
from loewner.service.routes.declaring import Routes
from loewner.service.routes.examples import filter_sweep, penzl_samples

routes = Routes()

_Result = TypeVar("_Result", Fit, Interpolation)
_ABOUT_STABILITY = "unstable_model", "data_not_stable", "sign_may_be_reversed", "stability_costs_accuracy"


@routes.add(
    "interpolate",
    "Model, bounds and thresholds",
    lambda: {**penzl_samples(1e-8), "sigma": 1e-8, "test_points": {"rad_s": [20.0, 100.0, 300.0]}},
)
def interpolate(request: InterpolateRequest) -> InterpolateAnswer | BriefAnswer:
    """The Loewner model of one response, with two bounds on the error that noise causes in it, and per test
    frequency the sigma up to which each holds. With no sigma, it is built from the whole sweep.
    """
    return interpolated(*request.read(request), request)


def interpolated(
    samples: Samples,
    nested: bool,
    asked: InterpolateOptions,
    notices: tuple[Notice, ...] = (),
    fit_as: str | None = None,
) -> InterpolateAnswer | BriefAnswer:
    questions, delay = _checked(asked, (1, 1))
    options = asked.to(InterpolationOptions, delay=delay, quantity=fit_as or asked.quantity)
    result = interpolate_samples(samples, options, read_optional_points(asked.test_points, "test_points"))
    decisions = decide(questions, (1, 1), lambda _: of_interpolation(result))
    result = _noting(result, result.passed, samples.s, notices)
    answer = InterpolateAnswer.of(result, decisions, asked, nested)
    return BriefAnswer.of(answer) if asked.brief else answer


@routes.add("fit", "Fit a whole sweep", lambda: {**filter_sweep(), "test_points": {"hz": [500.0, 1000.0, 2000.0]}})
def fit(request: FitRequest) -> FitAnswer | BriefAnswer:
    """The smallest model that a whole noisy sweep supports, with error bars on the response and on each
    resonance, and a verdict on whether to believe it.
    """
    return fitted(*read_samples(request.points, request.values), request)


def fitted(
    s: Complex, values: Complex, asked: FitOptions, notices: tuple[Notice, ...] = (), fit_as: str | None = None
) -> FitAnswer | BriefAnswer:
    nested = values.ndim == 3
    rows, sigma = asked.to(in_band, s=s)
    s, values = s[rows], values[rows] if nested else values[rows, None, None]
    shape = values.shape[1], values.shape[2]
    questions, delay = _checked(asked, shape)
    options = asked.to(fit_options.FitOptions, sigma=sigma, delay=delay, quantity=fit_as or asked.quantity)
    result = fit_sweep(s, values, options, read_optional_points(asked.test_points, "test_points"))
    if result.passivity and result.passivity.passive and any(notice.code == "zero_entries" for notice in notices):
        unknown = replace(result.passivity, passive=None, reason="Some entries were not measured.")
        result = replace(result, passivity=unknown)
    decisions = decide(questions, shape, partial(of_fit, result, s, values))
    result = _noting(replace(result, outliers=rows[result.outliers]), result.usable, s, notices)
    answer = FitAnswer.of(result, decisions, asked, asked.described(result.rational.realize(), s), nested)
    return BriefAnswer.of(answer) if asked.brief else answer


def _checked(asked: FitOptions | InterpolateOptions, shape: tuple[int, int]) -> tuple[Questions, float | None]:
    """The questions, and the delay if it is settled. An impedance has none."""
    asked.check_ports(max(shape))
    questions = asked.questions()
    questions.check(shape, Quantity(asked.quantity))
    return questions, asked.delay if asked.delay != "auto" else 0.0 if "impedance" in questions.kinds else None


def _noting(result: _Result, good: bool, s: Complex, notices: tuple[Notice, ...]) -> _Result:
    """With the reader's notices. A known cause explains a failure better than its symptoms do."""
    every: list[Notice] = [*notices, *result.notices]
    if circle := discrete_time(s):
        every = [circle, *(notice for notice in every if notice.code not in _ABOUT_STABILITY)]
    cause = next((notice for notice in every if notice.code in ("looks_discrete_time", "passes_differ")), None)
    return replace(result, notices=tuple(every), message=cause.message if cause and not good else result.message)


@routes.add("design", "Where to measure", lambda: {**filter_sweep(), "order": 2, "sigma": 0.003})
def design(request: DesignRequest) -> DesignAnswer:
    """Which frequencies to measure, so that the interpolant through them is accurate and bears the most noise."""
    if request.model is not None and request.points is None and request.values is None:
        return DesignAnswer.of(designs.design_from_model(request.model.for_core(), request.brief()))
    if request.model is None and request.points is not None and request.values is not None:
        s, values = read_samples(request.points, request.values)
        return DesignAnswer.of(designs.design_from_pilot(s, one_response(values), request.brief()))
    raise InputError("invalid_request", "Give either points and values, or a model, but not both.", "model")


@routes.add(
    "study", "Noise study", lambda: {**penzl_samples(0.0), "sigmas": [1e-10, 1e-8, 1e-6, 1e-4, 1e-2], "replicates": 5}
)
def study(request: StudyRequest) -> StudyAnswer:
    """The paper's Monte Carlo experiment on your samples: how the error grows with sigma, and whether the
    bounds hold.
    """
    sigmas = np.array(request.sigmas)
    options = request.to(InterpolationOptions, delay=None if request.delay == "auto" else request.delay)
    test_points = read_optional_points(request.test_points, "test_points")
    result = study_samples(request.read(request)[0], options, sigmas, request.replicates, request.seed, test_points)
    return StudyAnswer.of(result, request.sigmas)
