import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.formats.reading import ReadOptions, read_sweep
from tests.support import planted
from tests.support.calls import ask, codes, noisy, refusal, sweep

ROUTES = pytest.mark.parametrize("route", ["interpolate", "fit"])


def by_name(answer):
    return {reading["name"]: reading for reading in answer["readings"]}


@ROUTES
@pytest.mark.parametrize("device", planted.all_planted(), ids=lambda device: device.name)
def test_readings_are_the_planted_ones(device, route):
    found = by_name(ask(route, **device.request(1e-4, np.random.default_rng(0))))
    for name, truth in device.readings.items():
        if truth is None:
            assert found[name]["value"] is found[name]["std"] is None
        else:
            assert abs(found[name]["value"] - truth) < 4 * found[name]["std"] < 0.003 * abs(truth), name


@ROUTES
def test_a_standard_error_is_the_real_scatter(route):
    device, rng = planted.band_pass(), np.random.default_rng(1)
    fixed = {"delay": 0, "noise": "relative", "test_points": {"hz": [1e3]}}
    found = [by_name(ask(route, **device.request(1e-2, rng), **fixed)) for _ in range(30)]
    scores = [[(one[name]["value"] - x) / one[name]["std"] for name, x in device.readings.items()] for one in found]
    assert 0.75 < np.sqrt(np.mean(np.square(scores))) < 1.25


@ROUTES
def test_the_smallest_of_several_margins_is_given(route):
    import control

    L = control.tf([0.3], [1, 0]) * control.tf([1], [1 / 9, 0.03 / 3, 1]) * control.tf([1], [0.2, 1])
    s = 1j * np.geomspace(0.03, 30, 300)
    answer = ask(route, **sweep(s, noisy(L(s), 1e-4)), readings="loop")
    gain, phase, *_ = control.margin(L)
    assert "several_crossings" in codes(answer)
    found = by_name(answer)
    assert_allclose(
        [found["phase_margin_deg"]["value"], found["gain_margin_db"]["value"]], [phase, 20 * np.log10(gain)], atol=0.05
    )


def test_a_missing_crossing_is_null_and_an_inverted_loop_is_named():
    s = 1j * np.geomspace(0.1, 100, 60)
    L = noisy(5 / (s * (s + 3)), 1e-3)
    plain = ask("interpolate", **sweep(s, L), readings="loop")
    assert [reading["value"] is None for reading in plain["readings"]] == [False, False, True, True]
    assert "loop_may_be_inverted" in codes(ask("interpolate", **sweep(s, -L), readings="loop")) - codes(plain)


def test_a_rippled_top_leaves_the_peaks_place_uncertain():
    s = 1j * np.linspace(0.8, 1.25, 200)
    x = 10 * (s + 1 / s)
    found = by_name(ask("interpolate", **sweep(s, noisy(1 / (x * x + 0.8 * x + 1), 1e-3)), readings="filter"))
    humps = np.sqrt(1 - 0.32) / 20  # on each side of 1 rad/s, and equally high
    assert 2 * np.pi * found["peak_hz"]["std"] > 0.8 * humps


def test_a_negative_inductance_is_explained():
    s = 2j * np.pi * np.geomspace(1, 1e3, 60)
    answer = ask("fit", **sweep(s, noisy(10 + 50 / (1 + 0.01 * s) + 20 / (1 + 5e-6 * s), 1e-4)), readings="impedance")
    assert by_name(answer)["series_henry"]["value"] < 0
    assert "negative_inductance" in codes(answer)


def test_leads_with_a_loss_are_not_a_relaxation():
    device = planted.cell(henry=0)
    s = 2j * np.pi * device.hz
    Z = device.response(s) + 1 / (1 / (2e-7 * s) + 1 / 0.05)
    found = by_name(ask("fit", **sweep(s, noisy(Z, 1e-4)), readings="impedance"))
    assert "tau_3_s" not in found
    assert_allclose([found[name]["value"] for name in ("series_ohm", "series_henry")], [0.02, 2e-7], rtol=2e-3)


@ROUTES
@pytest.mark.parametrize(
    ("name", "columns", "kind"), [("npl_cavity_s21", None, "transmission"), ("npl_notch", "ghz,re,im", "absorption")]
)
def test_a_measured_resonator_agrees_with_scikit_rf(shared_data, route, name, columns, kind):
    import skrf
    from skrf.qfactor import Qfactor

    data = read_sweep((shared_data / f"field/{name}.txt").read_bytes(), "", ReadOptions(columns=columns))
    theirs = Qfactor(skrf.Network(f=data.hz, s=data.values, f_unit="Hz"), kind).fit("NLQFIT7")  # with a cable delay
    answer = ask(route, **sweep(2j * np.pi * data.hz, data.values), readings="resonator")
    found = by_name(answer)
    assert_allclose(found["q_loaded"]["value"], theirs.Q_L, rtol=0.02)
    assert abs(found["frequency_hz"]["value"] - theirs.f_L) < 0.02 * theirs.f_L / theirs.Q_L
    assert (found["q_unloaded"]["value"], "coupling_unknown" in codes(answer)) == (None, True)


def test_a_tilted_notch_gives_its_own_loss():
    x = 1j * np.linspace(-5, 5, 201)
    loaded, tilt = 1e4, np.exp(0.4j)
    H = 1 - 0.8 * tilt / (1 + x)
    answer = ask("interpolate", **sweep(1j + x / (2 * loaded), noisy(H, 1e-4)), readings="resonator", coupling="notch")
    assert_allclose(by_name(answer)["q_unloaded"]["value"], loaded / (1 - 0.8 * tilt.real), rtol=2e-3)
    assert "notch_tilted" in codes(answer)


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"readings": "margins"}, "readings"),
        ({"readings": "impedance", "quantity": "Y"}, "readings"),
        ({"coupling": "notch"}, "coupling"),
    ],
)
def test_readings_that_cannot_be_given_are_refused(options, field):
    request = planted.cell().request(1e-3, np.random.default_rng(0)) | {"readings": None} | options
    assert refusal("fit", **request)["errors"][0]["loc"] == [field]
