from dataclasses import replace
from math import factorial

import control
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import gammainc

from loewner.core.errors import InputError, LimitError
from loewner.core.limits import MAX_VALUES
from loewner.core.systems.time_responses import time_responses
from tests.support.rationals import loewner_pencil, mixed, random_rational, rational, typed

T = np.linspace(0, 8, 81)


def codes(result):
    return [notice.code for notice in result.notices]


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("unit", [1.0, 1e9])
def test_responses_match_python_control(unit, dense):
    model = replace(random_rational(2, (2, 3), unit=unit).realize(), D=np.zeros((2, 3)))
    system = control.ss(model.A, model.B, model.C, model.D)
    result = time_responses(mixed(model) if dense else model, T / unit)
    step, impulse = control.step_response(system, T / unit), control.impulse_response(system, T / unit)
    assert_allclose(result.step, step.outputs.transpose(2, 0, 1), atol=1e-10)
    assert_allclose(result.impulse / unit, impulse.outputs.transpose(2, 0, 1) / unit, atol=1e-9)
    assert not result.notices


def test_times_may_be_uneven_unsorted_and_before_the_delay():
    t = np.array([7.0, -1.0, 2.0, 0.0, 2.5, 1.999, 7.0])
    result = time_responses(rational([(-1, 1)], constant=3.0, delay=2.0).realize(), t)
    assert_allclose(result.step.ravel(), (t >= 2) * (4 - np.exp(2 - t)))
    assert_allclose(result.impulse.ravel(), (t >= 2) * np.exp(2 - t))
    assert codes(result) == ["dirac_omitted"]


def test_poles_over_twelve_decades_with_an_integrator_and_a_slope():
    t = np.geomspace(1e-15, 1e4, 60)
    result = time_responses(rational([(0, 1), (-1e-2, 1e-2), (-1e10, 1e10)], slope=1.0).realize(), t)
    assert_allclose(result.step.ravel(), t - np.expm1(-1e-2 * t) - np.expm1(-1e10 * t), rtol=1e-13)
    assert codes(result) == ["dirac_omitted"]


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("unit", [1.0, 1e9])
@pytest.mark.parametrize("n", [2, 3, 12])
def test_a_repeated_pole(n, unit, dense):
    model = typed(unit * (np.eye(n, k=1) - np.eye(n)), unit * np.eye(n)[:, -1:], np.eye(n)[:1])
    result = time_responses(mixed(model) if dense else model, 3 * T / unit)
    assert_allclose(result.step.ravel(), gammainc(n, 3 * T), atol=1e-10)
    assert_allclose(result.impulse.ravel() / unit, (3 * T) ** (n - 1) * np.exp(-3 * T) / factorial(n - 1), atol=1e-10)
    assert not result.notices


@pytest.mark.parametrize("dense", [False, True])
def test_a_free_mass_is_not_called_unstable(dense):
    model = typed([[0, 1], [0, 0]], [[0], [1]], [[1, 0]])
    result = time_responses(mixed(model) if dense else model, T)
    assert_allclose(result.step.ravel(), T**2 / 2, atol=1e-10)
    assert not result.notices


def test_a_loewner_pencil_with_singular_e():
    s = 1j * np.array([0.5, 2])
    result = time_responses(loewner_pencil(s, 2 + 1 / (s + 1)), T)
    assert_allclose(result.step.ravel(), 3 - np.exp(-T))


def test_overflow_spoils_only_the_entries_that_see_the_unstable_pole():
    result = time_responses(rational([(1, [[1, 0]]), (-1, [[0, 1]])]).realize(), np.array([1.0, 1e4]))
    assert_allclose(result.step[:, 0], [[np.e - 1, 1 - 1 / np.e], [np.nan, 1]])
    assert codes(result) == ["unstable", "overflow"]


def test_a_complex_model_is_refused():
    with pytest.raises(InputError, match="conjugate"):
        time_responses(mixed(random_rational(0).realize(), imaginary=1j), T)


def test_the_cost_limit_names_how_many_times_will_do():
    most = MAX_VALUES // 4  # of a model with two inputs and two outputs
    with pytest.raises(LimitError, match=f"{most:,} times"):
        time_responses(random_rational(0).realize(), np.zeros(most + 1))


def test_with_a_negative_delay_the_responses_start_early():
    found = time_responses(rational([(-1, 1)], delay=-2.0).realize(), np.array([-3.0, -1.0, 0.0]))
    assert_allclose(found.step.ravel(), [0, 1 - np.exp(-1), 1 - np.exp(-2)])
    assert [notice.code for notice in found.notices] == ["delay_split_off"]
