"""The two noise models. `sigma` is the standard deviation of the real and of the imaginary part, each."""

from typing import Literal, TypeAlias

import numpy as np

from loewner.core.arrays import Complex, Real

NoiseKind: TypeAlias = Literal["relative", "absolute"]


def noise_scale(values: Complex, kind: NoiseKind) -> Real:
    """What sigma multiplies at each value."""
    return np.abs(values) if kind == "relative" else np.ones(values.shape)


def add_noise(values: Complex, sigma: float, kind: NoiseKind, rng: np.random.Generator) -> Complex:
    draw = rng.standard_normal(values.shape) + 1j * rng.standard_normal(values.shape)
    return np.asarray(values + sigma * draw * (values if kind == "relative" else 1))
