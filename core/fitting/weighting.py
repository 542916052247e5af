"""Noise levels: the caller's, or the kind that the residuals show."""

from dataclasses import dataclass, replace

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.projection import Solution, parameter_price
from loewner.core.fitting.residuals import local_median
from loewner.core.noise import NoiseKind

ROUNDING = 1e-13  # relative: data this exact counts as noise-free


@dataclass(frozen=True)
class Weighting:
    """The level is sigma × entry scale, times the response's magnitude for relative noise."""

    kind: NoiseKind
    sigma: Real  # per sample
    entry_scale: Real  # (entries, 1)

    def problem(self, template: Problem, values: Complex, magnitude: Real) -> Problem:
        """Entries are divided by their scale, so that under absolute noise they share their weights."""
        level = self.sigma * magnitude if self.kind == "relative" else self.sigma[None]
        return replace(template, values=values / self.entry_scale, level=level)


def data_magnitude(values: Complex) -> Real:
    """A first guess at |H|, which a dropout or a zero cannot pull down."""
    size = np.abs(values)
    return _floored(np.maximum(size, local_median(size, 5) / 2))


def model_magnitude(solution: Solution) -> Real:
    """|H| from the fit, since weights from noisy values bias it. Never under the misfit nearby."""
    misfit = local_median(np.abs(solution.problem.values - solution.fitted), 7)
    return _floored(np.hypot(np.abs(solution.fitted), misfit))


def _floored(size: Real) -> Real:
    padded = np.pad(size, ((0, 0), (1, 1)), mode="reflect")
    size = np.maximum(size, 1e-3 * np.minimum(padded[:, :-2], padded[:, 2:]))
    largest = size.max(axis=1, keepdims=True)
    return np.maximum(size, 1e-30 * largest + (largest == 0) * (largest.max() or 1.0))


def roughness(s: Complex, values: Complex) -> Real:
    """A model-free look at the noise: each value's distance from a parabola through its neighbours."""
    if len(s) < 8:
        return np.abs(values)
    third = np.abs(np.diff(values, 3, axis=1)) / np.sqrt(20)
    return np.pad(third, ((0, 0), (1, 2)), mode="edge")


def likeliest(
    errors: Real, magnitude: Real, kinds: tuple[NoiseKind, ...], price: float
) -> tuple[NoiseKind, Real]:
    """The kind of noise, and each entry's share of it, under which these errors are most likely."""
    options = []
    for kind in kinds:
        scale = magnitude if kind == "relative" else np.broadcast_to(1.0, errors.shape)
        floor = ROUNDING * (1 if kind == "relative" else magnitude.max(axis=1, keepdims=True))
        each = np.maximum(np.sqrt(np.mean((errors / scale) ** 2, axis=1, keepdims=True)), floor)
        common = np.full_like(each, np.sqrt(np.mean(each**2)))
        for sigma, extra in ((common, 0.0), (each, 2 * price * (len(each) - 1))):
            options.append((4 * np.sum(np.log(sigma * scale)) + extra, kind, sigma / common))
    return min(options, key=lambda option: option[0])[1:]
