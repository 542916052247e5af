"""The simplest law that explains how large a sweep's errors are."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from loewner.core.arrays import Index, Real, rms
from loewner.core.grid import is_logarithmic, spread
from loewner.core.noise.kinds import NoiseKind
from loewner.core.noise.smoothing import local_mean, local_median, window_ends

ROUNDING = 1e-13  # relative: data this exact counts as noise-free

# Prices are in deviance, which is −2 log likelihood.
_FLOOR_PRICE = 15.0  # chance gains that much once in ten thousand sweeps
_CAUTION = 4.0  # two standard errors
_ENTRY_PRICE = 12.0  # for each entry's own sigma
_TREND_PRICE = 25.0  # for a level that rises or falls along the sweep
_BENDS_PRICE = 25.0  # for one that does so unevenly, on top of what it loses in predicting each sample from the others
_STRETCH_PRICE = 8.0  # for each independent stretch of such a profile, when fits are compared
_TAIL = 8.0  # times the variance: noise passes it once in 3,000 samples, and what does counts only by its logarithm
_FLOOR_POWERS = (-4, -2)  # of the frequency, in the variance: where an FFT analyser integrated a sensor's signal
_NEARBY = 11  # estimates, the loudest of which limits a trend
_WIDENING = 3  # from one window for the profile to the next
_KNEES = 12  # tried across the response's range, before the best is refined
_ENOUGH = 600  # errors, to find the knee from


@dataclass(frozen=True)
class Law:
    """The level of each part is sigma × profile, times hypot(the response's magnitude, knee) for relative noise."""

    kind: NoiseKind
    sigma: Real  # (entries, 1)
    profile: Real  # per sample, with an rms of 1
    knee: Real | float = 0.0  # the magnitude under which relative noise gives way to a floor; it may slope
    price: float = 0.0

    def level(self, size: Real) -> Real:
        return np.asarray(self.sigma * self.profile * (np.hypot(size, self.knee) if self.kind == "relative" else 1))

    def plain(self, noise: Real, size: Real) -> "Law":
        """The law nearest to `noise`, which is this one's level within limits, with a knee that is one number."""
        if not np.ndim(self.knee) and not np.ptp(self.profile):
            return self
        knee = 0.0 if np.ndim(self.knee) else self.knee
        profile = np.exp(np.log(noise / Law(self.kind, self.sigma, np.ones(1), knee).level(size)).mean(axis=0))
        return Law(self.kind, self.sigma * rms(profile), profile / rms(profile), knee)


def likeliest_law(
    variance: Real, size: Real, at: Index, omega: Real, kind: NoiseKind | None, narrowest: int, worth: float = 1.0
) -> Law:
    """From estimates of the variance at the frequencies `omega[at]`, each as good as `worth` samples.

    `size` is the response's magnitude there. The profile is a mean over `narrowest` estimates at least.
    """
    live, count = variance.any(axis=1), len(omega)
    if not live.any():
        return Law(kind or "relative", np.full((len(size), 1), ROUNDING), np.ones(count))
    squares, omega = size[live] ** 2, np.maximum(omega, omega[omega > 0].min() / 2)
    variance = variance[live] + (0.1 * ROUNDING) ** 2 * squares

    def shape(law: _Candidate) -> Real:
        floor = law.floor if np.ndim(law.floor) == 0 else np.asarray(law.floor)[at]
        return np.asarray((squares + floor if law.kind == "relative" else np.ones(squares.shape)) * law.trend[at])

    def ranked(laws: list[_Candidate]) -> list[_Candidate]:
        costs = _cost(variance, np.array([shape(law) for law in laws]), worth)[1] + [law.price for law in laws]
        return [laws[k] for k in np.argsort(costs, kind="stable")]

    flat = np.ones(count)
    laws = [_Candidate(kind, flat)] if kind else []
    if not kind:
        # Few samples lie in a dip or on a peak. If they cannot tell the kinds apart, take the one that is louder there.
        logs = np.log(squares) - np.log(squares).mean(axis=1, keepdims=True)
        caution = _CAUTION * float(np.tanh(logs.max() + logs.min()))
        laws.append(_Candidate("relative", flat, price=max(-caution, 0)))
        laws.append(_Candidate("absolute", flat, price=max(caution, 0)))
        laws.append(_Candidate("relative", flat, _floor(variance, squares, flat[at]), _FLOOR_PRICE))
    if long := len(at) > narrowest:
        trends = _trends(variance / np.array([shape(law) for law in laws]), at, omega)
        laws += [law._replace(trend=t, price=law.price + _TREND_PRICE) for law, t in zip(laws, trends, strict=True)]
    best = ranked(laws)[0]
    if not kind and best.trend is not flat and not is_logarithmic(omega):
        floors = [omega**power * _floor(variance, squares, omega[at] ** power) for power in _FLOOR_POWERS]
        best = ranked([best, *(_Candidate("relative", flat, floor, _FLOOR_PRICE + 5) for floor in floors)])[0]

    ratios = variance / (shape(best) * _scales(variance, shape(best)[None])[0][0])
    bends, stretches = _bends(ratios, narrowest, worth) if long else (flat[at], 0.0)
    profile = best.trend * np.exp(np.interp(np.arange(count), at, np.log(bends)))
    scales = _cost(variance, (shape(best) * bends)[None], worth)[0][0]
    sigma = np.full((len(size), 1), scales.mean())
    sigma[live] = scales
    return Law(
        best.kind,
        np.maximum(np.sqrt(sigma * profile.mean()), ROUNDING),
        np.sqrt(profile / profile.mean()),
        best.floor**0.5,
        best.price + _STRETCH_PRICE * stretches,
    )


class _Candidate(NamedTuple):
    kind: NoiseKind
    trend: Real  # of the variance
    floor: Real | float = 0.0  # the knee, squared
    price: float = 0.0


def _cost(variance: Real, shapes: Real, worth: float) -> tuple[Real, Real]:
    """For each shape, the entries' factors, which are the same unless they clearly differ, and their deviance."""
    scales, deviance = _scales(variance, shapes)
    if len(variance) == 1:
        return scales, worth * deviance
    common, shared = _scales(variance.reshape(1, -1), shapes.reshape(len(shapes), 1, -1))
    own = worth * deviance + _ENTRY_PRICE * len(variance)
    return np.where((worth * shared < own)[:, None, None], common, scales), np.minimum(worth * shared, own)


def _scales(variance: Real, shapes: Real) -> tuple[Real, Real]:
    """For each shape, the factor on each of its rows that best gives the variance, and the deviance."""
    ratios = variance / shapes
    scales = 1.78 * np.exp(np.log(ratios).mean(axis=-1, keepdims=True))  # noise's mean over its geometric mean
    for _ in range(2):
        scales = np.minimum(ratios, _TAIL * scales).mean(axis=-1, keepdims=True)
    ratios /= scales
    cost = np.minimum(ratios, _TAIL) + _TAIL * np.log(np.maximum(ratios / _TAIL, 1)) + np.log(shapes * scales)
    return scales, 2 * cost.sum(axis=(1, 2))


def _floor(variance: Real, squares: Real, course: Real) -> float:
    """The factor on `course` that is best added to `squares`."""
    some = spread(variance.shape[1], max(_ENOUGH // len(variance), 30))
    variance, squares = variance[:, some] / course[some], squares[:, some] / course[some]
    logs, step = np.linspace(np.log(squares.min()) - 1, np.log(squares.max()) + 1, _KNEES, retstep=True)
    deviance = _scales(variance, squares + np.exp(logs)[:, None, None])[1]
    k = int(np.clip(np.argmin(deviance), 1, _KNEES - 2))
    before, here, after = deviance[k - 1 : k + 2]
    shift = np.clip((before - after) / (2 * max(before + after - 2 * here, 1e-9)), -1, 1)
    return float(np.exp(logs[k] + shift * step))


def _trends(ratios: Real, at: Index, omega: Real) -> Real:
    """For each shape, the power of the frequency times an exponential along the sweep that its ratios follow."""
    columns, logs = np.array([np.linspace(0, 1, len(omega)), np.log(omega)]), np.log(ratios).mean(axis=1)
    columns -= columns[:, at].mean(axis=1, keepdims=True)
    columns /= np.linalg.norm(columns[:, at], axis=1, keepdims=True) + 1e-300
    # On a log sweep, or a narrow one, the two are the same.
    trends = np.linalg.lstsq(columns[:, at].T, logs.T, rcond=0.03)[0].T @ columns
    loudest = maximum_filter1d(logs - logs.mean(axis=1, keepdims=True), _NEARBY, axis=1)
    loudest = loudest[:, np.searchsorted(at, np.arange(len(omega))).clip(max=len(at) - 1)]
    return np.asarray(np.exp(np.minimum(trends, loudest + 1)))  # a power overshoots at the low end


def _bends(ratios: Real, narrowest: int, worth: float) -> tuple[Real, float]:
    """The running mean that best predicts each ratio from the others, if one does clearly, and its stretches."""
    count, entries = ratios.shape[1], len(ratios)
    # Peaks are cut off, since they may be resonances that the fit has yet to find.
    ratios = np.minimum(ratios, _TAIL * local_median(ratios, narrowest)).mean(axis=0)
    best, least = np.ones(count), count * (np.log(ratios.mean()) + 1) - _BENDS_PRICE / (2 * worth * min(entries, 2))
    width, stretches = narrowest, 0.0
    while 2 * width < count:
        mean, low_high = local_mean(ratios, width), window_ends(count, width // 2)
        sizes = low_high[1] - low_high[0]
        others = np.maximum(mean * sizes - ratios, mean) / (sizes - 1)
        if (cost := np.sum(np.log(others) + ratios / others)) < least:
            best, least, stretches = mean, cost, count / width + 3
        width *= _WIDENING
    return best, stretches
