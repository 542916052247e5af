"""Fit a whole noisy sweep with the smallest model that it supports."""

from dataclasses import dataclass, replace

import numpy as np

from loewner.core.arrays import Complex, Index, Real, rms
from loewner.core.errors import InputError, LimitError, Notice
from loewner.core.fitting import remarks
from loewner.core.fitting.band import band, dependence, misfit_band
from loewner.core.fitting.modes import Mode, modes, modes_after_change
from loewner.core.fitting.options import FitOptions, Units, prepare
from loewner.core.fitting.projection import Solution
from loewner.core.fitting.ranks import lower_ranks
from loewner.core.fitting.residuals import correlation, is_noise
from loewner.core.fitting.search import search
from loewner.core.fitting.verdict import Verdict, above_stated_noise, judge
from loewner.core.grid import across_band
from loewner.core.limits import MAX_BAND_COST, MAX_VALUES
from loewner.core.noise.kinds import NoiseKind
from loewner.core.passivity import Passivity, check_passivity, enforce_passivity
from loewner.core.systems.rational import Rational, from_upper_terms
from loewner.core.wording import percent

_PASSIVE_QUANTITIES = ("S", "Z", "Y")


@dataclass(frozen=True)
class Fit:
    """Arrays over points are shaped (points, outputs, inputs); indices are in the caller's numbering."""

    rational: Rational
    modes: list[Mode]
    test_points: Complex
    band: Real
    noise: NoiseKind
    sigma: Real  # as estimated, per entry
    profile: Real  # each sample's sigma over the rms of them all
    knee: float  # the magnitude under which relative noise gives way to a floor; 0 if it has none
    noise_level: Real  # the standard deviation of each part of each value; infinite at outliers
    rms_error: float
    relative_error: float
    chi_square: float
    outliers: Index
    verdict: Verdict
    message: str
    notices: tuple[Notice, ...]
    passivity: Passivity | None = None
    enforcement_cost: float | None = None  # the rms error over that before, where passivity was enforced


def fit_sweep(s: Complex, values: Complex, options: FitOptions, test_points: Complex | None = None) -> Fit:
    """`s` is in rad/s, in any order; `values` is shaped (samples, outputs, inputs)."""
    if options.enforce_passivity and options.quantity not in _PASSIVE_QUANTITIES:
        raise InputError(
            "quantity_required",
            'Passivity means something only for S, Z or Y. Set quantity to "S", "Z" or "Y", or leave out '
            "enforce_passivity.",
            "quantity",
        )
    with np.errstate(all="ignore"):
        fit = _fitted(s, values, options, test_points)
        if options.quantity is not None and options.quantity in _PASSIVE_QUANTITIES:
            fit = _with_passivity(fit, s, values, options.quantity, options)
        return replace(fit, notices=(*fit.notices, *remarks.about_model(fit.rational, s, fit.test_points)))


def _fitted(s: Complex, values: Complex, options: FitOptions, test_points: Complex | None) -> Fit:
    task, units = prepare(s, values, options)
    shape = values.shape[1], values.shape[2]
    test_points = across_band(s) if test_points is None else test_points
    _check_test_points(len(test_points), len(task.values), options.order or 0)
    found = search(task)
    free, scale = found.solution, found.weighting.entry_scale * units.value
    _check_test_points(len(test_points), len(task.values), free.terms.order)

    observed = free.misfit / free.freedom
    trusted = task.sigma is not None and not above_stated_noise(free)
    variance, freedom = (1.0, 1e9) if trusted else (max(1.0, observed), free.freedom)
    solution, uncertainty = lower_ranks(free, shape, variance)

    problem, kept = solution.problem, solution.problem.kept
    error = rms(((problem.values - solution.fitted) * scale)[:, kept])
    relative_error = error / (rms((problem.values * scale)[:, kept]) or 1.0)
    judgement = judge(task, found, relative_error)
    radius = band(free, solution, uncertainty, test_points / units.s, variance, freedom, options.confidence)
    if judgement.verdict == "poor_fit":  # what looks like noise may be a response that changes too fast
        radius = np.hypot(radius, misfit_band(solution, test_points / units.s, freedom, options.confidence))

    # Only the part of the misfit that changes from one sample to the next counts as noise.
    white = 1.0 if is_noise(free) else max(1 - correlation(free), 1e-3)
    used = 1.0 if task.sigma is not None else max(1.0, observed * white)
    level = np.empty((len(s), problem.entries))
    level[units.rows] = np.where(kept, np.sqrt(used) * problem.level * scale, np.inf).T
    sigma = np.sqrt(used) * rms(found.weighting.sigma) * found.weighting.entry_scale
    outliers = np.sort(units.rows[~kept])
    rational = _rational(solution, scale, units, shape)
    return Fit(
        rational=rational,
        modes=modes(uncertainty, variance * dependence(solution), units.s),
        test_points=test_points,
        band=np.hypot((radius * scale).T.reshape(-1, *shape), rational.rounding(test_points)),
        noise=found.weighting.kind,
        sigma=sigma.reshape(shape) * (units.value if found.weighting.kind == "absolute" else 1),
        profile=found.weighting.sigma[np.argsort(units.rows)] / rms(found.weighting.sigma),
        knee=found.weighting.knee * units.value,
        noise_level=level.reshape(values.shape),
        rms_error=error,
        relative_error=relative_error,
        chi_square=observed / used,
        outliers=outliers,
        verdict=judgement.verdict,
        message=judgement.message,
        notices=(*judgement.notices, *remarks.about_data(s, outliers), *remarks.about_fit(task, found, units)),
    )


def _check_test_points(points: int, entries: int, order: int) -> None:
    most = min(MAX_VALUES // entries, MAX_BAND_COST // (entries * max(order, 10) ** 2))
    if points > most:
        raise LimitError(
            f"A fit of this size gives a band at up to {most:,} test points, not {points:,}. Send fewer, and get "
            "the response at the rest from /v1/evaluate.",
            "test_points",
        )


def _with_passivity(fit: Fit, s: Complex, values: Complex, quantity: str, options: FitOptions) -> Fit:
    enforce = options.enforce_passivity
    if enforce:
        outcome = enforce_passivity(fit.rational, quantity, s, values, fit.noise_level, add_poles=options.order is None)
        passivity, fit = outcome.passivity, replace(fit, notices=(*fit.notices, *outcome.notices))
        if outcome.changed:
            fit = _with_model(fit, outcome.rational, s, values)
    else:
        passivity = check_passivity(fit.rational, quantity)
    notices = (*fit.notices, *passivity.notices)
    if passivity.passive is False:
        cure = "" if enforce else " If the device is passive, send enforce_passivity before you simulate it."
        notices += (Notice("not_passive", f"The model is not passive. {passivity.reason}{cure}"),)
    return replace(fit, passivity=passivity, notices=notices)


def _with_model(fit: Fit, rational: Rational, s: Complex, values: Complex) -> Fit:
    """The figures of quality for a changed model. The band grows by the change, and so still holds the truth."""
    kept = np.isfinite(fit.noise_level)
    before, after = ((model(s) - values)[kept] for model in (fit.rational, rational))
    ratio = rms(after) / (fit.rms_error or np.inf) or 1.0
    weighted = (rms(after / fit.noise_level[kept]) / max(rms(before / fit.noise_level[kept]), 1e-300)) ** 2
    fit = replace(
        fit,
        rational=rational,
        modes=modes_after_change(fit.modes, rational.poles),
        band=fit.band + np.abs(rational(fit.test_points) - fit.rational(fit.test_points)),
        rms_error=rms(after),
        relative_error=fit.relative_error * ratio,
        chi_square=fit.chi_square * weighted,
        enforcement_cost=ratio,
    )
    if fit.verdict != "at_noise_level" or fit.chi_square < 2:
        return fit
    message = (
        f"The fit was at the noise level, but making it passive leaves it {percent(fit.relative_error)} from the "
        "data: the data is not quite passive, and the band is widened for it."
    )
    return replace(fit, verdict="systematic_misfit", message=message)


def _rational(solution: Solution, scale: Real, units: Units, shape: tuple[int, int]) -> Rational:
    terms, coefficients = solution.terms, solution.coefficients * scale
    poles, residues = terms.poles * units.s, terms.residues(coefficients).T * units.s
    return from_upper_terms(
        [(poles[k], residues[k].reshape(shape)) for k in np.argsort(np.abs(terms.poles))],
        coefficients[:, terms.order].reshape(shape) if terms.constant else np.zeros(shape),
        coefficients[:, -1].reshape(shape) / units.s if terms.slope else np.zeros(shape),
        terms.delay / units.s,
    )
