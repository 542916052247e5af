"""Sweeps as labs give them, with no options. The benchmark runs each kind over ten seeds, and the slow ones too."""

import pytest

from tests.support import lab_files
from tests.support.sweeps import KINDS

SLOW = "cable, 5 ns", "cable, 20 ns", "cases/cable_5ns.s2p", "field/backplane_b12.s4p"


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
