"""Penzl's benchmark system of order 1006, from which the examples are generated."""

import numpy as np

from loewner.core.arrays import Complex

BAND = (10.0, 1000.0)  # rad/s


def penzl(s: Complex) -> Complex:
    resonances = sum(200 * (s + 1) / ((s + 1) ** 2 + omega**2) for omega in (100, 200, 400))
    return np.asarray(resonances + sum(1 / (s + k) for k in range(1, 1001)))
