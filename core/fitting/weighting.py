"""Noise levels: the caller's, or the kind that the residuals show."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.optimize import minimize_scalar

from loewner.core.arrays import Complex, Mask, Real
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.residuals import local_mean, local_median
from loewner.core.noise.kinds import NoiseKind

ROUNDING = 1e-13  # relative: data this exact counts as noise-free


@dataclass(frozen=True)
class Weighting:
    """The level is sigma × entry scale, times hypot(the response's magnitude, knee) for relative noise."""

    kind: NoiseKind
    sigma: Real  # per sample: as stated, or else the rounding level times a profile with an rms of 1
    entry_scale: Real  # (entries, 1)
    knee: float = 0.0  # the magnitude under which relative noise gives way to a floor

    def problem(self, template: Problem, values: Complex, size: Real) -> Problem:
        """Entries are divided by their scale, so that under absolute noise they share their weights."""
        level = self.sigma * np.hypot(size, self.knee) if self.kind == "relative" else self.sigma[None]
        return replace(template, values=values / self.entry_scale, level=level)


def magnitude(values: Complex, fitted: Complex | None = None) -> Real:
    """|H| for relative weights, which a dropout or a zero cannot pull down.

    It comes from the fit, since weights from noisy values bias it; but never far from the data, since a
    fit that strays would then excuse itself.
    """
    size = np.abs(values)
    size = np.maximum(size, local_median(size, 3) / 4)
    largest = size.max(axis=1, keepdims=True)
    size = np.maximum(size, 1e-30 * largest + (largest == 0) * (largest.max() or 1.0))
    return size if fitted is None else np.clip(np.abs(fitted), size / 2, 2 * size)


def envelope(values: Complex) -> Real:
    """The magnitude with its nulls filled in."""
    return np.asarray(maximum_filter1d(magnitude(values), 1 + values.shape[1] // 10, axis=1))


def likelier_first(values: Complex) -> tuple[NoiseKind, NoiseKind]:
    """The kinds in the order to try them, from how the data's roughness varies with its magnitude."""
    if len(values) > 4:  # many entries are far quicker to fit with the weights that they then share
        return "absolute", "relative"
    if values.shape[1] >= 12:
        rough = np.abs(np.diff(values, 4, axis=1)) + ROUNDING
        if np.log(rough).var(axis=1).sum() < np.log(rough / magnitude(values)[:, 2:-2]).var(axis=1).sum():
            return "absolute", "relative"
    return "relative", "absolute"


def deviance(error: Real, shape: Real) -> float:
    """Of errors of this size, if their variance follows `shape` with a scale of its own in each entry."""
    live = error.any(axis=1)
    scales = np.mean(error[live] ** 2 / shape[live], axis=1)
    return float(2 * error.shape[1] * np.log(scales).sum() + 2 * np.log(shape[live]).sum())


def likeliest_knee(error: Real, size: Real) -> tuple[float, float]:
    """From the size of the errors and of the response, with the deviance that it gains on both plain kinds."""
    squares = size**2
    seen = squares[error.any(axis=1)]
    limits = np.log([seen.min(), seen.max()]) + np.array([-1, 1])
    best = minimize_scalar(lambda x: deviance(error, squares + np.exp(x)), bounds=limits, options={"xatol": 0.1})
    plain = min(deviance(error, squares), deviance(error, np.ones_like(squares)))
    return float(np.exp(best.x / 2)), plain - float(best.fun)


def profile(residuals: Complex, kept: Mask) -> Real:
    """How the residuals' size varies along the sweep, with an rms of 1."""
    power = np.mean(np.abs(residuals[:, kept]) ** 2, axis=0)
    local = local_mean(power, max(21, len(power) // 40) | 1) + 1e-12 * power.mean()
    return np.asarray(np.sqrt(np.interp(np.arange(len(kept)), np.flatnonzero(kept), local / local.mean())))


def entry_scales(residuals: Complex) -> Real:
    """Each entry's share of the noise, or all 1 where the entries do not clearly differ."""
    each = np.maximum(np.mean(np.abs(residuals) ** 2, axis=1, keepdims=True) / 2, 1.0)
    live = np.asarray(residuals.any(axis=1))
    if not live.any():
        return np.ones(each.shape)
    shares = np.where(live[:, None], each / each[live].mean(), 1.0)
    evidence = -2 * residuals.shape[1] * np.log(shares).sum()
    return np.sqrt(shares) if evidence > 12 * len(each) else np.ones_like(each)
