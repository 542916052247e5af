"""A jump is found, and what only looks like one is not."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.core.noise.jumps import find_jumps
from tests.support.sweeps import noise

S, AT = 1j * np.linspace(1, 2, 300), np.arange(300)


def jumps(s, values):
    values = (values + 1e-4 * noise(np.random.default_rng(0), len(s)))[None]
    return find_jumps(s, values, abs(values), np.full(values.shape, 1e-4))


def test_a_step_in_gain():
    (jump,) = jumps(S, np.where(AT < 120, 1, 1.02) / S)
    assert jump.sample == 120
    assert_allclose(jump.size, 0.02, rtol=0.05)


@pytest.mark.parametrize("place", np.linspace(1.5, 1.503, 7))
def test_a_sharp_resonance_is_no_jump(place):
    assert jumps(S, 1 / S + 1e-3 / (S + 1e-5 - 1j * place)) == []


def test_nor_is_a_glitch_or_a_gap_in_the_frequencies():
    assert jumps(S, 1 / S + (AT == 99)) == []
    assert jumps(S + 1j * (AT > 150), 1 / (S + 1j * (AT > 150))) == []
