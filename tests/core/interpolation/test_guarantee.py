"""The componentwise bound by simulation, and the choice of samples that makes it usable."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from loewner.core.interpolation.h2 import PoleResidue, h2_distance
from loewner.core.interpolation.pencil import Pencil
from tests.support.calls import W, array, ask, codes, noisy, parts, refusal, resonator, sweep
from tests.support.coverage import trial
from tests.support.systems import PENZL, cd_player, iss, modal, paper_points


@pytest.mark.parametrize("noise", ["relative", "absolute"])
@pytest.mark.parametrize("mirrored", [False, True])
def test_the_bound_holds_and_is_tight(mirrored, noise):
    fails, ratio = trial(PENZL, 6, mirrored, noise, share=0.01, draws=1000)
    assert fails.mean() <= 0.01
    assert ratio.max() < (2 if mirrored else 1.3)
    assert trial(modal(4, 1), 8, mirrored, noise, share=0.5, draws=200)[0].mean() <= 0.01


def test_confidence_sets_the_first_order_bound():
    for confidence in (0.5, 0.9999):
        request = {**sweep(*PENZL.sweep(8)), "conjugate": False, "sigma": 1e-12, "confidence": confidence}
        sharp = ask("interpolate", **request)["bounds"]["componentwise"]
        assert sharp["probability"] == confidence
        assert_allclose(array(sharp["bound"]) / sharp["rms_error"], np.sqrt(np.log(2 / (1 - confidence))), rtol=1e-6)


@pytest.fixture(params=["CD player", "ISS", "Penzl"])
def benchmark(request):
    if request.param == "Penzl":
        return PENZL, 10
    folder = request.getfixturevalue("shared_data") / "slicot"
    return (iss(folder / "iss.mat"), 30) if request.param == "ISS" else (cd_player(folder / "CDplayer.mat"), 20)


def test_chosen_samples_are_admissible_and_beat_log_spacing(benchmark):
    system, order = benchmark
    s, exact = system.sweep(401)
    request = {**sweep(s, noisy(exact, 1e-4, seed=7)), "sigma": 1e-4}
    even = np.linspace(0, 400, order).round().astype(int).tolist()
    chosen = ask("interpolate", **request, order=order)
    spaced = ask("interpolate", **request, partition={"left": even[0::2], "right": even[1::2]})
    assert chosen["model"]["order"] == order
    assert chosen["summary"]["componentwise_admissible"] == 200
    assert chosen["summary"]["componentwise_max_sigma"] > spaced["summary"]["componentwise_max_sigma"]
    assert chosen["misfit"]["rms"] < spaced["misfit"]["rms"]


def test_a_raw_sweep_gets_the_planted_order_and_a_warning():
    system = modal(5, seed=2)
    s, exact = system.sweep(1601)
    answer = ask("interpolate", **sweep(s, noisy(exact, 1e-3)), sigma=1e-3)
    assert (codes(answer), answer["model"]["order"], answer["summary"]["passed"]) == ({"order_chosen"}, 10, True)
    error = np.abs(array(answer["response"]) - system.response(array(answer["test_points"])))
    assert np.mean(error < answer["bounds"]["componentwise"]["bound"]) > 0.95


def test_too_low_an_order_does_not_pass():
    s, exact = modal(5, seed=2).sweep(200)
    answer = ask("interpolate", **sweep(s, noisy(exact, 1e-5)), sigma=1e-5, order=5)
    assert {"order_limits_model", "order_made_even"} <= codes(answer)
    assert (answer["summary"]["componentwise_admissible"], answer["summary"]["passed"]) == (200, False)


def test_auto_says_when_nothing_is_admissible():
    answer = ask("interpolate", **sweep(W, noisy(resonator(W), 0.5)), sigma=0.5, order="auto")
    assert "no_admissible_model" in codes(answer)
    assert "is 4," in refusal("interpolate", **sweep(W[:5], W[:5]), sigma=0.1, order=10)["detail"]


@pytest.mark.parametrize("source", ["pilot", "model"])
def test_a_design_predicts_the_thresholds_that_measuring_gives(source):
    system = modal(5, seed=4)
    s, exact = system.sweep(200)
    pilot = sweep(s, noisy(exact, 1e-3))
    design = ask("design", **(pilot if source == "pilot" else {"model": ask("fit", **pilot)["model"]}), order=10)
    for plan, rtol in ((design, 0.05), (design["log_spaced"], 0.2)):
        assert plan["hz"] == sorted(plan["hz"])
        values = parts(system.response(2j * np.pi * np.array(plan["hz"])))
        request = {"points": {"hz": plan["hz"]}, "values": values, "partition": plan["partition"]}
        summary = ask("interpolate", **request, sigma=1e-9, test_points=parts(s))["summary"]
        for name, predicted in plan["sigma_threshold"].items():
            assert_allclose(summary[f"{name}_max_sigma"], predicted, rtol=rtol)
    assert design["sigma_threshold"]["componentwise"] > 10 * design["log_spaced"]["sigma_threshold"]["componentwise"]


def test_a_design_keeps_to_the_candidates():
    candidates = np.linspace(0.01, 2, 30).tolist()
    design = ask("design", **sweep(W, resonator(W)), order=2, candidates={"hz": candidates})
    assert np.isclose(np.array(design["hz"])[:, None], candidates, rtol=1e-12).any(axis=1).all()


def test_the_study_shows_the_papers_picture():
    s = paper_points(PENZL.band, 16)
    request = {"points": parts(s), "values": parts(PENZL.response(s)), "sigmas": [1e-12, 1e-10, 1e-8, 1e-6]}
    answer = ask("study", **request, replicates=4)
    assert answer["violations"] == {"normwise": [0, 0, 200, 200], "componentwise": [0, 0, 0, 200]}
    assert answer["coverage"]["normwise"] == [1, 1, None, None]
    assert min(answer["coverage"]["componentwise"][:3]) > 0.97
    assert_allclose(array(answer["error"]["mean"]) / request["sigmas"], 350, rtol=0.5)
    assert_allclose(answer["slope"], 1, atol=0.06)
    assert answer == ask("study", **request, replicates=4) != ask("study", **request, replicates=4, seed=1)


@pytest.mark.parametrize("sigma", [1e-10, 1e-4])
@pytest.mark.parametrize("mirrored", [False, True])
def test_the_h2_formula_matches_quadrature(mirrored, sigma):
    s = 1j * np.array([0.3, 0.9, 1.2, 4.0])
    s = s if mirrored else np.append(s, -s)
    values, sides = resonator(s) + 1 / (s * s + s + 9), np.arange(len(s)).reshape(-1, 2).T
    first, second = (Pencil.of(s, z, *sides, mirrored) for z in (values, noisy(values, sigma)))

    def square(angle):
        x = 1j * np.tan([angle])
        return abs((first.response(x) - second.response(x))[0] / sigma / np.cos(angle)) ** 2

    expected = sigma * np.sqrt(quad(square, -np.pi / 2, np.pi / 2, epsrel=1e-4, limit=200)[0] / (2 * np.pi))
    assert_allclose(h2_distance(PoleResidue.if_stable(first), PoleResidue.if_stable(second)), expected, rtol=1e-3)


def test_an_unstable_model_has_no_h2_error():
    s = 1j * np.array([0.5, 2.0])
    assert ask("study", **sweep(s, resonator(-s)), sigmas=[1e-6])["h2_error"] == [None]
    assert ask("study", **sweep(s, resonator(s)), sigmas=[1e-6])["h2_error"][0] > 0


@pytest.mark.slow
def test_the_papers_figures_are_drawn(shared_data, tmp_path):
    flags = ["--cd-player", shared_data / "slicot/CDplayer.mat", "--out", tmp_path, "--replicates", "1"]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
    printed = subprocess.check_output([sys.executable, "-m", "benchmarks.paper", *flags], env=environment, text=True)
    assert len(list(tmp_path.glob("*.png"))) == 3
    assert "Penzl, log points, n = 16 | 8.4e-10 to 2.7e-09" in printed
