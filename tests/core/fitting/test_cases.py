"""Cases of the kind that break other fitters, each with its right answer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.calls import W, array, ask, codes, noisy, refusal, resonator, response_of, sweep

exact_or_noisy = pytest.mark.parametrize("sigma", [0, 0.007])


def fit(s, values, **options):
    return ask("fit", **sweep(s, values), **options)


def test_a_noisy_resonance_with_nothing_given():
    answer = fit(W, noisy(resonator(W)))
    assert (answer["order"], answer["stable"], answer["quality"]["verdict"]) == (2, True, "at_noise_level")
    assert (answer["noise"]["kind"], answer["noise"]["estimated"], answer["warnings"]) == ("relative", True, [])
    assert_allclose(answer["noise"]["sigma"], 0.007, rtol=0.3)


@pytest.mark.slow
def test_the_interval_on_q_covers_as_it_claims():
    answers = [fit(W, noisy(resonator(W), seed=seed)) for seed in range(200)]
    modes = [min(answer["modes"], key=lambda m: abs(2 * np.pi * m["frequency_hz"] - 1)) for answer in answers]
    assert np.mean([answer["order"] == 2 for answer in answers]) >= 0.97
    assert_allclose(np.median([mode["q_std"] for mode in modes]), 0.019, rtol=0.1)
    for name, truth in (("q", 5), ("damping", 0.1), ("frequency_hz", 0.5 / np.pi)):
        assert 0.91 <= np.mean([abs(mode[name] - truth) < 2 * mode[f"{name}_std"] for mode in modes]) <= 0.99


def test_an_impedance_over_four_decades():
    def impedance(s):
        return 10 + 100 / (1 + 1e-4 * s) + 1e5 / (1 + s)

    s = 2j * np.pi * np.geomspace(1e5, 1e-2, 71)
    answer = fit(s, noisy(impedance(s)))
    assert_allclose([*array(answer["poles"]), answer["constant"]], [-1, -1e4, 10], rtol=0.02)
    assert_allclose(array(answer["response"]), impedance(array(answer["test_points"])), rtol=0.01)


@exact_or_noisy
def test_an_unstable_system(sigma):
    values = noisy(1 / (W - 1), sigma)
    free, forced = fit(W, values, stable=False), fit(W, values)
    assert_allclose(array(free["poles"]), [1], rtol=0.01)
    assert (free["stable"], forced["stable"], forced["quality"]["verdict"]) == (False, True, "not_stable")
    assert "data_not_stable" in codes(forced)


@exact_or_noisy
@pytest.mark.parametrize("values", [1 / (W + 1), resonator(W), np.exp(-2 * W) / (W + 3)])
def test_a_reversed_sign(values, sigma):
    answer = fit(W, noisy(values.conj(), sigma))
    assert answer["quality"]["verdict"] == "sign_reversed"
    assert "sign_may_be_reversed" in codes(answer)


@pytest.mark.parametrize(("count", "options", "largest"), [(5, {"order": 10}, 4), (1, {}, 0), (0, {}, 0)])
def test_too_few_samples(count, options, largest):
    problem = refusal("fit", **sweep(W[:count], resonator(W[:count])), **options)
    assert f"largest order possible is {largest}" in problem["detail"]


def test_a_row_at_zero_hertz():
    s = 1j * np.arange(6)
    answer = fit(s, 1 / (s + 1), test_points={"hz": [0]})
    assert_allclose([array(answer["poles"]), array(answer["response"])], [[-1], [1]], rtol=1e-10)


def test_a_bad_row_at_zero_hertz():
    answer = fit(np.append(W, 0), np.append(noisy(1 / (W + 1)), 0.9))
    assert_allclose(array(answer["poles"]), [-1], rtol=0.01)
    assert answer["quality"]["outliers"] == [60]


def test_a_repeated_frequency_uses_both_samples():
    s = 1j * np.array([1, 2, 3, 3, 4, 5])
    answer = fit(s, np.array([1, 1, 1.01, 0.99, 1, 1]) / (s + 1))
    assert "repeated_frequency" in codes(answer)
    assert answer["quality"]["outliers"] == []
    assert_allclose(array(answer["poles"]), [-1], rtol=5e-4)


@exact_or_noisy
def test_a_delay_is_split_off(sigma):
    s = 2j * np.pi * np.linspace(1e7, 1e10, 401)
    values = np.exp(-5e-9 * s) / (1 + s / (2 * np.pi * 3e9))
    answer = fit(s, noisy(values, sigma))
    assert answer["order"] == 1
    assert_allclose(answer["model"]["delay"], 5e-9, rtol=1e-3)
    assert_allclose(response_of(answer["model"], s)[:, 0, 0], values, rtol=0.005)
    assert fit(s, noisy(values, sigma), delay=5e-9)["order"] == 1


def test_a_passivity_violation_between_samples():
    s = 1j * np.delete(np.arange(1, 21) / 10, 9)
    values = 0.102 * s / (s * s + 0.1 * s + 1)
    passivity = fit(s, values, quantity="S")["passivity"]
    (band,) = passivity["violations"]
    assert passivity["passive"] is False
    assert_allclose([2 * np.pi * band["low_hz"], 2 * np.pi * band["high_hz"], band["peak"]], [0.99, 1.01, 1.02], 1e-4)

    mended = fit(s, values, quantity="S", enforce_passivity=True, test_points={"rad_s": [1.0]})
    assert (mended["passivity"]["passive"], mended["passivity"]["enforced"]) == (True, True)
    assert np.abs(response_of(mended["model"], 1j * np.linspace(0, 3, 3001))).max() <= 1
    assert abs(array(mended["response"])[0] - 1.02) <= mended["band"][0]
    assert mended["quality"]["verdict"] != "at_noise_level"


@exact_or_noisy
@pytest.mark.parametrize("slope", [0, 0.5])
def test_constant_and_rising_terms(slope, sigma):
    values = 2 + slope * W + 1 / (W + 1)
    answer = fit(W, noisy(values, sigma))
    assert_allclose([*array(answer["poles"]), answer["constant"], answer["slope"]], [-1, 2, slope], rtol=0.03)
    assert_allclose(response_of(answer["model"], W)[:, 0, 0], values, rtol=0.01)


@pytest.mark.parametrize("shape", [(1, 3), (3, 1)])
def test_rows_and_columns(shape):
    values = (1 / (W[:, None] + [1, 2, 3])).reshape(-1, *shape)
    answer = fit(W, values)
    assert (answer["order"], answer["model"]["order"], answer["model"]["real"]) == (3, 3, True)
    assert array(answer["residues"]).shape == (3, *shape)
    assert array(answer["band"]).shape == array(answer["response"]).shape == (200, *shape)
    assert_allclose(response_of(answer["model"], W), values, rtol=1e-10)


def test_a_constant_sent_as_integers():
    answer = ask("fit", points={"hz": list(range(1, 21))}, values=[[5, 0]] * 20)
    assert (answer["order"], answer["modes"]) == (0, [])
    assert_allclose(answer["constant"], 5)
    assert_allclose(ask("evaluate", model=answer["model"], points={"hz": [7]})["response"]["re"], [5])


@exact_or_noisy
def test_a_pole_at_zero(sigma):
    answer = fit(W, noisy(1 / W + 1 / (W + 1), sigma))
    assert_allclose(array(answer["poles"]), [0, -1], rtol=0.02)
    assert "pole_at_zero" in codes(answer)


@pytest.mark.parametrize(("rate", "size"), [(1e9, 1), (1, 1e-12)])
def test_scale_changes_nothing_else(rate, size):
    values = noisy(resonator(W) + 2)
    base, scaled = fit(W, values), fit(W * rate, values * size)
    assert scaled["quality"]["verdict"] == base["quality"]["verdict"]
    assert_allclose(array(scaled["poles"]), rate * array(base["poles"]), rtol=1e-6)
    assert_allclose(scaled["band"], size * array(base["band"]), rtol=1e-4)


def test_a_sharp_band_pass_at_gigahertz_keeps_its_peak():
    centre = 2 * np.pi * 1.2345e9
    s = 1j * centre * np.linspace(0.99, 1.01, 200)
    answer = fit(s, (s * centre / 1000) / (s * s + s * centre / 1000 + centre**2))
    assert_allclose(answer["modes"][0]["q"], 1000, rtol=1e-8)
    assert_allclose(ask("evaluate", model=answer["model"], points={"hz": [1.2345e9]})["response"]["re"], [1], 1e-8)
