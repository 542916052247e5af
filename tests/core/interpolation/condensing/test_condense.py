"""Whole sweeps through /v1/interpolate and /v1/study."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.formats.reading import ReadOptions, read_sweep
from tests.support.calls import array, ask, codes, noisy, parts, refusal, response_of, sweep
from tests.support.devices import BAND_PASS, DEVICES, LOW_PASS, NOTCH, TRIPLE_POLE
from tests.support.systems import PENZL, modal

S, H = NOTCH.sweep(101)
REQUEST = sweep(S, noisy(H, 3e-3))


def bound_of(answer):
    return array(answer["bounds"]["componentwise"]["bound"])


def error_of(answer, truth):
    return np.abs(array(answer["response"]) - truth(array(answer["test_points"])))


@pytest.mark.parametrize("device", DEVICES, ids=lambda device: device.name)
def test_a_device_passes_with_no_options(device):
    s, exact = device.sweep(120)
    answer = ask("interpolate", **sweep(s, noisy(exact, 3e-3, seed=5)))
    assert (answer["summary"]["passed"], answer["summary"]["basis"], answer["stable"]) == (True, "simulated", True)
    assert answer["order"] == len(answer["poles"]["re"]) == device.poles
    assert answer["noise"]["estimated"]
    assert_allclose(answer["noise"]["sigma"], 3e-3, rtol=0.15)
    assert answer["misfit"]["samples"] == 120
    assert np.mean(error_of(answer, device.response) < bound_of(answer)) > 0.9
    assert np.median(answer["bounds"]["componentwise"]["relative_bound"]) < 3e-3  # better than one sample
    points = array(answer["test_points"])[::20]
    assert_allclose(response_of(answer["model"], points)[:, 0, 0], array(answer["response"])[::20], rtol=1e-8)


def test_the_condensed_samples_give_the_loewner_part_again():
    s, exact = LOW_PASS.sweep(100)
    answer = ask("interpolate", **sweep(s, noisy(exact, 1e-3)))
    condensed = answer["condensed"]
    assert len(condensed["sigma"]) == 6
    assert_allclose(
        array(condensed["values"]), LOW_PASS.response(array(condensed["points"])), atol=4 * max(condensed["sigma"])
    )
    samples = {"points": condensed["points"], "values": condensed["values"], "partition": answer["partition"]}
    again = ask("interpolate", **samples, sigma=1e-9, test_points=answer["test_points"])
    assert_allclose(array(again["response"]), array(answer["response"]), rtol=1e-8)
    assert_allclose(again["condition_number"], answer["condition_number"], rtol=1e-6)


@pytest.mark.parametrize("exact", [False, True])
def test_a_plain_line_needs_no_pole(exact):
    s = 1j * np.linspace(0.1, 10, 101)
    answer = ask("interpolate", **sweep(s, noisy(0.8 * np.exp(-2 * s), 1e-3 * (not exact))))
    assert (answer["summary"]["passed"], answer["order"], answer["partition"]) == (True, 0, {"left": [], "right": []})
    assert_allclose(answer["model"]["delay"], 2, rtol=1e-4)
    assert (error_of(answer, lambda s: 0.8 * np.exp(-2 * s)) < bound_of(answer)).all()


def test_exact_data_passes():
    answer = ask("interpolate", **sweep(*modal(4, seed=1).sweep(200)))
    assert (answer["summary"]["passed"], answer["order"]) == (True, 8)
    assert answer["misfit"]["relative_rms"] < 1e-9


def test_a_large_system_is_better_than_its_data():
    s, exact = PENZL.sweep(401)
    answer = ask("interpolate", **sweep(s, noisy(exact, 1e-4)), test_points=parts(s))
    assert answer["summary"]["passed"]
    assert np.sqrt(np.mean((error_of(answer, PENZL.response) / np.abs(exact)) ** 2)) < 0.5e-4


def test_the_bound_takes_in_the_poles_that_are_given_up():
    s, exact = TRIPLE_POLE.sweep(60)
    answer = ask("interpolate", **sweep(s, noisy(exact, 1e-2, kind="absolute")))
    assert (answer["order"], "weak_poles_left_out" in codes(answer)) == (2, True)
    assert np.mean(error_of(answer, TRIPLE_POLE.response) < bound_of(answer)) > 0.95


def test_repeated_passes_all_count():
    s = np.tile(S, 4)
    once, often = ask("interpolate", **REQUEST), ask("interpolate", **sweep(s, noisy(NOTCH.response(s), 3e-3)))
    assert often["misfit"]["samples"] == 404
    assert_allclose(np.median(bound_of(often) / bound_of(once)), 0.5, rtol=0.2)


def test_copied_rows_count_once():
    twice = ask("interpolate", **sweep(np.tile(S, 2), np.tile(noisy(H, 3e-3), 2)))
    assert_allclose(bound_of(twice), bound_of(ask("interpolate", **REQUEST)), rtol=0.05)


def test_an_estimated_sigma_widens_the_bound():
    s, exact = BAND_PASS.sweep(12)
    request = sweep(s, noisy(exact, 1e-3)) | {"noise": "relative"}
    estimated = ask("interpolate", **request)
    stated = ask("interpolate", **request, sigma=estimated["noise"]["sigma"], condense=True)
    assert 1.08 < np.median(bound_of(estimated) / bound_of(stated)) < 1.3


def test_sigma_may_differ_by_sample():
    sigma = np.where(S.imag < 1, 1e-4, 1e-2)
    answer = ask("interpolate", **sweep(S, noisy(H, sigma)), sigma=sigma.tolist(), condense=True)
    assert answer["summary"]["passed"]
    assert bound_of(answer)[0] < 1e-4
    assert refusal("interpolate", **REQUEST, sigma=[1e-3] * 3, condense=True)["code"] == "length_mismatch"


@pytest.mark.parametrize(("order", "passed"), [(1, False), (3, True)])
def test_an_odd_order_is_kept(order, passed):
    s, exact = LOW_PASS.sweep(100)
    answer = ask("interpolate", **sweep(s, noisy(exact, 1e-3)), order=order)
    assert (answer["order"], len(answer["condensed"]["sigma"]), answer["summary"]["passed"]) == (
        order,
        2 * order,
        passed,
    )
    assert passed or {"order_limits_model", "fit_is_closer"} <= codes(answer)


def test_a_band_and_a_delay_are_taken_as_given():
    values = noisy(H * np.exp(-S * 0.7), 1e-3) * np.where(S.imag > 5, 3, 1)
    answer = ask("interpolate", **sweep(S, values), band_hz=[0, 5 / (2 * np.pi)], delay=0.7)
    assert (answer["summary"]["passed"], answer["model"]["delay"]) == (True, 0.7)
    assert answer["misfit"]["samples"] == np.sum(S.imag <= 5)
    assert max(answer["test_hz"]) <= answer["model"]["band_hz"][1] * (1 + 1e-12) < 5 / (2 * np.pi)


def test_raw_indices_keep_the_callers_numbering_in_a_band():
    s, exact = BAND_PASS.sweep(101)
    request = {**sweep(s, exact), "sigma": 1e-6, "band_hz": [0.1, 0.3]}
    answer = ask("interpolate", **request, order=2)
    assert all(0.1 <= s[k].imag / (2 * np.pi) <= 0.3 for side in answer["partition"].values() for k in side)
    assert ask("interpolate", **request, partition=answer["partition"])["model"] == answer["model"]


def test_a_golden_unit_and_sigma_make_a_proof():
    golden = ask("interpolate", **sweep(S, noisy(H, 1e-3, seed=9)))["model"]
    proved = ask("interpolate", **REQUEST, pilot=golden, sigma=3e-3, condense=True)
    assert (proved["summary"]["passed"], proved["summary"]["basis"]) == (True, "proved")
    other = ask("interpolate", **sweep(S, noisy(H, 3e-3, seed=1)), pilot=golden, sigma=3e-3, condense=True)
    assert other["condensed"]["points"] == proved["condensed"]["points"]  # the map does not look at the noise
    assert ask("interpolate", **REQUEST, pilot=golden)["summary"]["basis"] == "simulated"
    wrong = ask("interpolate", **sweep(S, noisy(NOTCH.response(S / 2), 3e-3)), pilot=golden, sigma=3e-3, condense=True)
    assert (wrong["summary"]["passed"], wrong["warnings"][0]["code"]) == (False, "pilot_mismatch")


@pytest.mark.parametrize(
    ("options", "basis"), [({"sigma": 1e-9}, "proved"), ({"sigma": 1e-9, "order": 2}, "simulated")]
)
def test_raw_samples_are_proved_unless_their_noise_chose_them(options, basis):
    answer = ask("interpolate", **sweep(*BAND_PASS.sweep(2 + 20 * ("order" in options))), **options)
    assert (answer["summary"]["basis"], answer["condensed"]) == (basis, None)


def test_a_partition_may_go_with_an_estimated_sigma():
    s, exact = BAND_PASS.sweep(101)
    answer = ask("interpolate", **sweep(s, noisy(exact, 1e-3)), partition={"left": [47], "right": [53]})
    assert (answer["condensed"], answer["summary"]["basis"]) == (None, "simulated")
    assert_allclose(answer["noise"]["sigma"], 1e-3, rtol=0.2)


def test_failing_raw_samples_point_to_condensing():
    answer = ask("interpolate", **REQUEST, sigma=3e-3, order="auto")
    assert not answer["summary"]["passed"]
    assert "`condense=true`" in answer["summary"]["message"]


def test_an_understated_sigma_does_not_pass():
    answer = ask("interpolate", **REQUEST, sigma=1.8e-3, condense=True)
    assert (answer["summary"]["passed"], answer["warnings"][0]["code"]) == (False, "sigma_understated")


def test_an_unstable_device_gets_raw_samples():
    answer = ask("interpolate", **sweep(S, noisy(1 / (S * S - 0.3 * S + 1), 1e-4)), sigma=1e-4, condense=True)
    assert ({"raw_samples_used", "unstable_model"} <= codes(answer), answer["condensed"]) == (True, None)
    assert answer["misfit"]["relative_rms"] < 1e-3


def test_a_reversed_sign_is_named():
    s, exact = modal(3, seed=2).sweep(200)
    summary = ask("interpolate", **sweep(s, noisy(exact, 1e-3).conj()), order="auto", delay=1e-9)["summary"]
    assert not summary["passed"]
    assert "sign of the phase" in summary["message"]


def test_noise_alone_does_not_pass():
    answer = ask("interpolate", **sweep(S, noisy(0 * H, 1.0, kind="absolute")))
    assert not answer["summary"]["passed"]
    assert "no_admissible_model" in codes(answer)


@pytest.mark.parametrize("options", [{"order": "auto"}, {"condense": True}])
def test_a_drifting_cell_does_not_pass(shared_data, options):
    cell = read_sweep((shared_data / "instruments/eis/gamry.dta").read_bytes(), "gamry.dta", ReadOptions())
    answer = ask("interpolate", **sweep(2j * np.pi * cell.hz, cell.values), sigma=0.0139, **options)
    assert answer["misfit"]["relative_rms"] > 4 * np.sqrt(2) * 0.0139
    assert not answer["summary"]["passed"]


@pytest.mark.parametrize(
    ("options", "code", "field"),
    [
        ({"band_hz": [100, 200]}, "too_few_samples", "band_hz"),
        ({"band_hz": [1, 0.1]}, "invalid_option", "band_hz"),
        ({"condense": True, "partition": "best"}, "conflicting_options", "partition"),
        ({"sigma": 1e-3, "delay": 1.0}, "conflicting_options", "delay"),
        ({"sigma": [1e-3] * 101}, "conflicting_options", "sigma"),
        ({"order": 101}, "limit_exceeded", "order"),
        ({"order": 30, "band_hz": [0.1, 0.2]}, "too_few_samples", "order"),
    ],
)
def test_bad_options_name_their_field(options, code, field):
    problem = refusal("interpolate", **REQUEST, **options)
    assert (problem["code"], problem["errors"][0]["loc"]) == (code, [field])


def test_a_pilot_must_be_one_stable_response():
    s, exact = modal(1, seed=0, shape=(2, 2)).sweep(30)
    unstable = ask("interpolate", **sweep(S[::100], 1 / (S[::100] ** 2 - S[::100] + 1)), sigma=1e-9)["model"]
    for pilot, words in ((ask("fit", **sweep(s, exact))["model"], "2×2"), (unstable, "not stable")):
        problem = refusal("interpolate", **REQUEST, pilot=pilot)
        assert (problem["code"], words in problem["detail"]) == ("invalid_pilot", True)
    assert refusal("interpolate", **REQUEST, pilot=unstable | {"order": 5})["errors"][0]["loc"] == ["pilot", "E"]


def test_a_study_tests_the_condensed_model():
    answer = ask("study", **sweep(S, H), sigmas=[1e-5, 1e-4, 1e-3], condense=True, test_points=parts(S[::5]))
    assert answer["order"] == 2
    assert min(answer["coverage"]["componentwise"]) > 0.97
    assert_allclose(answer["slope"], 1, atol=0.1)
    assert (array(answer["error"]["mean"]) < 0.4 * np.array(answer["sigmas"])).all()
