"""Error bars: a band around the response, and standard errors on the modes. Estimates, not bounds."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtri

from loewner.core.arrays import TWO_PI, Complex, Real
from loewner.core.fitting.growth import add_poles
from loewner.core.fitting.projection import Solution
from loewner.core.fitting.residuals import correlation, is_noise, local_mean
from loewner.core.fitting.uncertainty import Uncertainty


@dataclass(frozen=True)
class Mode:
    """A pole pair or a real pole. NaN marks what a real pole does not have."""

    frequency_hz: float
    frequency_hz_std: float
    damping: float
    damping_std: float
    q: float
    q_std: float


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
        return (
            np.asarray(flat_factor * (total + uneven) + (round_factor - flat_factor) * (total - uneven)) / 2
        )

    def near(per_sample: Real) -> Real:
        return np.array([np.interp(np.abs(s.imag), problem.s.imag[problem.kept], row) for row in per_sample])

    # Where the residuals are larger than the noise model says, so is the error.
    power = np.abs(solution.residuals[:, problem.kept]) ** 2 / 2
    local = np.maximum(variance, near(local_mean(power, 31)) / 1.6) * dependence(solution)
    squared = local * squared_radius(uncertainty)

    # Dynamics that the noise hides bias the fit. A fit with more poles shows how much there could be.
    extra = min(2 + 2 * (free.terms.order // 6), 6, 2 * (int(free.freedom / (problem.live + 1)) // 8))
    if extra and free.misfit > 0.5 * free.freedom:
        richer = add_poles(free, extra)
        added = local * (squared_radius(Uncertainty.of(richer)) - squared_radius(Uncertainty.of(free)))
        squared += RICH * np.maximum(added, 0) + DIST * np.abs(richer(s) - free(s)) ** 2

    # A misfit that is not noise is an error of the fit or of the instrument, and the data cannot say which.
    if not is_noise(solution):
        misfit = np.abs((problem.values - solution.fitted)[:, problem.kept]) ** 2 / 2
        local_misfit = np.maximum(local_mean(misfit, 5), local_mean(misfit, 21))
        squared += round_factor * min(1.0, 3 * correlation(solution)) * near(local_misfit)
    return np.sqrt(squared)


RICH, DIST = 0.5, 1.0


def dependence(solution: Solution) -> float:
    """How many correlated samples are worth one independent sample."""
    rho = 0.0 if is_noise(solution) else min(correlation(solution), 0.98)
    return (1 + rho) / (1 - rho)


def modes(uncertainty: Uncertainty, variance: float, unit: float) -> list[Mode]:
    """By rising frequency. `unit` is the scale of s, in rad/s."""
    terms, result = uncertainty.terms, []
    for k, pole in enumerate(terms.poles):
        F = np.sqrt(variance) * uncertainty.poles[terms.columns(k)]
        x, y, size = pole.real, pole.imag, abs(pole)
        hz = size * unit / TWO_PI
        if not y:
            hz_std = float(np.linalg.norm(F)) * unit / TWO_PI if x else np.nan
            result.append(Mode(hz, hz_std, -np.sign(x) if x else np.nan, np.nan, np.nan, np.nan))
            continue
        damping = -x / size
        hz_std = float(np.linalg.norm(np.array([x, y]) @ F)) / size * unit / TWO_PI
        damping_std = float(np.linalg.norm(np.array([-y * y, x * y]) @ F)) / size**3
        result.append(Mode(hz, hz_std, damping, damping_std, 0.5 / damping, 0.5 * damping_std / damping**2))
    return sorted(result, key=lambda mode: mode.frequency_hz)
