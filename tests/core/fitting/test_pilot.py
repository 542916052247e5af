"""The bare fit that condensing starts from."""

import numpy as np
from numpy.testing import assert_allclose

from loewner.core.fitting.options import FitOptions
from loewner.core.fitting.pilot import Pilot, refit
from loewner.core.fitting.terms import Terms
from loewner.core.noise.kinds import add_noise
from tests.support.systems import modal


def test_a_pilot_is_in_the_callers_order_and_units():
    s, exact = (x[::-1] for x in modal(3, seed=1).sweep(300))
    s, exact = 1e3 * s, 50 * exact
    values = add_noise(exact, 1e-3, "relative", np.random.default_rng(0))
    values[40] *= 2
    pilot = Pilot.of(s, values, FitOptions())
    assert (len(pilot.rational.poles), pilot.noise, pilot.is_noise, pilot.knee) == (6, "relative", True, 0)
    assert_allclose(pilot.rational(s)[:, 0, 0], exact, rtol=2e-3)
    assert_allclose(pilot.sigma, 1e-3, rtol=0.1)
    assert pilot.level[40] == np.inf
    assert_allclose(np.delete(pilot.level / np.abs(exact), 40), pilot.sigma, rtol=0.01)


def test_poles_settle_again_at_any_order():
    system = modal(3, seed=1)
    s, exact = system.sweep(300)
    start = Terms().with_poles(1.02 * system.poles)
    settled = refit(s, exact, 1e-3 * np.abs(exact), start)
    assert_allclose(np.sort(settled.pairs), np.sort(system.poles[system.poles.imag > 0]), rtol=1e-5)
    assert [refit(s, exact, 1e-3 * np.abs(exact), settled, order).order for order in (4, 5, 7)] == [4, 5, 7]
