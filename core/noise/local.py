"""The noise of a sweep before any fit, by the local rational method.

In each short window a quadratic over a quadratic is fitted, and what it leaves is noise. Unlike differences or
local polynomials, it follows a resonance that is narrower than the step. Where the response has more detail than
that, the level comes out too high, and never too low.
"""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Complex, Index, Real, blocks

WINDOW = 11  # samples: five go to the coefficients, and six are left to judge by
_REWEIGHTINGS = 2  # with the denominator; more change the level by under 1%
_MOST_WINDOWS = 12_000  # over all entries; a larger sweep is probed at wider strides
_STRIDE = 3


@dataclass(frozen=True)
class Windows:
    """Arrays are shaped (entries, windows)."""

    centres: Index
    variance: Real  # of each part
    size: Real  # the response's typical magnitude
    worth: float  # the independent samples that each window adds

    def level(self, count: int) -> Real:
        """At each of the sweep's samples."""
        return np.sqrt([np.interp(np.arange(count), self.centres, row) for row in self.variance])


def probe(s: Complex, values: Complex, samples: Index) -> Windows:
    """`values` is shaped (entries, samples), by rising frequency. Only `samples` count: a window at least."""
    last = len(samples) - WINDOW
    count = min(-(-last // _STRIDE), max(_MOST_WINDOWS // len(values), 40)) + 1
    at = samples[np.linspace(0, last, count).round().astype(int)[:, None] + np.arange(WINDOW)]
    variance = np.concatenate([leftover(s[at], values[run][:, at]) for run in blocks(len(values), at.size, 2**16)])
    worth = min(last / max(count - 1, 1) or WINDOW, WINDOW) * (WINDOW - 5) / WINDOW
    return Windows(at[:, WINDOW // 2], variance, np.sort(np.abs(values[:, at]))[..., WINDOW // 2], worth)


def leftover(s: Complex, y: Complex) -> Real:
    """The variance left in each window, whose samples lie along the last axis."""
    x = (s - s.mean(axis=-1, keepdims=True)) * -1j
    x = x / (np.abs(x).max(axis=-1, keepdims=True) + 1e-300)
    unit = np.abs(y).max(axis=-1, keepdims=True) + 1e-150
    y = y / unit
    columns = np.array(np.broadcast_arrays(1, x, x * x, y * x, y * x * x, y))
    weight = np.ones(y.shape)
    for _ in range(_REWEIGHTINGS + 1):
        left, (linear, square) = _least_squares(columns * weight)
        denominator = np.abs(1 - (linear + square * x) * x) + 1e-9
        error, weight = np.abs(left) / (weight * denominator), 1 / denominator
    return np.asarray(np.sum((error * unit) ** 2, axis=-1) / (2 * (y.shape[-1] - len(columns) + 1)))


def _least_squares(columns: Complex) -> tuple[Complex, tuple[Complex, Complex]]:
    """What the others leave of the last column, and the last two coefficients. Gram–Schmidt, on all windows at once."""
    shares = []
    for k in range(len(columns) - 1):
        products = np.vecdot(columns[k], columns[k:])[..., None]
        shares.append(products[1:] / (products[0].real + 1e-28))
        columns[k + 1 :] -= shares[-1] * columns[k]
    square = shares[-1][0]
    return columns[-1], (shares[-2][1] - shares[-2][0] * square, square)
