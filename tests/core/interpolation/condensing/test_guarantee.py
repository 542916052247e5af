"""The condensed model's bounds, against simulation of the very map that they are for."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.core.fitting.terms import Terms
from loewner.core.interpolation.bounds.correlated import Correlated
from loewner.core.interpolation.bounds.dense import Dense
from loewner.core.interpolation.bounds.gaussian import radius, radius_along, spread_of
from loewner.core.interpolation.condensing.condenser import Condenser
from loewner.core.interpolation.condensing.guarantee import Claim, Guarantee
from loewner.core.interpolation.condensing.layout import Layout
from loewner.core.noise.kinds import add_noise, noise_scale

S = 1j * np.geomspace(0.1, 10, 80)
POINTS = 1j * np.array([0.15, 0.9, 1.0, 2.9, 3.1, 8.0])
POLES = np.array([-0.1 + 1j, -0.2 + 3j, -0.5])


def device(s, poles=POLES):
    pairs = sum(r / (s - p) + np.conj(r) / (s - np.conj(p)) for r, p in zip((0.1j, 0.03), poles[:2], strict=True))
    return (0.3 + pairs + 0.2 / (s - poles[2])) * np.exp(-0.4 * s)


def condenser_for(kind, poles=POLES):
    layout = Layout(Terms(delay=0.4).with_poles(poles), np.zeros(len(poles), bool))
    return Condenser(S, noise_scale(device(S, poles), kind), layout)


def guarantee(condenser, values, sigma, kind):
    return Guarantee(condenser(values), Claim(sigma, kind, 0.99).stating(sigma, values, condenser.level))


def test_exact_samples_give_the_device_and_its_poles():
    condensed = condenser_for("relative")(device(S))
    assert_allclose(condensed.model()(POINTS)[:, 0, 0], device(POINTS), rtol=1e-9)
    assert_allclose(np.sort_complex(condensed.poles[condensed.poles.imag >= 0]), np.sort_complex(POLES), rtol=1e-8)


@pytest.mark.parametrize("kind", ["relative", "absolute"])
@pytest.mark.parametrize(("share", "shift", "tightest"), [(0.02, 0, 1.4), (0.02, 0.01, 1.7), (0.7, 0.01, np.inf)])
def test_the_bound_holds_for_a_pilot_of_another_unit(kind, share, shift, tightest):
    condenser, rng = condenser_for(kind, POLES * (1 + shift)), np.random.default_rng(0)
    exact = guarantee(condenser, device(S), 1e-9, kind).assessment(POINTS)
    sigma, errors, bounds = share * exact.componentwise.worst_threshold, [], []
    for draw in range(600):
        values = add_noise(device(S), sigma, kind, rng)
        errors.append(np.abs(condenser(values)(POINTS) - exact.response))
        if draw < 60:
            bounds.append(guarantee(condenser, values, sigma, kind).assessment(POINTS).componentwise.bound)
    assert np.isfinite(bounds).mean() > 0.8
    assert np.mean(errors[:60] > np.array(bounds)) <= 0.01
    ratio = np.quantile(errors / np.nanmedian(bounds, axis=0), 0.99)
    assert 1 / tightest < ratio < 1


def test_the_remainder_bounds_the_worst_noise_that_it_allows():
    """The noise is put on the sphere that the proof allows, where chance would seldom put it."""
    condenser, rng = condenser_for("absolute"), np.random.default_rng(1)
    noisy = condenser(device(S))
    found = Correlated(noisy.pencil, noisy.poles, F := condenser.F(noisy.points))
    r = 0.6 * found.figures(POINTS, 1.0)[0].min()
    _, first, rest = found.figures(POINTS, r)
    dense = Dense(noisy.pencil, POINTS)
    assert_allclose(first, (dense.a() * dense.b()) @ F, atol=1e-9 * np.abs(first).max())
    shares = []
    for xi in rng.standard_normal((300, F.shape[1])):
        xi *= r / np.linalg.norm(xi)
        exact = type(noisy)(condenser, noisy.g - xi).pencil.response(POINTS)
        shares.append(np.abs(dense.response - exact - first @ xi) / rest)
    assert 0.005 < np.max(shares) < 1


def test_the_threshold_is_the_sigma_at_which_the_bound_ends():
    condenser = condenser_for("relative")
    threshold = guarantee(condenser, device(S), 1e-3, "relative").assessment(POINTS).componentwise.worst_threshold
    under, over = (guarantee(condenser, device(S), k * threshold, "relative").assessment(POINTS) for k in (0.99, 1.01))
    assert under.componentwise.admissible.all()
    assert not over.componentwise.admissible.all()


def test_the_papers_bound_holds_under_its_threshold():
    condenser, rng = condenser_for("relative"), np.random.default_rng(2)
    exact = guarantee(condenser, device(S), 1e-12, "relative").assessment(POINTS)
    sigma = exact.normwise.worst_threshold / 3
    found = guarantee(condenser, add_noise(device(S), sigma, "relative", rng), sigma, "relative").assessment(POINTS)
    assert (np.abs(found.response - exact.response) < found.componentwise.bound).all()
    assert (found.componentwise.bound < found.normwise.bound).all()


@pytest.mark.parametrize("freedom", [5, np.inf])
def test_a_radius_is_exceeded_as_often_as_it_says(freedom):
    rng = np.random.default_rng(3)
    estimates = 1 if np.isinf(freedom) else np.sqrt(rng.chisquare(freedom, 40_000) / freedom)
    lengths = np.linalg.norm(rng.standard_normal((40_000, 3)), axis=1) / estimates
    assert_allclose(np.mean(lengths > radius(3, 0.05, freedom)), 0.05, rtol=0.1)


@pytest.mark.parametrize("terms", [1, 4, 30])
def test_a_radius_holds_along_a_whole_curve(terms):
    waves = np.exp(2j * np.pi * np.outer(np.linspace(0, 1, 300), np.arange(terms)))
    rows = np.hstack([waves, 1j * waves])
    errors = np.abs(rows @ np.random.default_rng(4).standard_normal((2 * terms, 4000))) / spread_of(rows)[:, None]
    assert 0.02 < np.mean(errors.max(axis=0) > radius_along(rows, 0.05)) < 0.06
