"""Noise is told from errors that neighbours share."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.core.arrays import rms
from loewner.core.noise.whiteness import is_white, unpredictable
from tests.support.sweeps import noise

Z = noise(np.random.default_rng(0), (2, 600))


@pytest.mark.parametrize("turn", [0.01, 1.0, -2.5])
def test_an_echo_is_not_noise_and_the_noise_under_it_is_found(turn):
    rippled = Z + 30 * np.exp(1j * turn * np.arange(600))
    assert is_white(Z, 0)
    assert not is_white(rippled, 0)
    assert_allclose(rms(unpredictable(rippled)), rms(Z), rtol=0.2)
