"""What a fit reports beside its model, against planted answers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.core.arrays import rms
from loewner.core.errors import InputError
from tests.support.calls import W, noisy, resonator
from tests.support.sweeps import KINDS, Trial, codes, order
from tests.support.systems import PENZL, modal


def fit(s, values, **options):
    return Trial(s, values, None, options).fit()


@pytest.mark.parametrize("tolerance", [0.1, 0.01])
def test_a_tolerance_gives_the_smallest_order_that_meets_it(tolerance):
    s, exact = PENZL.sweep(200)
    values = noisy(exact, 1e-4)
    small = fit(s, values, tolerance=tolerance)
    assert small.relative_error < tolerance < fit(s, values, order=order(small) - 1).relative_error
    assert (small.verdict, small.usable) == ("within_tolerance", True)
    assert (
        np.mean(abs(small.rational(small.test_points) - PENZL.response(small.test_points)[:, None, None]) < small.band)
        > 0.9
    )


def test_a_tolerance_under_the_noise_is_not_met():
    answer = fit(W, noisy(resonator(W)), tolerance=1e-4)
    assert (order(answer), answer.usable) == (2, False)
    assert "over the tolerance" in answer.message
    with pytest.raises(InputError, match="one of them"):
        fit(W, resonator(W), tolerance=0.1, order=2)


def test_a_negative_delay_may_be_given_but_is_never_found_for_a_passive_model():
    values = noisy(0.1 * resonator(W) * np.exp(0.7 * W))
    given, found = fit(W, values, delay=-0.7), fit(W, values)
    assert (order(given), order(found)) == (2, 2)
    assert_allclose([given.rational.delay, found.rational.delay], -0.7, rtol=1e-3)
    assert codes(found) - codes(given) == {"delay_is_negative"}
    assert fit(W, values, quantity="S", enforce_passivity=True).rational.delay >= 0


def test_each_entry_has_its_own_error_and_the_worst_part_is_named():
    s, exact = modal(2, seed=3, shape=(2, 2)).sweep(300)
    values = noisy(exact * [[1, 1], [1e-3, 1]], 1e-3)
    values[200:240, 1, 0] *= 1 + 0.9 * np.hanning(40) * np.exp(0.9j * np.arange(40))
    answer = fit(s, values, quantity="S", delay=0)
    error = answer.rational(s) - values
    assert_allclose(answer.error_by_entry, np.linalg.norm(error, axis=0) / np.linalg.norm(values, axis=0))
    assert (answer.worst.entry, answer.verdict, answer.usable) == ((1, 0), "part_missed", False)
    assert s[200].imag < 2 * np.pi * answer.worst.low_hz < s[220].imag < 2 * np.pi * answer.worst.high_hz < s[240].imag
    assert answer.relative_error < 0.01
    assert "S21" in answer.message


def test_a_mode_that_the_asked_order_leaves_out_makes_the_model_unusable():
    s = 1j * np.geomspace(0.1, 100, 400)
    answer = fit(s, noisy(resonator(s) + 0.3 / (s * s + 0.5 * s + 2500), 1e-3), order=2)
    assert answer.relative_error < 0.1
    assert not answer.usable
    assert answer.worst.low_hz < 50 / (2 * np.pi) < answer.worst.high_hz


def test_resonances_have_their_shapes():
    s, shapes = 1j * np.linspace(0.1, 5, 300), np.array([[1, 0.5, -0.2], [0.3, -0.6, 1]])
    exact = sum(np.outer(u, u[:2]) * resonator(s / w)[:, None, None] for u, w in zip(shapes, (1, 3), strict=True))
    found = fit(s, noisy(exact + 1 / (s + 2)[:, None, None], 1e-3, kind="absolute")).resonances
    assert_allclose([(2 * np.pi * r.frequency_hz, r.q, r.damping) for r in found], [(1, 5, 0.1), (3, 5, 0.1)], 2e-3)
    assert_allclose([r.shape for r in found], shapes, atol=2e-3)


@pytest.mark.parametrize("zeros", [[], [-2], [0.5, -3], [-0.1 + 2j, -0.1 - 2j, -4], [-1, -2, -0.3 + 1j, -0.3 - 1j]])
def test_zeros(zeros):
    values = np.polyval(np.poly(zeros), W) * resonator(W) / (W + 5) if zeros else 1 / (W + 5)
    found = fit(1e6 * W, values, delay=0).zeros
    assert_allclose(np.sort_complex(found), np.sort_complex(1e6 * np.array(zeros)), rtol=1e-7)


def test_zeros_and_the_kramers_kronig_test_are_only_where_they_apply():
    answer = fit(W, noisy(resonator(W)[:, None, None] * [[1], [2]]))
    assert (answer.zeros, answer.kramers_kronig) == (None, None)
    assert "kramers_kronig_failed" in codes(KINDS["cell that drifts"](0).fit())
    assert KINDS["cell with diffusion"](0).fit(order=2).kramers_kronig.result == "undecided"


def test_deviations_give_the_scatter_of_repeated_fits_on_and_off_the_axis():
    def system(s):
        return (resonator(s) + 0.5) * np.exp(-2 * s)

    s, points = 1j * np.linspace(0.05, 5, 100), np.array([0.3j, 1j, 4j, -0.03 + 1j])
    fits = [fit(s, noisy(system(s), 3e-3, seed), noise="relative") for seed in range(24)]
    fits = [each for each in fits if order(each) == 2]  # first order says nothing of a false pole
    assert len(fits) > 21
    errors = np.array([each.rational(points)[:, 0, 0] - system(points) for each in fits])
    predicted = np.median([np.linalg.norm(each.deviations(points), axis=1) for each in fits], axis=0)
    assert_allclose([rms(column) for column in errors.T], predicted, rtol=0.35)
    assert np.median([each.bias(points).max() for each in fits]) < 1e-12


def test_bias_holds_a_misfit_that_is_not_noise():
    trial = KINDS["ripple of 0.2%"](0)
    answer = trial.fit()
    assert np.mean(abs(answer.rational(trial.s)[:, 0, 0] - trial.values) < answer.bias(trial.s)) > 0.95


def test_copied_rows_bring_no_precision_and_fresh_passes_do():
    once = noisy(resonator(W))
    single, copied = fit(W, once), fit(np.tile(W, 4), np.tile(once, 4))
    fresh = fit(np.tile(W, 4), noisy(np.tile(resonator(W), 4)))
    assert_allclose(copied.modes[0].q_std, single.modes[0].q_std)
    assert_allclose(fresh.modes[0].q_std, single.modes[0].q_std / 2, rtol=0.2)
    assert copied.noise_level.shape == (240, 1, 1)


def test_ranks_are_lowered_where_the_entries_differ_in_noise():
    s, exact = modal(2, seed=8, shape=(2, 2)).sweep(200)
    answer = fit(s, exact + noisy(0 * exact, 1e-4, kind="absolute") * [[30, 1], [1, 1]])
    assert answer.rational.realize().order == order(answer) == 4
