"""Sweeps as labs give them, with no options. The benchmark runs each kind over ten seeds, and the slow ones too."""

import numpy as np
import pytest

from loewner.core.arrays import rms
from loewner.core.fitting.problem import Problem
from tests.support import lab_files
from tests.support.lab_files import SLOW
from tests.support.sweeps import KINDS, Trial, codes, gain_step, order
from tests.support.systems import modal


@pytest.mark.parametrize("name", [name for name in KINDS if name not in SLOW])
def test_a_kind_of_sweep(name):
    trial = KINDS[name](1)
    fit = trial.fit()
    assert trial.is_right(fit), fit.message
    assert fit.message.count(". ") <= 1
    assert "pole" not in fit.message or f" {len(fit.rational.poles)} pole" in fit.message


@pytest.mark.parametrize("name", [name for name in lab_files.FILES if name not in SLOW])
def test_a_hard_file(name, shared_data):
    trial = lab_files.trial(shared_data, name)
    fit = trial.fit()
    assert trial.is_right(fit), fit.message


@pytest.mark.parametrize(
    ("name", "rows", "within"),
    [
        ("field/powersi_package.s8p", np.s_[1:], 3e-4),  # no noise, and a seam where the solver changed its method
        ("field/powersi_package.s8p", np.s_[:199], 3e-4),
        ("instruments/touchstone/agilent_e5071b.s4p", np.s_[1:-1], 3e-3),  # so coarse that detail looks like noise
    ],
)
def test_every_other_row_predicts_the_rest(name, rows, within, shared_data):
    """The limits are about twice scikit-rf's errors."""
    s, values = (x[rows] for x in lab_files.read(shared_data / name)[:2])
    fit = Trial(s[::2], values[::2], None).fit()
    assert rms(fit.rational(s[1::2]) - values[1::2]) < within
    assert len(fit.outliers) < 3


def test_a_simulators_rounding_is_not_fitted(shared_data):
    s, values, _ = lab_files.read(next(shared_data.glob("instruments/*/ltspice_ac.txt")))
    fit = Trial(s, values, None).fit()
    assert (codes(fit), fit.verdict) == (set(), "at_noise_level")
    assert fit.relative_error < 1e-10


@pytest.mark.parametrize("seed", [40, 45, 52])
def test_a_floor_under_the_last_few_samples_is_not_taken_for_a_resonance(seed):
    assert order(KINDS["loop gain"](seed).fit()) == 5


@pytest.mark.parametrize("seed", [4, 12])
def test_a_large_step_in_gain_is_no_resonance(seed):
    trial = gain_step(seed, 0.2)
    assert trial.is_right(trial.fit())


def test_many_entries_that_share_weights_have_the_same_mean_noise_at_every_sample():
    s, exact = modal(3, 0, (9, 9)).sweep(50)
    values = exact.reshape(50, -1).T
    problem = Problem(s, values, np.abs(values), np.ones((81, 1)), np.ones(50, bool)).under(np.abs(values), shared=True)
    assert np.allclose(np.mean(np.abs(problem.weighted[0]) ** 2, axis=0), 1)


def test_a_misfit_that_was_asked_for_is_not_blamed_on_the_data(shared_data):
    fit = lab_files.trial(shared_data, "field/pyuff_three_points.uff").fit(tolerance=0.1)
    assert fit.verdict in ("within_tolerance", "part_missed")
    assert "data_not_stable" not in codes(fit)
