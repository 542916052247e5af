"""A compressed sweep gives the same fit."""

import numpy as np
from numpy.testing import assert_allclose

from loewner.core.fitting.compression import compressed
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.projection import project
from loewner.core.fitting.terms import Terms
from tests.support.sweeps import noise


def test_the_coefficients_and_the_misfit_stay():
    s, poles = 1j * np.linspace(0.01, 1, 5000), np.array([-0.01 + 0.3j, -1e-4 + 0.7j])
    terms, level = Terms().with_poles(poles), np.full((1, 5000), 1e-2)
    values = np.array([[1, 0.01, 2, 0, 3], [0, 0.02, 1, 0, 1]]) @ terms.basis(s) + level * noise(
        np.random.default_rng(0), (2, 5000)
    )
    whole = Problem(s, values, level, np.ones((2, 1)), np.arange(5000) != 1000)
    light = compressed(whole, poles, np.repeat(level, 2, axis=0))
    assert len(light.s) < 400
    assert (light.count, light.outliers) == (whole.count, 1)
    fits = [project(problem, terms, 1.0) for problem in (light, whole)]
    assert_allclose(fits[0].coefficients, fits[1].coefficients, atol=1e-6)
    assert_allclose(fits[0].misfit, fits[1].misfit, rtol=2e-3)
