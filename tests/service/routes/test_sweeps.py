"""What the routes add to the core's results."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.calls import W, array, ask, codes, noisy, parts, resonator, sweep


def test_a_band_leaves_the_rest_out_and_keeps_the_numbering():
    values = noisy(resonator(W), 1e-3) * np.where(W.imag < 0.3, 5, 1)
    values[40] *= 2
    answer = ask("fit", **sweep(W, values), band_hz=[0.3 / (2 * np.pi), 10], sigma=[1e-3] * len(W))
    assert (answer["order"], answer["quality"]["outliers"]) == (2, [40])
    assert min(answer["test_hz"]) >= 0.3 / (2 * np.pi)


def test_a_fit_names_its_resonances_zeros_and_worst_entry():
    notch = noisy(1 - 0.18 * W * resonator(W), 1e-4)
    answer = ask("fit", **sweep(W, notch))
    assert_allclose(np.sort_complex(array(answer["zeros"])), np.sort_complex(np.roots([1, 0.02, 1])), atol=1e-4)
    both = ask("fit", **sweep(W, noisy(resonator(W)[:, None, None] * [[1], [-0.5]], np.array([[1e-4], [1e-2]]))))
    (resonance,) = both["resonances"]
    assert_allclose([2 * np.pi * resonance["frequency_hz"], resonance["q"]], [1, 5], rtol=1e-3)
    assert_allclose(array(resonance["shape"]), [1, -0.5], atol=0.01)
    assert_allclose(both["quality"]["error_by_entry"], [[1.4e-4], [1.4e-2]], rtol=0.4)
    assert both["zeros"] is None
    assert both["quality"]["worst"]["entry"] == "2,1"


def test_a_tolerance_takes_fewer_poles():
    request = sweep(W, noisy(resonator(W) + 0.003 * resonator(W / 4), 1e-4))
    assert [ask("fit", **request, **options)["order"] for options in ({}, {"tolerance": 0.01})] == [4, 2]


@pytest.mark.parametrize("route", ["fit", "interpolate"])
def test_a_negative_delay_gives_a_model_of_version_2(route):
    model = ask(route, **sweep(W, noisy(resonator(W) * np.exp(0.5 * W), 1e-3)), delay=-0.5)["model"]
    assert (model["format_version"], model["delay"], model["order"]) == (2, -0.5, 2)


@pytest.mark.parametrize(("route", "part"), [("fit", "quality"), ("interpolate", "summary")])
def test_the_unit_circle_is_named(route, part):
    z = np.exp(1j * np.linspace(0.05, 3, 60))
    answer = ask(route, points=parts(z), values=parts(noisy(1 / (z * z - 1.2 * z + 0.72), 1e-3)))
    assert answer["warnings"][0]["code"] == "looks_discrete_time"
    assert not codes(answer) & {"data_not_stable", "sign_may_be_reversed", "unstable_model"}
    assert answer[part].get("passed") or "discrete-time" in answer[part]["message"]
