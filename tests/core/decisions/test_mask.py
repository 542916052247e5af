import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support import planted
from tests.support.calls import ask, noisy, refusal, sweep
from tests.support.systems import modal

ROUTES = pytest.mark.parametrize("route", ["interpolate", "fit"])
LOW_PASS = planted.low_pass()
RANGE = {"from_hz": 200, "to_hz": 3000}
AT_THE_TOP = LOW_PASS.response(2j * np.pi * 3000)
LEAST_DB, LEAST_DEG = 20 * np.log10(abs(AT_THE_TOP)), np.angle(AT_THE_TOP, deg=True)


def judged(route, *limits, device=LOW_PASS, sigma=1e-2, seed=0, **options):
    request = device.request(sigma, np.random.default_rng(seed)) | {"readings": None, "mask": list(limits)}
    return ask(route, **request, **options)["mask"]


@ROUTES
@pytest.mark.parametrize(
    ("limit", "result", "margin"),
    [
        (RANGE | {"min_db": LEAST_DB - 0.15, "max_db": 0.5}, "pass", 0.15),
        (RANGE | {"min_db": LEAST_DB + 0.15}, "fail", -0.15),
        (RANGE | {"min_db": LEAST_DB}, "undecided", 0),
        (RANGE | {"min_deg": LEAST_DEG - 1}, "pass", 1),
        (RANGE | {"min_deg": LEAST_DEG + 361, "max_deg": 365}, "fail", -1),
        ({"reading": "high_3db_hz", "min": 4900, "max": 6000}, "pass", 100),
        ({"reading": "high_3db_hz", "max": 4900}, "fail", -100),
    ],
)
def test_a_limit_has_its_true_margin(route, limit, result, margin):
    mask = judged(route, limit)
    (found,) = mask["limits"]
    assert mask["result"] == found["result"] == result
    assert abs(found["margin"] - margin) < found["uncertainty"]
    assert found["worst_hz"] is None or found["worst_hz"] == pytest.approx(3000)


def test_a_unit_just_outside_does_not_pass():
    fixed = {"delay": 0, "noise": "relative", "test_points": {"hz": [1e3]}}
    results = [judged("interpolate", RANGE | {"min_db": LEAST_DB + 1e-3}, seed=k, **fixed)["result"] for k in range(30)]
    assert "pass" not in results


def test_the_averaging_that_is_asked_for_decides():
    limit = RANGE | {"min_db": LEAST_DB - 0.02}
    mask = judged("interpolate", limit, seed=2)
    times = float(mask["message"].partition("About ")[2].split()[0])
    assert mask["result"] == "undecided"
    assert judged("interpolate", limit, sigma=1e-2 / np.sqrt(times), seed=3)["result"] == "pass"


@ROUTES
def test_a_peak_between_the_samples_fails(route):
    s = 1j * np.arange(0.5, 1.5, 0.01) + 0.005j
    values = noisy(0.004 * s / (s * s + 0.004 * s + 1), 1e-3)
    mask = ask(route, **sweep(s, values), mask=[{"from_hz": 0.1, "to_hz": 0.2, "max_db": -3}])["mask"]
    assert np.abs(values).max() < 0.5
    assert (mask["result"], round(mask["limits"][0]["margin"])) == ("fail", -3)
    assert_allclose(mask["limits"][0]["worst_hz"], 1 / (2 * np.pi), rtol=1e-4)


@ROUTES
@pytest.mark.parametrize("limit", [{"from_hz": 10, "to_hz": 1e3}, {"from_hz": 1e5, "to_hz": 1e6}])
def test_a_limit_beyond_the_sweep_never_passes(route, limit):
    mask = judged(route, limit | {"max_db": 10}, RANGE | {"max_db": 10})
    assert (mask["result"], [one["result"] for one in mask["limits"]]) == ("undecided", ["undecided", "pass"])
    assert "covers only" in mask["message"]


@ROUTES
@pytest.mark.parametrize("flaw", [np.arange(200) == 60, 0.3 * np.sin(np.arange(200) ** 2 / 90)], ids=["spur", "ripple"])
def test_a_misfit_that_is_not_noise_counts(route, flaw):
    flawed = planted.Planted("", lambda s: LOW_PASS.response(s) * (1 + 0.1 * flaw), LOW_PASS.hz, {})
    assert judged(route, RANGE | {"max_db": 0.2}, device=flawed, sigma=1e-3)["result"] != "pass"


def test_an_untrusted_model_never_passes():
    request = LOW_PASS.request(1e-2, np.random.default_rng(0)) | {"mask": [RANGE | {"max_db": 20}]}
    answer = ask("interpolate", **request, sigma=2e-3, condense=True)
    assert (answer["summary"]["passed"], answer["mask"]["result"]) == (False, "undecided")


def test_raw_samples_can_be_judged_too():
    s = 1j * np.array([0.9, 1.1])
    request = {**sweep(s, noisy(0.2 * s / (s * s + 0.2 * s + 1), 1e-4)), "sigma": 1e-4, "readings": "filter"}
    masks = [
        ask("interpolate", **request, mask=[{"from_hz": 0.15, "to_hz": 0.17, "max_db": x}])["mask"]
        for x in (0.02, 0, -0.02)
    ]
    assert [mask["result"] for mask in masks] == ["pass", "undecided", "fail"]


@ROUTES
@pytest.mark.parametrize(("gain_db", "result"), [(0.05, "pass"), (0.3, "fail")])
def test_a_unit_is_held_to_a_golden_one(route, gain_db, result):
    golden = ask("fit", **LOW_PASS.request(1e-5, np.random.default_rng(7)))["model"]
    mask = judged(
        route, RANGE | {"reference": golden, "within": 0.02}, device=planted.low_pass(gain_db=gain_db), sigma=1e-3
    )
    assert mask["result"] == result
    assert_allclose(mask["limits"][0]["margin"], 1.02 - 10 ** (gain_db / 20), atol=1e-3)


def test_each_entry_is_judged_by_itself():
    s, exact = modal(2, seed=3, shape=(2, 1)).sweep(200)
    peaks = 20 * np.log10(np.abs(modal(2, seed=3, shape=(2, 1)).sweep(20_000)[1]).max(axis=0)[:, 0])
    whole = {"from_hz": s[0].imag / (2 * np.pi), "to_hz": s[-1].imag / (2 * np.pi)}
    request = sweep(s, noisy(exact, 1e-3))
    limits = [whole | {"entry": "1,1", "max_db": peaks[0] + 0.1}, whole | {"entry": [2, 1], "max_db": peaks[1] - 0.1}]
    found = ask("fit", **request, mask=limits)["mask"]["limits"]
    assert [one["result"] for one in found] == ["pass", "fail"]
    assert_allclose([one["margin"] for one in found], [0.1, -0.1], atol=0.02)
    assert refusal("fit", **request, mask=[whole | {"max_db": 0}])["errors"][0]["loc"] == ["mask", 0, "entry"]
    golden = ask("fit", **request)["model"]
    other = LOW_PASS.request(1e-3, np.random.default_rng(0)) | {"mask": [RANGE | {"reference": golden, "within": 0.1}]}
    assert refusal("fit", **other)["errors"][0]["loc"] == ["mask", 0, "reference"]


@ROUTES
@pytest.mark.parametrize(
    ("limit", "field"),
    [
        ({"from_hz": 3000, "to_hz": 200, "min_db": 0}, "from_hz"),
        (RANGE | {"min_db": 1, "max_db": 0}, "min_db"),
        (RANGE | {"within": 0.1}, "reference"),
        (RANGE | {"max_db": 0, "entry": "2,1"}, "entry"),
        (RANGE | {"max_db": 0, "entry": "0,0"}, "entry"),
        ({"reading": "margin", "min": 45}, "reading"),
        ({"reading": "peak_db", "min": 2, "max": 1}, "min"),
        ({"to_hz": 1, "min_db": 0}, "from_hz"),
    ],
)
def test_a_bad_limit_is_refused_by_name(route, limit, field):
    request = LOW_PASS.request(1e-3, np.random.default_rng(0)) | {"mask": [RANGE | {"max_db": 1}, limit]}
    assert refusal(route, **request)["errors"][0]["loc"] == ["mask", 1, field]


@ROUTES
@pytest.mark.parametrize("modes", [1, 10])
def test_a_brief_answer_is_small_and_says_the_same(route, modes):
    s, exact = modal(modes, seed=2).sweep(400)
    request = sweep(s, noisy(exact, 1e-3)) | {
        "readings": "filter",
        "mask": [{"from_hz": 1, "to_hz": 9, "max_db": 9}] * 2,
    }
    brief, whole = ask(route, **request, brief=True), ask(route, **request)
    assert len(json.dumps(brief, separators=(",", ":"), ensure_ascii=False).encode()) <= 2000
    assert (brief["mask"], brief["readings"], "model" in brief) == (whole["mask"], whole["readings"], False)
    assert {w["code"] for w in brief["warnings"]} - {"shortened"} == {w["code"] for w in whole["warnings"]}
