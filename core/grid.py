"""Frequency grids."""

import numpy as np

from loewner.core.arrays import Complex, Index, Real

_TEST_POINTS = 200  # enough to draw a curve
_MOSTLY_NEGATIVE = 1.5  # a sweep that reaches this much further below 0 Hz than above is taken to lie below


def is_logarithmic(omega: Real) -> bool:
    """Whether positive frequencies are spaced more like a log sweep than a linear one."""
    low, middle, high = np.quantile(omega, [0, 0.5, 1])
    return bool(middle < (np.sqrt(low * high) + (low + high) / 2) / 2) or len(omega) < 3


def across_band(s: Complex, count: int = _TEST_POINTS) -> Complex:
    """Points on the imaginary axis across the sampled band, log or linear as the samples are."""
    sign = -1 if -s.imag.min(initial=0) > _MOSTLY_NEGATIVE * s.imag.max(initial=0) else 1
    omega = np.unique(sign * s.imag[sign * s.imag > 0])
    if len(omega) < 2:
        omega = np.unique(np.abs(s[s != 0]))
    if not len(omega):
        return np.zeros(count, complex)
    space = np.geomspace if is_logarithmic(omega) else np.linspace
    return np.asarray(sign * 1j * space(omega[0], omega[-1], count))


def spread(total: int, count: int) -> Index:
    """At most `count` indices, spread evenly over range(total), both ends included."""
    return np.unique(np.linspace(0, total - 1, min(total, count)).round().astype(int))
