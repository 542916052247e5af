"""Planted laws of noise are found again."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.core.noise.law import likeliest_law
from tests.support.sweeps import noise

OMEGA = np.linspace(0.001, 1, 1000)
SIZE = np.array([10 ** (-2 + 1.5 * np.sin(20 * OMEGA)), 10 ** (-2 + np.cos(13 * OMEGA))])
BURST = np.where(abs(OMEGA - 0.5) < 0.1, 10, 1)


@pytest.mark.parametrize(
    ("level", "kind", "plain", "rtol"),
    [
        (1e-3 * SIZE, "relative", True, 0.05),
        (1e-5 + 0 * SIZE, "absolute", True, 0.05),
        ([[1e-5], [1e-4]] + 0 * SIZE, "absolute", True, 0.05),
        (np.hypot(1e-3 * SIZE, 1e-5), "relative", True, 0.15),
        (np.hypot(1e-3 * SIZE, 1e-7 / OMEGA**2), "relative", False, 0.15),
        (1e-3 * SIZE * BURST, "relative", False, 0.35),
    ],
)
def test_a_planted_law(level, kind, plain, rtol):
    variance = abs(level * noise(np.random.default_rng(1), SIZE.shape)) ** 2 / 2
    law = likeliest_law(variance, SIZE, np.arange(1000), OMEGA, None, 21)
    assert law.kind == kind
    assert (np.ptp(law.plain(law.level(SIZE), SIZE).profile) == 0) == plain
    assert np.quantile(abs(law.level(SIZE) / level - 1), 0.9) < rtol


def test_a_few_spikes_do_not_raise_the_level():
    variance = abs(1e-3 * noise(np.random.default_rng(1), (1, 1000))) ** 2 / 2
    variance[0, 100:900:200] *= 1e4
    law = likeliest_law(variance, SIZE[:1], np.arange(1000), OMEGA, None, 21)
    assert_allclose(law.level(SIZE[:1]), 1e-3, rtol=0.1)


@pytest.mark.parametrize(("odd_one", "kind"), [(0.1, "absolute"), (10, "relative")])
def test_where_one_sample_must_tell_the_kind_the_louder_is_taken(odd_one, kind):
    size = np.where(np.arange(20) == 7, odd_one, 1.0)[None]
    variance = np.where(size == 1, 1e-6, 1e-6 * 0.04 * max(odd_one, 1) ** 2)  # about as likely under either
    assert likeliest_law(variance, size, np.arange(20), OMEGA[:20], None, 21).kind == kind
