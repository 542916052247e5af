"""Against figures from 60-digit arithmetic, and against a plain loop over the formulas."""

import json
from pathlib import Path

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.core.interpolation.bounds import assess as assessing
from loewner.core.interpolation.bounds.assess import assess
from loewner.core.interpolation.bounds.lanczos import largest_singular_values
from loewner.core.interpolation.pencil import Pencil
from tests.support.calls import array, ask, noisy
from tests.support.plain import plain_bounds
from tests.support.systems import PENZL, modal, paper_points

CASES = json.loads((Path(__file__).parents[2] / "data" / "reference.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_figures_and_their_nulls(case):
    answer = ask("interpolate", **case["request"])
    assert_allclose(array(answer["response"]), array(case["response"]), rtol=1e-5)
    assert_allclose(answer["condition_number"], case["condition_number"], rtol=1e-5)
    for name, rtol in (("normwise", 1e-5), ("componentwise", 1e-3)):
        for field, expected in case[name].items():
            assert_allclose(array(answer["bounds"][name][field]), array(expected), rtol=rtol)
        assert answer["bounds"][name]["admissible"] == [bound is not None for bound in case[name]["bound"]]


def test_complex_matrices_are_the_papers():
    request = CASES[0]["request"]
    (mu, gamma), (v, w) = (np.split(array(request[key]), 2) for key in ("points", "values"))
    model = ask("interpolate", **request)["model"]
    assert_allclose(array(model["E"]), -(v[:, None] - w) / (mu[:, None] - gamma))
    assert_allclose(array(model["A"]), -((mu * v)[:, None] - gamma * w) / (mu[:, None] - gamma))
    assert_allclose([array(model["B"])[:, 0], array(model["C"])[0]], [v, w])


def noisy_pencil(system, n, shift=0.0):
    s = paper_points(system.band, n) + shift
    values = noisy(system.response(s), 1e-3)
    return Pencil(s[:n], values[:n], s[n:], values[n:])


@pytest.mark.parametrize("noise", ["relative", "absolute"])
@pytest.mark.parametrize(("system", "n", "shift"), [(PENZL, 9, 0), (PENZL, 28, 0), (modal(20, 3), 40, 0.3)])
def test_fast_path_is_never_on_the_unsafe_side(system, n, shift, noise):
    pencil = noisy_pencil(system, n, shift)
    near = pencil.gamma[2] * (1 + np.array([0, 1e-12, 1e-8, 1e-4]))
    s = np.concatenate([1j * np.geomspace(*system.band, 15), near, pencil.mu[:2], [0, 1e3j * system.band[1]]])
    sides = pencil.mu, pencil.v, pencil.gamma, pencil.w
    thresholds = plain_bounds(*sides, s, np.inf, noise == "relative")
    for sigma in (thresholds[2].min() / 2, thresholds[4].min() / 1.5):
        H, kappa, *expected = plain_bounds(*sides, s, sigma, noise == "relative")
        for structured in (True, False):
            found = assess(pencil, s, sigma, noise, structured=structured)
            assert_allclose([found.response, found.condition], [H, kappa], rtol=1e-5)
            ours = [x for bound in (found.normwise, found.componentwise) for x in (bound.threshold, bound.bound)]
            assert_allclose(ours, expected, rtol=2e-3)
            safety = (np.array(ours) / expected - 1) * np.array([-1, 1, -1, 1])[:, None]
            assert not (safety < -100 * kappa * 2e-16 - 1e-9).any()


def test_fast_path_takes_nearly_every_point(monkeypatch):
    taken, dense = [], assessing.Dense
    monkeypatch.setattr(assessing, "Dense", lambda pencil, s: taken.extend(s) or dense(pencil, s))
    assess(noisy_pencil(PENZL, 28), 1j * np.geomspace(*PENZL.band, 200), 1e-11, "relative")
    assert 1 <= len(taken) <= 10  # the first test point is a gamma


def test_fast_path_takes_exact_data_with_a_pole_near_infinity(monkeypatch):
    """A small constant makes L far nearer to singular than sE − A is."""
    system = modal(8, seed=1)
    s = paper_points(system.band, 17)
    values = system.response(s) + 0.01 / (1 + s / 1e13)
    pencil, points = Pencil(s[:17], values[:17], s[17:], values[17:]), 1j * np.geomspace(1.1, 90, 40)
    _, kappa, *expected = plain_bounds(pencil.mu, pencil.v, pencil.gamma, pencil.w, points, 1e-15)
    taken, dense = [], assessing.Dense
    monkeypatch.setattr(assessing, "Dense", lambda pencil, s: taken.extend(s) or dense(pencil, s))
    found = assess(pencil, points, 1e-15, "relative")
    assert len(taken) <= 5
    assert_allclose(
        [found.condition, found.componentwise.threshold, found.componentwise.bound], [kappa, *expected[2:]], rtol=2e-3
    )


@pytest.mark.parametrize("gap", [0.0, 1e-8, 1e-6, 1e-3, 0.5])
@pytest.mark.parametrize("real", [False, True])
def test_lanczos_does_not_stop_under_a_close_second_singular_value(gap, real):
    rng = np.random.default_rng(1)
    squares = rng.permuted(np.tile([1, 1 - gap, *np.linspace(0, 0.4, 38)], (300, 1)), axis=1)
    found = largest_singular_values(lambda x, d: d * x, [squares], 40, real)
    assert np.isfinite(found).mean() > 0.9
    assert not (found < 1 - 1e-13).any()
    assert np.nanmax(found) < 1 + 1e-8


def test_response_over_seven_decades_matches_high_precision():
    s = 1j * np.geomspace(0.1, 1e6, 16)
    pencil = Pencil.of(s, noisy(10 + 100 / (1 + 1e-4 * s) + 1e5 / (1 + s)), np.r_[0:16:2], np.r_[1:16:2], True)
    points = 1j * np.geomspace(0.13, 9e5, 6)
    with mpmath.workdps(60):
        left, right = (
            [(mpmath.mpc(x), mpmath.mpc(z)) for x, z in zip(*side, strict=True)]
            for side in ((pencil.mu, pencil.v), (pencil.gamma, pencil.w))
        )
        expected = []
        for x in points:
            G = mpmath.matrix([[(v * (x - m) + w * (g - x)) / (g - m) for g, w in right] for m, v in left])
            expected.append(complex(mpmath.fdot([w for _, w in right], mpmath.lu_solve(G, [v for _, v in left]))))
    assert_allclose(assess(pencil, points, 1e-9, "relative").response, expected, rtol=1e-8)
