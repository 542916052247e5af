"""Accuracy, error bars and verdicts, on systems whose truth is known and on measured files."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.core.arrays import rms
from tests.core.fitting.test_cases import fit
from tests.support import peers
from tests.support.calls import W, array, ask, codes, noisy, refusal, resonator, response_of, sweep
from tests.support.systems import PENZL, modal


def error_and_band(answer, system):
    return np.abs(array(answer["response"]) - system.response(array(answer["test_points"]))), array(answer["band"])


@pytest.mark.parametrize("kind", ["relative", "absolute"])
def test_the_error_is_near_the_floor_and_inside_the_band(kind):
    errors, ratios = [], []
    for seed in range(20, 28):
        system = modal(6, seed)
        s, exact = system.sweep(400)
        answer = fit(s, noisy(exact, 1e-3, seed, kind))
        assert (answer["order"], answer["noise"]["kind"]) == (12, kind)
        error, band = error_and_band(answer, system)
        level = 1e-3 * np.sqrt(2) * (np.abs(array(answer["response"])) if kind == "relative" else 1)
        errors.append(rms(error / level))
        ratios.append(error / band)
    assert np.median(errors) < 1.35 * np.sqrt(25 / 800)
    assert np.mean(np.array(ratios) < 1) > 0.97
    assert np.quantile(ratios, 0.99) > 0.5


def test_exact_data_is_fitted_to_rounding():
    answer = fit(*PENZL.sweep(300))
    assert error_and_band(answer, PENZL)[0].max() < 1e-9
    assert answer["quality"]["verdict"] == "at_noise_level"


@pytest.mark.parametrize("sigma", [0, 1e-3])
@pytest.mark.parametrize("shape", [(2, 2), (3, 4)])
def test_residues_of_rank_one_give_one_state_per_pole(shape, sigma):
    system = modal(4, seed=8, shape=shape)
    s, exact = system.sweep(200)
    answer = fit(s, noisy(exact, sigma))
    assert answer["order"] == answer["model"]["order"] == 8
    error, band = error_and_band(answer, system)
    assert np.mean(error < band) > 0.97
    points = array(answer["test_points"])
    summed = np.tensordot(1 / (points[:, None] - array(answer["poles"])), array(answer["residues"]), 1)
    assert_allclose(response_of(answer["model"], points), summed + answer["constant"], rtol=1e-9)


def test_a_residue_of_full_rank_keeps_its_states():
    answer = fit(W, noisy(resonator(W)[:, None, None] * [[1, 0.2], [0, 0.5]]))
    assert (answer["order"], answer["model"]["order"]) == (2, 4)


def test_entries_with_different_noise_levels():
    system = modal(3, seed=9, shape=(2, 1))
    s, exact = system.sweep(300)
    levels = np.array([[1e-2], [1e-4]])
    answer = fit(s, exact + noisy(0 * exact, 1, kind="absolute") * levels)
    assert_allclose(answer["noise"]["sigma_by_entry"], levels, rtol=0.15)


def test_sigma_per_sample_weights_the_fit():
    sigma = np.where(np.arange(60) % 2, 0.1, 1e-4)
    answer = fit(W[::-1], noisy(resonator(W[::-1]), sigma), sigma=sigma.tolist())
    assert_allclose(answer["modes"][0]["q"], 5, rtol=5e-4)
    assert_allclose(answer["quality"]["chi_square"], 1, atol=0.4)
    assert refusal("fit", **sweep(W, W), sigma=[0.1, 0.2])["errors"][0]["loc"] == ["sigma"]


def test_outliers_are_listed_and_do_not_bend_the_fit():
    system = modal(6, seed=0)
    s, exact = system.sweep(400)
    values = noisy(exact, 1e-3)
    values[[0, 50, 51, 200, 399]] *= [2, 0, 3, 1.02, -1]
    answer = fit(s[::-1], values[::-1])
    assert (answer["order"], answer["quality"]["outliers"]) == (12, [0, 199, 348, 349, 399])
    assert np.mean(np.less(*error_and_band(answer, system))) > 0.95


def test_a_long_sweep_finds_a_mode_that_a_thinned_one_misses():
    s = 1j * np.linspace(0.1, 10, 20_001)
    answer = fit(s, noisy(resonator(s) + 1e-5 / (s * s + 2e-3 * s + 25.03), 1e-3))
    assert_allclose([mode["q"] for mode in answer["modes"]], [5, 2500], rtol=0.1)


@pytest.mark.parametrize("floor", [1e-7, 1e-5, 1e-3])
def test_relative_noise_over_a_floor(floor):
    s = 1j * np.geomspace(0.1, 100, 400)
    exact = resonator(s) / (s + 1)
    values = noisy(noisy(exact, 3e-3), floor, 1, "absolute")
    answer = fit(s, values, test_points={"rad_s": s.imag.tolist()})
    assert (answer["order"], answer["quality"]["verdict"], codes(answer)) == (3, "at_noise_level", {"noise_floor"})
    assert_allclose([answer["noise"]["sigma"], answer["noise"]["floor"]], [3e-3, floor], rtol=0.2)
    assert rms((array(answer["response"]) - exact) / np.hypot(3e-3 * np.abs(exact), floor)) < 0.25
    assert fit(s, values, noise="relative")["noise"]["floor"] is None


@pytest.mark.parametrize("count", [400, 4000])
def test_noise_that_grows_along_a_falling_sweep(count):
    s, exact = (x[::-1] for x in modal(3, seed=7).sweep(count))
    sigma = np.geomspace(1e-4, 1e-2, count)
    answer = fit(s, exact + sigma * (noisy(exact, 1.0) - exact), test_points={"rad_s": s.imag.tolist()})
    assert (answer["order"], answer["quality"]["verdict"], codes(answer)) == (6, "at_noise_level", {"uneven_noise"})
    assert_allclose(answer["noise"]["sigma_by_sample"], sigma, rtol=0.5)
    assert rms((array(answer["response"]) / exact - 1) / sigma) < 2 * np.sqrt(13 / count)


def test_the_band_allows_for_rounding_at_a_repeated_pole():
    answer = fit(W, 1 / W**2)
    assert (np.abs(array(answer["response"]) - 1 / array(answer["test_points"]) ** 2) < answer["band"]).all()


S, H = modal(5, seed=1).sweep(300)


@pytest.mark.parametrize(
    ("values", "options", "verdict"),
    [
        (noisy(H, 1e-2), {"sigma": 1e-2}, "at_noise_level"),
        (noisy(H, 1e-2), {"sigma": 1e-3}, "noisier_than_stated"),
        (noisy(H, 1e-3), {"order": 4}, "order_limit"),
        (noisy(H, 1e-3) * (1 + 0.01 * np.cos(np.arange(300) / 1.5)), {}, "systematic_misfit"),
        (noisy(H, 1e-3) * (1 + 0.01 * np.cos(np.arange(300) / 1.5)), {"order": 14}, "systematic_misfit"),
        (noisy(0 * H, 1, kind="absolute"), {}, "poor_fit"),
        (noisy(H * (S + 20) / (S - 20), 1e-3), {}, "not_stable"),
    ],
)
def test_verdicts(values, options, verdict):
    answer = fit(S, values, **options)
    assert answer["quality"]["verdict"] == verdict
    # Whatever went wrong, the band is not tight around a poor fit.
    if verdict not in ("poor_fit", "not_stable"):
        assert np.mean(np.less(*error_and_band(answer, modal(5, seed=1)))) > 0.9


def test_a_response_that_changes_too_fast_gets_no_tight_band():
    values = np.exp(2j * np.pi * np.random.default_rng(0).random(len(S)))
    answer = fit(S, values, test_points={"rad_s": S.imag.tolist()})
    assert answer["quality"]["verdict"] == "poor_fit"
    assert np.mean(np.abs(array(answer["response"]) - values) < answer["band"]) > 0.97


def test_three_noisy_samples_are_too_few_to_judge():
    assert fit(W[::25], noisy(resonator(W[::25]), 0.05))["quality"]["verdict"] == "too_few_samples"


def test_doubts_are_voiced():
    values = noisy(resonator(W))
    assert codes(fit(W, values, sigma=0.1)) == {"sigma_overstated"}
    assert codes(fit(W, values, test_points={"rad_s": [100]})) == {"extrapolation"}
    forced = fit(W, values, order=7)
    assert forced["order"] == 7
    assert "order_higher_than_supported" in codes(forced)
    assert refusal("fit", **sweep(W, values), enforce_passivity=True)["errors"][0]["loc"] == ["quantity"]


@pytest.mark.parametrize("name", ["ring_slot.s1p", "tx_190ghz.s2p", "bfu520_noise.s2p", "splitter_ep2c.s3p"])
def test_measured_files_hold_up_between_their_samples(name, shared_data):
    s, values = peers.read_touchstone(shared_data / "instruments/touchstone" / name)
    answer = ask("fit", **sweep(s[::2], values[::2]), test_points={"rad_s": s.imag[1::2].tolist()})
    error = np.abs(array(answer["response"]) - values[1::2])
    assert rms(error) < 1.25 * rms(peers.response_of(peers.auto_fit(s[::2], values[::2]), s[1::2]) - values[1::2])
    assert np.mean(error < answer["band"]) > 0.8
