"""What a fit's residuals look like: how large, where, and whether they are noise."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.special import chdtri

from loewner.core.arrays import Complex, Real, blocks
from loewner.core.fitting.projection import Solution, crowding, outlier_price, parameter_price

RAYLEIGH_MEDIAN = float(np.sqrt(2 * np.log(2)))  # of |noise|, where each part has unit deviation
_BLOCK = 12


def local_median(x: Real, width: int) -> Real:
    return np.array([median_filter(row, min(width, len(row) | 1), mode="mirror") for row in x])


def local_mean(x: Real, width: int) -> Real:
    mean = uniform_filter1d(x, min(width, x.shape[-1]), axis=-1, mode="reflect")
    return np.asarray(np.maximum(mean, 0))  # a running sum can round to just under zero


def correlation(solution: Solution) -> float:
    """Between nearby residuals: about 0 for noise, and near 1 where the fit misses the data."""
    return float(_correlations(solution).max(initial=0))


def is_noise(solution: Solution) -> bool:
    """Whether the residuals could be independent noise, or are too small to matter."""
    rho = _correlations(solution)
    chance = chdtri(2 * len(rho), 1e-4) / solution.problem.count
    return bool(solution.misfit < 0.7 * solution.freedom or np.sum(rho**2) < max(chance, 0.03**2))


def is_even(solution: Solution) -> bool:
    """Whether each entry's residuals are about as large all along the sweep, as they are with the right weights."""
    z = _kept(solution)
    runs = z.shape[1] // _BLOCK
    if runs < 2 or solution.misfit < solution.freedom:
        return True
    power = np.mean(np.abs(z[:, : runs * _BLOCK].reshape(len(z), runs, _BLOCK)) ** 2, axis=2) + 1e-300
    unevenness = np.mean(np.log(power.mean(axis=1, keepdims=True) / power))
    return bool(unevenness < 0.08 + 0.25 / np.sqrt(power.size))  # noise alone gives 0.04


def is_even_noise(solution: Solution) -> bool:
    """Whether the residuals are what the weights say that they should be."""
    return is_noise(solution) and is_even(solution)


def held_out_score(solution: Solution) -> float:
    """Like the score, but from the errors at held-out samples. The poles, which are not refitted, pay a price."""
    problem, terms = solution.problem, solution.terms
    fit = problem.count * np.log(max(_held_out_error(solution), problem.count) / problem.count)
    price = 1.5 * parameter_price(problem) * (terms.order + terms.constant + terms.slope * 3 + 2 * terms.delay_is_free)
    return float(
        fit + price + solution.penalty + crowding(problem, terms) + 2 * outlier_price(problem) * (~problem.kept).sum()
    )


def _held_out_error(solution: Solution) -> float:
    """The sum of squared errors in predicting each sample from the others, with the poles held."""
    problem, terms = solution.problem, solution.terms
    z = (solution.residuals * problem.kept).reshape(problem.weighted.shape)
    total = 0.0
    for run in blocks(len(problem.s), terms.size, 2**16):
        basis = terms.basis(problem.s[run]).view(float)
        for group, inverse in enumerate(solution.inverse):
            x = (inverse.T @ basis).view(complex) * problem.weights[group, run]
            a, b = 1 - np.sum(x.real**2, axis=0), 1 - np.sum(x.imag**2, axis=0)
            c, part = np.sum(x.real * x.imag, axis=0), z[group, :, run]
            squares = (b * part.real + c * part.imag) ** 2 + (c * part.real + a * part.imag) ** 2
            total += float(np.sum(squares / np.maximum(a * b - c * c, 1e-12) ** 2))
    return total


def _kept(solution: Solution) -> Complex:
    z = solution.residuals[:, solution.problem.kept]
    return np.asarray(z[z.any(axis=1)] if z.any() else z)


def _correlations(solution: Solution) -> Real:
    """At the first few lags, beyond what fitting causes: it takes the smooth part out of noise."""
    z = _kept(solution)
    power = np.sum(np.abs(z) ** 2) or 1.0
    rho = np.array([np.vdot(z[:, :-lag], z[:, lag:]) / power for lag in (1, 2, 3)])
    # Fitting can only push the correlation negative, and leaves the delayed half of it turned by any angle.
    allowance = min(1.0, solution.parameters / solution.freedom) * np.where(rho.real > 0, 0.4, 1.0)
    return np.asarray(np.maximum(np.abs(rho) - allowance * (np.abs(rho) < 0.7), 0))
