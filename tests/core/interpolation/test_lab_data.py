import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.calls import W, array, ask, codes, noisy, parts, refusal, resonator, response_of, sweep
from tests.support.peers import read_touchstone
from tests.support.systems import PENZL, modal

SYSTEM = modal(3, seed=5)
S, H = SYSTEM.sweep(6)
DEGREES = np.angle(H, deg=True).tolist()


@pytest.mark.parametrize(
    "form",
    [
        {"points": {"hz": (S.imag / (2 * np.pi)).tolist()}},
        {"points": parts(S), "conjugate": True},
        {"points": np.c_[S.real, S.imag].tolist(), "conjugate": True},
        {"values": np.c_[H.real, H.imag].tolist()},
        {"values": {"magnitude": np.abs(H).tolist(), "phase_deg": DEGREES}},
        {"values": {"db": (20 * np.log10(np.abs(H))).tolist(), "phase_deg": DEGREES}},
        {"values": {"magnitude": np.abs(H).tolist(), "phase_rad": np.angle(H).tolist()}},
        sweep(S[::-1], H[::-1]),
    ],
)
def test_every_input_form_gives_the_system(form):
    answer = ask("interpolate", **{**sweep(S, H), **form}, sigma=1e-9)
    s = array(answer["test_points"])
    assert_allclose(s, 1j * np.geomspace(1, 100, 200))
    assert_allclose(array(answer["response"]), SYSTEM.response(s), rtol=1e-7)
    assert not any(np.any(answer["model"][name]["im"]) for name in "EABCD")
    assert answer["summary"]["passed"]


def test_nested_values_give_a_nested_response():
    assert array(ask("interpolate", **sweep(S, H[:, None, None]), sigma=1e-9)["response"]).shape == (200, 1, 1)


@pytest.mark.parametrize(
    ("extra", "code"), [(7j, "odd_sample_left_out"), (0, "zero_frequency_left_out"), (S[2], "repeated_frequency")]
)
def test_a_sample_that_cannot_be_used_is_named_and_checks_the_model(extra, code):
    s = np.append(extra, S)
    answer = ask("interpolate", **sweep(s, SYSTEM.response(s)), sigma=1e-9)
    assert code in codes(answer)
    assert answer["misfit"]["samples"] == 1
    assert answer["misfit"]["relative_rms"] < 1e-7
    again = ask("interpolate", **sweep(s, SYSTEM.response(s)), sigma=1e-9, partition=answer["partition"])
    assert again["model"] == answer["model"]


def test_real_matrices_have_the_reported_condition_number():
    answer = ask("interpolate", **sweep(S, H), sigma=1e-9, test_points={"rad_s": [3.0]})
    G = 3j * array(answer["model"]["E"]) - array(answer["model"]["A"])
    assert_allclose(answer["condition_number"], np.linalg.cond(G), rtol=1e-8)


@pytest.mark.parametrize("values", [5 + 0 * W[::6], 0 * W[::6], resonator(W[::6])])
def test_a_singular_pencil_gives_nulls_and_a_way_forward(values):
    answer = ask("interpolate", **sweep(W[::6], values), sigma=1e-20)
    assert codes(answer) == {"singular_pencil"}
    assert set(answer["response"]["re"]) == set(answer["bounds"]["normwise"]["bound"]) == {None}
    assert not any(answer["bounds"]["componentwise"]["admissible"])
    assert (answer["poles"], answer["stable"], answer["summary"]["passed"]) == (None, None, False)


@pytest.mark.parametrize(("s", "poles"), [(np.array([1j, 3j]), [-1]), (np.array([1j, 2j, 3j, 5j]), [-1, -2 + 1j])])
def test_a_test_point_on_a_pole_is_null_alone(s, poles):
    values = sum(1 / (s - pole) for pole in poles)
    answer = ask("interpolate", points=parts(s), values=parts(values), sigma=1e-9, test_points=parts([-1, 4j]))
    assert "singular_at_test_points" in codes(answer)
    assert_allclose(array(answer["response"]), [np.nan, sum(1 / (4j - pole) for pole in poles)])


def test_the_summary_gives_the_largest_admissible_sigma():
    summary = ask("interpolate", **sweep(S, H), sigma=1e-9)["summary"]
    for name in ("normwise", "componentwise"):
        under, over = (
            ask("interpolate", **sweep(S, H), sigma=share * summary[f"{name}_max_sigma"]) for share in (0.999, 1.001)
        )
        assert under["summary"][f"{name}_admissible"] == 200 > over["summary"][f"{name}_admissible"]
    assert "not_admissible" in codes(over)


def test_best_partition_beats_the_named_ones():
    request = {**sweep(*PENZL.sweep(12)), "sigma": 1e-9}
    worst = [
        ask("interpolate", **request, partition=name)["summary"]["normwise_max_sigma"] or 0
        for name in ("best", "interleaved", "halves")
    ]
    assert worst[0] > 1.5 * max(worst[1:])


@pytest.mark.parametrize(
    ("partition", "words"),
    [
        ({"left": [0, 1], "right": [2]}, "equal in size"),
        ({"left": [0, 1], "right": [1, 2]}, "more than once"),
        ({"left": [0], "right": [9]}, "out of range"),
        ({"left": [0], "right": [6]}, "repeats"),
        ({"left": [0], "right": [7]}, "own mirror image"),
    ],
)
def test_a_bad_partition_is_explained(partition, words):
    s = np.append(S, [S[0], 0])
    problem = refusal("interpolate", **sweep(s, SYSTEM.response(s)), sigma=1e-9, partition=partition)
    assert problem["errors"][0]["loc"] == ["partition"]
    assert words in problem["detail"]


def test_a_measured_reflection_gets_an_answer(shared_data):
    s, values = read_touchstone(shared_data / "instruments/touchstone/ring_slot.s1p")
    whole = ask("interpolate", **sweep(s, values[:, 0, 0]), sigma=1e-9, test_points=parts(s[:40]))
    assert_allclose(array(whole["response"]), values[:40, 0, 0], rtol=1e-6)
    assert all(whole["bounds"]["normwise"]["sigma_threshold"])
    chosen = ask("interpolate", **sweep(s, values[:, 0, 0]), sigma=3e-3, order="auto")
    assert all(chosen["bounds"]["componentwise"]["admissible"])
    assert np.abs(response_of(chosen["model"], s) - values).mean() < 0.05


def test_costly_requests_are_refused_with_the_way_forward():
    s, values = PENZL.sweep(401)
    assert "auto" in refusal("interpolate", **sweep(s, values), sigma=1e-4, partition="halves")["detail"]
    many = {"rad_s": [1.0] * 5000}
    problem = refusal("interpolate", **sweep(s[:200], noisy(values[:200])), sigma=1e-4, test_points=many)
    assert (problem["code"], problem["errors"][0]["loc"]) == ("limit_exceeded", ["test_points"])
