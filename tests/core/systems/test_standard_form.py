from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.core.errors import InputError
from loewner.core.systems.standard_form import standard_form
from tests.support.rationals import loewner_pencil, mixed, random_rational, rational, typed

S = 1j * np.geomspace(0.1, 100, 41)


def response(form, s):
    identity = np.eye(len(form.A))
    return np.array([form.C @ np.linalg.solve(x * identity - form.A, form.B) + form.D + x * form.slope for x in s])


@pytest.mark.parametrize("unit", [1e-3, 1.0, 1e10])
def test_a_fit_keeps_its_blocks_and_gives_back_its_slope(unit):
    planted = replace(random_rational(1, (2, 3), unit=unit, decades=10), slope=np.arange(6.0).reshape(2, 3) / unit)
    form = standard_form(planted.realize())
    assert_allclose(form.slope * unit, planted.slope * unit, atol=1e-13)
    assert np.array_equal(form.D, planted.constant)
    assert max(len(states) for states in form.strictly_proper().decoupled()) == 2
    assert_allclose(response(form, unit * S), planted(unit * S), rtol=1e-11)


@pytest.mark.parametrize("imaginary", [0, 1j])
@pytest.mark.parametrize("seed", range(5))
def test_poles_at_infinity_are_found_in_a_dense_pencil(seed, imaginary):
    planted = replace(random_rational(seed), slope=np.array([[0.5, 0], [0, 0]]))
    model = mixed(planted.realize(), seed, imaginary)
    form = standard_form(model)
    assert len(form.A) == model.order - 2
    assert np.iscomplexobj(form.A) == bool(imaginary)
    assert_allclose(form.slope, planted.slope, rtol=1e-9)
    assert_allclose(response(form, S), planted(S), rtol=1e-8)


@pytest.mark.parametrize(("unit", "gain"), [(1, 1), (1e9, 1), (1, 1e-12)])
def test_a_loewner_pencil_with_singular_e_gives_its_constant(unit, gain):
    s = 1j * np.array([0.5, 2])
    form = standard_form(loewner_pencil(unit * s, gain * (2 + 1 / (s + 1))))
    assert_allclose(form.A, [[-unit]])
    assert_allclose(form.D, [[2 * gain]])
    assert not form.slope.any()


@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize("noise", [1e-2, 1e-6, 1e-10])
def test_an_ill_conditioned_pencil_keeps_its_response(noise, real):
    s = 1j * np.geomspace(0.1, 10, 40)
    values = (1 + noise * np.random.default_rng(0).standard_normal(40)) / (s**2 + 0.2 * s + 1)
    assert_allclose(response(standard_form(loewner_pencil(s, values, real)), s)[:, 0, 0], values, rtol=1e-7)


def test_a_model_with_no_states():
    form = standard_form(rational(constant=5.0, delay=2.0).realize())
    assert (form.A.shape, form.D.tolist(), form.delay) == ((0, 0), [[5.0]], 2.0)


def test_a_companion_matrix_at_gigahertz_is_balanced():
    form = standard_form(typed([[0, 1], [-1e20, -1e7]], [[0], [1]], [[1e20, 0]]))
    assert np.abs(form.A).max() < 4e10
    assert 0.1 < np.abs(form.B).max() / np.abs(form.C).max() < 10
    assert_allclose(response(form, [1e10j]), [[[-1000j]]])


@pytest.mark.parametrize(
    ("model", "code"),
    [
        (typed([[0]], [[1]], [[1]], E=[[0]]), "singular_pencil"),
        (typed(np.ones((2, 2)), [[1], [0]], [[1, 0]], E=np.ones((2, 2))), "singular_pencil"),
        (typed(np.eye(3), [[0], [0], [1]], [[1, 0, 0]], E=np.eye(3, k=1)), "improper_model"),
        (typed(np.eye(3), [[0], [0], [1]], [[1e-18, 0, 1]], E=np.eye(3, k=1)), "improper_model"),
        (mixed(typed(np.eye(3), [[0], [0], [1]], [[1, 0, 0]], E=np.eye(3, k=1))), "improper_model"),
    ],
)
def test_a_model_with_no_standard_form_is_refused(model, code):
    with pytest.raises(InputError) as refusal:
        standard_form(model)
    assert refusal.value.code == code
