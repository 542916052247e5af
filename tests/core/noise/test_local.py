"""The noise of a sweep, found with no model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.core.noise.local import probe
from tests.support.sweeps import noise

S = 1j * np.linspace(1, 100, 1000)


@pytest.mark.parametrize("width", [5.0, 0.01])
def test_the_level_is_the_noise_whatever_the_resonance(width):
    values = 1 / (S + width - 50.03j) + 1e-4 * noise(np.random.default_rng(0), 1000)
    level = probe(S, values[None], np.arange(1000)).level(1000)
    assert_allclose(np.sqrt(np.mean(level**2)), 1e-4, rtol=0.1)
    assert level.max() < 5e-4  # where the peak is 300,000 times the noise


def test_exact_data_leaves_only_rounding():
    values = np.array([1 / (S + 3 - 20j) + 2, 0 * S])
    assert probe(S, values, np.arange(1000)).variance.max() < 1e-22
