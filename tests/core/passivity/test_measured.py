"""From a network analyser's file to a circuit simulation."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.core.arrays import rms
from loewner.core.passivity import check_passivity
from tests.support.enforcing import ours, theirs
from tests.support.ngspice import ac_response, run
from tests.support.peers import read_touchstone
from tests.support.rationals import swept_excess

pytestmark = pytest.mark.slow


@cache
def measured(folder, name):
    s, values = read_touchstone(folder / "instruments" / "touchstone" / name)
    return s, values, *ours(s, values)


@pytest.fixture
def four_port(shared_data):
    model = measured(shared_data, "agilent_e5071b.s4p")[3].realize()
    return replace(model, quantity="S", reference_impedance=(75.0,))


@pytest.mark.parametrize("name", ["ring_slot.s1p", "agilent_e5071b.s4p", "resonator_36mm.s2p", "splitter_ep2c.s3p"])
def test_passive_devices_end_passive_and_as_close_as_with_scikit_rf(name, shared_data):
    s, values, _, model = measured(shared_data, name)
    assert check_passivity(model, "S").passive
    assert swept_excess(model, "S")[1].max() <= 1e-9
    assert rms(model(s) - values) <= rms(list(theirs(s, values))[1](s) - values)


def test_an_amplifier_is_not_made_passive(shared_data):
    *_, fit, model = measured(shared_data, "bfu520_noise.s2p")
    assert model is fit


def test_the_four_port_runs_in_ngspice(four_port, program, tmp_path):
    s, H = ac_response(program, tmp_path, four_port, "lin 101 500meg 4.5g")
    assert_allclose(H, four_port(s), rtol=1e-7)


def test_the_four_port_takes_in_energy_between_reactive_loads(four_port, program, tmp_path):
    loads = ["C2 b 0 1p", "L3 c 0 5n", "C4 d 0 0.1p"]
    bench = ["V1 v 0 pwl(0 0 0.1n 1 0.2n -1 0.3n 0)", "R1 v a 1", "X1 a b c d 0 model", *loads]
    t, voltages = run(program, tmp_path, four_port, bench, "tran 20p 50n", ["v", "a", "b", "c", "d"])
    source, port = voltages[:, :2].T
    assert np.trapezoid(port * (source - port), t) > 0
    assert np.abs(voltages[t > 40e-9]).max() < 0.1 * np.abs(voltages).max() < 1
