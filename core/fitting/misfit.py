"""Where a fit misses the data, entry by entry and along the band."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import TWO_PI, Complex, Mask, Real
from loewner.core.noise.smoothing import local_mean, local_median

# Errors are shares of the data, beyond its noise.
USABLE = 0.05  # in each entry
LOST_ENTRY = 0.1
LOST_PART = 0.3  # over a few samples

_SPAN = 5  # samples over which an error is averaged: enough to tame noise, few enough to show a sharp mode
_SURROUNDINGS = 0.2  # of the sweep: an error counts against the response over that much, so that a null is no loss
_BEYOND_NOISE = 9.0  # times the noise's power over a span. Measured noise has heavy tails, and reaches 6
_NEAR_ZERO = 0.01  # of a sweep that starts at 0 Hz
_CLEAR = 100.0  # times the noise's power: data that stands clear of it


@dataclass(frozen=True)
class Worst:
    """Where the model is furthest from data that stands clear of its noise."""

    entry: tuple[int, int]  # output and input, from 0
    low_hz: float
    high_hz: float
    relative_error: float


@dataclass(frozen=True)
class Misfit:
    """Arrays are shaped (outputs, inputs), and errors are shares of the data."""

    by_entry: Real
    beyond_noise: Real  # the part of that which noise does not explain
    worst: Worst
    worst_is_noise: bool
    weighted: float  # with each value in units of its noise, so that a few loud samples do not decide

    @property
    def worst_entry(self) -> tuple[int, int]:
        return divmod(int(np.argmax(self.beyond_noise)), len(self.beyond_noise.T))

    @property
    def loses_a_part(self) -> bool:
        return not self.worst_is_noise and self.worst.relative_error > LOST_PART

    @classmethod
    def of(cls, s: Complex, values: Complex, fitted: Complex, noise: Real, shape: tuple[int, int]) -> "Misfit":
        """`s` is in rad/s and rising, without outliers; the other arrays are shaped (entries, samples)."""
        error, signal = np.abs(values - fitted) ** 2, np.abs(values) ** 2
        near, own, floor, excess = local_mean(np.array([error, signal, 2 * noise**2, error / (2 * noise**2)]), _SPAN)
        around = np.maximum(own, local_median(signal, max(2 * _SPAN, int(_SURROUNDINGS * len(s))))) + 1e-300
        real = excess > _BEYOND_NOISE
        if abs(s[0]) < 2 * abs(s[1] - s[0]):  # what an FFT analyser gives just above 0 Hz is seldom a measurement
            real[:, : int(_NEAR_ZERO * len(s))] = False
        shown = real if real.any() else around > _CLEAR * floor
        shares = np.sqrt(near / around) * (shown if shown.any() else 1)
        entry, sample = map(int, np.unravel_index(np.argmax(shares), shares.shape))
        low, high = stretch(shares[entry] >= shares[entry, sample] / 2, sample)
        hz = np.abs(s[[low, high]]) / TWO_PI
        total = signal.sum(axis=1) + 1e-300
        return cls(
            by_entry=np.sqrt(error.sum(axis=1) / total).reshape(shape),
            beyond_noise=np.sqrt(np.sum(error * real, axis=1) / total).reshape(shape),
            worst=Worst(divmod(entry, shape[1]), float(hz[0]), float(hz[1]), float(shares[entry, sample])),
            worst_is_noise=not real.any(),
            weighted=float(np.sqrt(np.sum(error / noise**2) / (np.sum(signal / noise**2) or 1.0))),
        )


def stretch(high: Mask, sample: int) -> tuple[int, int]:
    """The first and last of the samples around `sample` that are high, across gaps shorter than a span."""
    at = np.flatnonzero(high)
    run = np.cumsum(np.diff(at, prepend=at[0]) > _SPAN)
    at = at[run == run[np.searchsorted(at, sample)]]
    return int(at[0]), int(at[-1])
