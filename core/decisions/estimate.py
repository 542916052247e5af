"""One response as a fit or an interpolation knows it: all that a decision needs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from loewner.core.arrays import Complex, Real
from loewner.core.interpolation.bounds.gaussian import radius

_FIRST_POINTS = 24  # across a range, before it is refined
_AROUND_A_POLE = np.tan(np.linspace(-1.3, 1.3, 7))  # in half-widths: even steps round a resonance's circle
_STEP = 0.15  # the most that the response may change from one point to the next, as a share of itself
_REFINEMENTS = 12  # each halves the steps that are too large; a null on the axis would never settle
_MOST_POINTS = 20_000
_WINDOWS = 5, 21  # samples: a missed resonance shows over the first, and ripple or drift over the second
_FALSE_ALARM = 1e-3  # per sweep and window, of taking noise for misfit


@dataclass(frozen=True)
class Estimate:
    """Functions take s in rad/s. `s`, `values` and `level` are the samples and their noise, infinite at outliers."""

    response: Callable[[Complex], Complex]
    poles: Complex
    delay: float
    deviations: Callable[[Complex], Complex]  # rows that give the error from standard normal noise, to first order
    bias: Callable[[Complex], Real]  # a radius for the rest of the error; NaN where nothing can be said
    s: Complex
    values: Complex
    level: Real
    freedom: float  # of the estimate of the noise
    trusted: bool
    rival: "Estimate | None" = None  # a closer model with no guarantee; the gap to it counts as error

    @cached_property
    def band(self) -> tuple[float, float]:
        omega = np.abs(self.s.imag)
        return float(omega.min()), float(omega.max())

    def alone(self) -> "Estimate":
        """With no error to carry along, for figures of the model itself."""
        return replace(self, deviations=lambda s: np.zeros((len(s), 1)), rival=None)

    def grid(self, low: float, high: float, poles: Complex | None = None) -> tuple[Real, Complex]:
        """Rising frequencies in rad/s, so close that nothing happens between them, and the response there."""
        poles = self.poles if poles is None else np.concatenate([self.poles, poles])
        pairs = poles[poles.imag > 0, None]
        omega = np.abs(self.s.imag)
        start = min(low or omega[omega > 0].min(initial=high), high)
        steps = [np.linspace(low, high, _FIRST_POINTS + int(min(2 * abs(self.delay) * (high - low), _MOST_POINTS)))]
        if start and high > 3 * start:
            steps.append(np.geomspace(start, high, _FIRST_POINTS))
        omega = np.concatenate([*steps, (pairs.imag + pairs.real * _AROUND_A_POLE).ravel()])
        omega = np.unique(omega.clip(low, high))
        H = self.response(1j * omega)
        for _ in range(_REFINEMENTS):
            plain = H * np.exp(1j * omega * self.delay)
            coarse = np.flatnonzero(np.abs(np.diff(plain)) > _STEP * np.abs(plain[1:] + plain[:-1]))
            if not len(coarse) or len(omega) > _MOST_POINTS:
                break
            middle = (omega[coarse] + omega[coarse + 1]) / 2
            omega, H = np.insert(omega, coarse + 1, middle), np.insert(H, coarse + 1, self.response(1j * middle))
        return omega, H

    def systematic(self, s: Complex) -> Real:
        """A radius for the error that more averaging would not remove."""
        omega, lone, smooth = self._misfit
        at = np.abs(s.imag)
        # Between two samples the misfit may be that of either.
        above = np.searchsorted(omega, at).clip(1, len(omega) - 1)
        misfit = np.maximum(lone, smooth)
        gap = np.abs(self.rival.response(s) - self.response(s)) if self.rival else 0.0
        return np.asarray(np.maximum(self.bias(s) + gap, np.maximum(misfit[above], misfit[above - 1])))

    @property
    def suspect(self) -> Real:
        """The frequencies at which the misfit peaks, which a grid must not step over."""
        omega, lone, smooth = self._misfit
        misfit = np.maximum(lone, smooth)
        return np.asarray(omega[(misfit > 0) & (misfit >= maximum_filter1d(misfit, 3))])

    @cached_property
    def _misfit(self) -> tuple[Real, Real, Real]:
        """By rising frequency: the misfit at lone samples that noise cannot explain, and that over runs of them."""
        rows = np.argsort(np.abs(self.s.imag))
        s, level = self.s[rows], self.level[rows]
        residual = np.nan_to_num((self.values[rows] - self.response(s)) * np.exp(s * self.delay))
        limit = radius(2, _FALSE_ALARM / len(s), self.freedom)
        stands_out = np.isinf(level) | (np.abs(residual) > limit * level)
        z, level = np.nan_to_num(residual / level), np.where(np.isinf(level), 0, level)
        smooth = np.zeros(len(s))
        for width in _WINDOWS:
            mean = np.abs(uniform_filter1d(z, width, mode="constant"))
            if (mean > limit / np.sqrt(width)).any():  # seen anywhere, it may be anywhere, half hidden by the noise
                smooth = np.maximum(smooth, maximum_filter1d(mean + 2 / np.sqrt(width), width) * level)
        return np.abs(s.imag), np.abs(residual) * stands_out, smooth
