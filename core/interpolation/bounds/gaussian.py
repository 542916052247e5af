"""How far Gaussian noise reaches, when its level is stated and when it is only estimated."""

import numpy as np
from scipy.special import chdtri, fdtri

from loewner.core.arrays import Complex, Real

_FIXED_POINT_STEPS = 3  # each gains a digit


def radius(dimensions: int, risk: float, freedom: float = np.inf) -> float:
    """The length, in units of sigma, that noise in so many real dimensions exceeds with probability `risk`.

    `freedom` counts the degrees of freedom behind an estimate of sigma, and is infinite for a stated one.
    """
    if np.isinf(freedom):
        return float(np.sqrt(chdtri(dimensions, risk)))
    return float(np.sqrt(dimensions / fdtri(freedom, dimensions, risk)))


def spread_of(rows: Complex) -> Real:
    """For the error `rows @ g` with g real and standard normal: its standard deviation in the worst direction."""
    return spread_from(np.vecdot(rows, rows).real, np.sum(rows * rows, axis=-1))


def spread_from(power: Real, square: Complex) -> Real:
    """The same, from the means of |error|² and of error²."""
    return np.asarray(np.sqrt((np.maximum(power, 0) + np.abs(square)) / 2))


def radius_along(rows: Complex, risk: float, freedom: float = np.inf) -> float:
    """The multiple of its spread that the error stays under all along a curve, but with probability `risk`.

    `rows` give the error at close points of the curve. Rice's formula counts how often the error rises through
    the radius, from how fast the rows turn.
    """
    unit = np.nan_to_num(rows / spread_of(rows)[:, None], posinf=0, neginf=0)
    turn = np.exp(1j * np.angle(np.vecdot(unit[1:], unit[:-1])))  # a common phase does not change the size
    length = float(spread_of(unit[1:] * turn[:, None] - unit[:-1]).sum())
    size = radius(2, risk, freedom)
    for _ in range(_FIXED_POINT_STEPS):
        size = radius(2, risk / (1 + length * size / np.sqrt(2 * np.pi)), freedom)
    return size
