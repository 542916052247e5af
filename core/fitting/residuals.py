"""What a fit's residuals look like: how large, where, and whether they are noise."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from loewner.core.arrays import Complex, Real
from loewner.core.fitting.projection import Solution

RAYLEIGH_MEDIAN = float(np.sqrt(2 * np.log(2)))  # of |noise|, where each part has unit deviation


def local_median(x: Real, width: int) -> Real:
    return np.array([median_filter(row, min(width, len(row) | 1), mode="mirror") for row in x])


def local_mean(x: Real, width: int) -> Real:
    mean = uniform_filter1d(x, min(width, x.shape[-1]), axis=-1, mode="reflect")
    return np.maximum(mean, 0)  # a running sum can round to just under zero


def correlation(solution: Solution) -> float:
    """Between neighbouring residuals: about 0 for noise, and near 1 where the fit misses the data."""
    z = solution.residuals[:, solution.problem.kept]
    return float(abs(np.sum(z[:, 1:] * z[:, :-1].conj()) + _taken(solution) * _power(z) / 2) / _power(z))


def is_noise(solution: Solution) -> bool:
    """Whether the residuals could be independent noise, or are too small to matter."""
    chance = 3.3 / np.sqrt(solution.problem.count / 2)
    return solution.misfit < 0.8 * solution.freedom or correlation(solution) < max(chance, 0.02)


def _taken(solution: Solution) -> float:
    """Fitting takes the smooth part out of noise, which leaves neighbours correlated the other way."""
    return min(1.0, solution.parameters / solution.freedom)


def _power(z: Complex) -> float:
    return float(np.sum(np.abs(z) ** 2)) or 1.0
