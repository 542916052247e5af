from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from loewner.core.arrays import rms
from loewner.core.passivity import cuts, enforce_passivity
from tests.support.rationals import lossless, random_rational, rational, resonance, swept_excess

S = 1j * np.geomspace(0.1, 30, 200)


def repair(system, quantity, s=S, level=1e-3, **options):
    rng, exact = np.random.default_rng(0), system(s)
    level = np.broadcast_to(level, exact.shape)
    values = exact + np.where(level < np.inf, level, 100) * (rng.standard_normal((*exact.shape, 2)) @ [1, 1j])
    return enforce_passivity(system, quantity, s, values, level, **options)


def passive(result, quantity):
    """The repaired model, once a sweep of its own agrees that it is passive."""
    assert result.changed
    assert result.passivity.passive
    assert (result.rational.poles.real <= 0).all()
    assert swept_excess(result.rational, quantity)[1].max() <= 1e-9
    return result.rational


def codes(result):
    return [notice.code for notice in result.notices]


def scaled(system, factor):
    return replace(system, residues=system.residues * factor, constant=system.constant * factor)


def peaking(system, peak):
    return scaled(system, peak / (1 + swept_excess(system, "S")[1].max()))


@pytest.mark.parametrize("unit", [1.0, 1e9])
def test_a_peak_between_the_samples_is_trimmed(unit):
    system, s = rational([resonance(unit, 10, 1.02)]), 0.1j * unit * np.delete(np.arange(1, 21), 9)
    result = repair(system, "S", s)
    model = passive(result, "S")
    assert np.array_equal(model.poles, system.poles)
    assert rms(model(s) - system(s)) < 1.01 * rms(system(s)) * (1 - 1 / 1.02)  # scaling is best here
    assert codes(result)[0] == "passivity_enforced"


def test_the_change_is_as_small_as_a_general_optimizer_finds():
    system = peaking(rational([resonance(1, 5), resonance(1.5, 8, 0.9)], 0.1), 1.05)
    level = np.geomspace(1e-3, 1e-2, len(S))[:, None, None]
    dense = 1j * np.linspace(0.5, 2, 600)

    def moved(x):
        return rational(
            zip(system.poles[::2], system.residues[::2] + x[:4].view(complex)[:, None, None], strict=True),
            system.constant + x[4],
        )

    def cost(model):
        return rms((model(S) - system(S)) / level) ** 2

    limit = {"type": "ineq", "fun": lambda x: 1 - np.abs(moved(x)(dense).ravel())}
    best = minimize(lambda x: cost(moved(x)), np.zeros(5), method="SLSQP", constraints=limit)
    assert best.success
    assert 0.99 * best.fun < cost(passive(repair(system, "S", level=level), "S")) < 1.03 * best.fun


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("reciprocal", [False, True])
def test_multiports_change_less_than_by_scaling(seed, reciprocal):
    system = random_rational(seed, (3, 3), decades=1)
    if reciprocal:
        system = replace(system, residues=system.residues + system.residues.mT, constant=np.zeros((3, 3)))
    system = peaking(system, 1.04)
    model = passive(repair(system, "S"), "S")
    assert rms(model(S) - system(S)) < 0.7 * rms(system(S)) * (1 - 1 / 1.04)
    assert np.array_equal(model.residues, model.residues.mT) == reciprocal


def test_a_nearly_lossless_network():
    system = lossless(3, 12)
    system = replace(system, constant=system.constant + 1e-3 * np.eye(3, k=1))
    assert rms(passive(repair(system, "S"), "S")(S) - system(S)) < 1e-3


def test_ranks_are_kept_where_that_is_cheap():
    system = peaking(random_rational(1, (3, 3), decades=1, rank=1), 1.005)
    assert passive(repair(system, "S", level=1e-2), "S").realize().order == system.realize().order


def test_a_fit_that_is_wild_outside_its_band():
    system = rational([resonance(1, 5, 0.5), resonance(60, 1e5, 1e3), (-3000, -3e5)], 100.0)
    system = replace(system, residues=system.residues * [[[1]], [[1]], [[1]], [[1]], [[0.9999]]])
    s = S[np.abs(S) < 15]
    fixed, free = (passive(repair(system, "S", s, add_poles=add), "S") for add in (False, True))
    assert np.array_equal(fixed.poles, system.poles)
    assert rms(free(s) - system(s)) < 0.2 * rms(fixed(s) - system(s))
    assert np.abs(np.setdiff1d(free.poles, system.poles)).min() > 15


@pytest.mark.parametrize("gain", [1e-12, 1.0, 1e6])
def test_an_impedance_keeps_its_capacitor_and_inductor(gain):
    lopsided = np.array([[1, 0.501], [0.499, 1]])
    system = rational([(0, gain * lopsided), (-1, gain * np.eye(2))], -1e-3 * gain * np.eye(2), gain * lopsided)
    model = passive(repair(system, "Z", level=1e-2 * np.abs(system(S))), "Z")
    assert_allclose(model(S), system(S), rtol=1e-2)
    assert model.poles[0] == 0
    assert np.array_equal(model.slope, model.slope.T)


@pytest.mark.parametrize(
    ("system", "quantity", "words"),
    [
        (rational([(-1, 0.5), (300, 1)]), "S", "mirrored"),
        (rational([(-1, 0.5), (0, 1e-5)]), "S", "damped"),
        (rational([(-1, 0.5)], slope=1e-4), "S", "term in s removed"),
        (rational([(-1, 0.5)], delay=-1e-3), "S", "delay removed"),
        (rational([(-1, 0.5)], 1.0, delay=1e-4), "Y", "delay removed"),
        (rational([(-1, 0.5)], 1.0, slope=-1e-4), "Z", "made passive"),
        (rational([(-1, 0.5), (0, -1e-4)], 1.0), "Z", "made passive"),
    ],
)
def test_faults_that_residues_alone_cannot_mend(system, quantity, words):
    result = repair(system, quantity)
    assert rms(passive(result, quantity)(S) - system(S)) < 2e-3
    assert words in result.notices[0].message


def test_a_delay_in_s_stays():
    system = rational([resonance(1, 10, 1.02)], delay=3.0)
    assert_allclose(passive(repair(system, "S"), "S")(S), system(S), atol=0.025)


@pytest.mark.parametrize(
    ("system", "quantity"),
    [
        (rational([(-10, [[0, 0], [100, 0]])]), "S"),
        (rational([resonance(1, 20, 3)]), "S"),
        (rational(constant=1.1), "S"),
        (rational([(-1, -2)], 1.0), "Z"),
    ],
)
def test_an_active_device_is_left_alone(system, quantity):
    result = repair(system, quantity)
    assert result.rational is system
    assert (result.changed, result.passivity.passive, codes(result)) == (False, False, ["data_active"])


def test_noise_outliers_and_calibration_do_not_make_a_device_active():
    level = np.full((len(S), 1, 1), 0.2)
    level[::10] = np.inf
    assert_allclose(passive(repair(rational(constant=1.004), "S", level=level), "S").constant, 1, atol=2e-3)


def test_a_passive_model_is_left_alone():
    result = repair(system := rational([(-1, 0.5)]), "S")
    assert result.rational is system
    assert (result.changed, result.passivity.passive, result.notices) == (False, True, ())


def test_a_costly_repair_is_said_to_be():
    assert codes(repair(rational([(1, 0.5)]), "S")) == ["passivity_enforced", "passivity_costly"]


@pytest.mark.parametrize(("quantity", "constant"), [("S", 0.0), ("Z", -1e-4)])
def test_a_search_cut_short_still_ends_passive(quantity, constant, monkeypatch):
    monkeypatch.setattr(cuts, "_MOST_ROUNDS", 1)
    passive(repair(rational([resonance(1, 10, 1.02)], constant), quantity), quantity)


def test_beyond_the_limit_the_fit_is_left_and_not_called_passive():
    system = scaled(random_rational(0, (32, 32), pairs=3), 0.01)
    result = repair(replace(system, slope=1e-6 * np.eye(32)), "S", S[::20])
    assert (result.changed, result.passivity.passive) == (False, False)
    assert codes(result) == ["passivity_not_enforced"]
