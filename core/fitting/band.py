"""The band around a fitted response. It is an estimate, not a bound."""

from dataclasses import replace

import numpy as np
from scipy.special import fdtri

from loewner.core.arrays import Complex, Real
from loewner.core.fitting.growth import add_poles
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.projection import Solution, parameter_price, project
from loewner.core.fitting.pruning import worth
from loewner.core.fitting.residuals import correlation, is_even_noise, is_noise, local_mean
from loewner.core.fitting.uncertainty import Uncertainty


def band(
    free: Solution,
    solution: Solution,
    uncertainty: Uncertainty,
    s: Complex,
    variance: float,
    freedom: float,
    confidence: float,
) -> Real:
    """The radius per entry and point. `free` is the fit before its residues' ranks were lowered."""
    problem = solution.problem
    round_factor, flat_factor = 2 * fdtri(2, freedom, confidence), fdtri(1, freedom, confidence)

    def squared_radius(of: Uncertainty) -> Real:
        total, uneven = of.variance(s)
        return np.asarray((flat_factor * (total + uneven) + (round_factor - flat_factor) * (total - uneven)) / 2)

    # Where the residuals are larger than the noise model says, so is the error.
    power = np.abs(solution.residuals[:, problem.kept]) ** 2 / 2
    usual = variance if is_even_noise(solution) else np.minimum(variance, 2 * power.mean(1)[:, None])
    local = np.maximum(usual, _near(problem, s, local_mean(power, 31)) / 1.6) * dependence(solution)
    squared = local * squared_radius(uncertainty)

    # Dynamics that the noise hides bias the fit. A fit with more poles shows how much there could be.
    pairs = free.terms.pairs
    faint = worth(free)[0][: len(pairs)] < 30 * parameter_price(problem) * (problem.live + 1)
    barely_seen = int(np.sum(faint & (np.abs(pairs.real) < problem.gap(pairs.imag))))
    extra = min(2 + 2 * (free.terms.order // 6), 6, 2 * (int(free.freedom / (problem.live + 1)) // 8))
    if extra and free.misfit > 0.5 * free.freedom:
        richer = _richer(free, extra, may_be_narrow=barely_seen > 0)
        added = local * (squared_radius(Uncertainty.of(richer)) - squared_radius(Uncertainty.of(free)))
        squared += np.maximum(added, 0) + (2 if extra == 2 else 3) * np.abs(richer(s) - free(s)) ** 2

    # Resonances that are barely wide and strong enough to be seen suggest others that are not.
    squared += 0.4 * min(barely_seen, 3) * usual * _near(problem, s, problem.level[:, problem.kept] ** 2)

    # A misfit that is not noise is an error of the fit or of the instrument, and the data cannot say which.
    if not is_noise(solution):
        squared += min(1.0, 3 * correlation(solution)) * misfit_band(solution, s, freedom, confidence) ** 2
    return np.sqrt(squared)


def misfit_band(solution: Solution, s: Complex, freedom: float, confidence: float) -> Real:
    """The radius that holds the data itself, from the misfit at the samples nearby."""
    problem = solution.problem
    misfit = np.abs((problem.values - solution.fitted)[:, problem.kept]) ** 2
    local = np.maximum(local_mean(misfit, 5), local_mean(misfit, 21))
    return np.asarray(np.sqrt(fdtri(2, freedom, confidence) * _near(problem, s, local)))


def _near(problem: Problem, s: Complex, per_sample: Real) -> Real:
    return np.array([np.interp(np.abs(s.imag), problem.s.imag[problem.kept], row) for row in per_sample])


def _richer(fit: Solution, extra: int, may_be_narrow: bool) -> Solution:
    """With more resonances where the residual is largest, and real poles for whatever is smooth."""
    if extra == 2:
        return add_poles(fit, 1)
    problem, omega, terms = fit.problem, fit.problem.omega, add_poles(fit, extra - 2).terms
    if not may_be_narrow:  # a new pole on one sample's noise would only put a spike in the band
        gap = problem.gap(terms.pairs.imag)
        new = np.abs(terms.pairs[:, None] - fit.terms.pairs).min(axis=1, initial=np.inf) > gap / 2
        terms = terms.without(np.flatnonzero(new & (np.abs(terms.pairs.real) < gap)).tolist())
    smooth = -np.geomspace(omega[omega > 0][0] / 2, 2 * omega[-1], 4)
    return project(problem, replace(terms.adding(smooth), constant=True), fit.variance)


def dependence(solution: Solution) -> float:
    """How many correlated samples are worth one independent sample."""
    rho = 0.0 if is_noise(solution) else min(correlation(solution), 0.98)
    return (1 + rho) / (1 - rho)
