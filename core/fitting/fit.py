"""Fit a whole noisy sweep with the smallest model that it supports."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Complex, Index, Real, rms
from loewner.core.errors import Notice
from loewner.core.fitting.band import Mode, band, dependence, modes
from loewner.core.fitting.options import FitOptions, Units, prepare
from loewner.core.fitting.projection import Solution
from loewner.core.fitting.ranks import lower_ranks
from loewner.core.fitting.residuals import correlation, is_noise
from loewner.core.fitting.search import search
from loewner.core.fitting.verdict import Verdict, above_stated_noise, judge
from loewner.core.grid import across_band
from loewner.core.noise import NoiseKind
from loewner.core.rational import Rational


@dataclass(frozen=True)
class Fit:
    """Arrays over points are shaped (points, outputs, inputs); indices are in the caller's numbering."""

    rational: Rational
    modes: list[Mode]
    test_points: Complex
    band: Real
    noise: NoiseKind
    sigma: Real  # (outputs, inputs) when estimated
    noise_level: Real  # the standard deviation of each part of each value; infinite at outliers
    rms_error: float
    chi_square: float
    outliers: Index
    verdict: Verdict
    message: str
    notices: tuple[Notice, ...]


def fit_sweep(s: Complex, values: Complex, options: FitOptions, test_points: Complex | None = None) -> Fit:
    """`s` is in rad/s, in any order; `values` is shaped (samples, outputs, inputs)."""
    task, units = prepare(s, values, options)
    shape = values.shape[1], values.shape[2]
    test_points = across_band(s) if test_points is None else test_points
    with np.errstate(all="ignore"):
        found = search(task)
        free, scale = found.solution, found.weighting.entry_scale * units.value
        observed = free.misfit / free.freedom
        trusted = task.sigma is not None and not above_stated_noise(free)
        variance = 1.0 if trusted else max(1.0, observed)
        solution, uncertainty = lower_ranks(free, shape, variance)
        freedom = 1e9 if trusted else free.freedom
        radius = band(
            free, solution, uncertainty, test_points / units.s, variance, freedom, options.confidence
        )

        problem, kept = solution.problem, solution.problem.kept
        error = rms(((problem.values - solution.fitted) * scale)[:, kept])
        judgement = judge(task, found, error / (rms((problem.values * scale)[:, kept]) or 1.0))

    # Only the part of the misfit that changes from one sample to the next counts as noise.
    white = 1.0 if is_noise(free) else max(1 - correlation(free), 1e-6)
    used = 1.0 if task.sigma is not None else max(1.0, observed * white)
    level = np.empty((len(s), problem.entries))
    level[units.rows] = np.where(kept, np.sqrt(used) * problem.level * scale, np.inf).T
    sigma = (
        np.sqrt(used)
        * found.weighting.sigma[0]
        * (scale if found.weighting.kind == "absolute" else scale / units.value)
    )
    return Fit(
        rational=_rational(solution, scale, units, shape),
        modes=modes(uncertainty, variance * dependence(solution), units.s),
        test_points=test_points,
        band=(radius * scale).T.reshape(-1, *shape),
        noise=found.weighting.kind,
        sigma=sigma.reshape(shape),
        noise_level=level.reshape(values.shape),
        rms_error=error,
        chi_square=observed / used,
        outliers=np.sort(units.rows[~kept]),
        verdict=judgement.verdict,
        message=judgement.message,
        notices=judgement.notices,
    )


def _rational(solution: Solution, scale: Real, units: Units, shape: tuple[int, int]) -> Rational:
    terms, coefficients = solution.terms, solution.coefficients * scale
    poles, residues = [], []
    for k in np.argsort(np.abs(terms.poles)):
        pole, residue = terms.poles[k], terms.residues(coefficients)[:, k]
        poles += [pole, pole.conjugate()] if pole.imag else [pole]
        residues += [residue, residue.conj()] if pole.imag else [residue]
    return Rational(
        np.array(poles, complex) * units.s,
        np.array(residues, complex).reshape(-1, *shape) * units.s,
        coefficients[:, terms.order].reshape(shape) if terms.constant else np.zeros(shape),
        coefficients[:, -1].reshape(shape) / units.s if terms.slope else np.zeros(shape),
        terms.delay / units.s,
    )
