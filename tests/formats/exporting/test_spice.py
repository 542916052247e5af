import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from loewner.core.errors import InputError
from loewner.core.systems.time_responses import time_responses
from loewner.formats.exporting import export
from loewner.schemas.model import ModelDocument
from loewner.service.jobs import run as run_job
from loewner.service.messages import Job
from tests.client.devices import touchstone
from tests.support.ngspice import ac_response, run
from tests.support.rationals import loewner_pencil, mixed, random_rational, rational, resonance, typed

GHZ = 2e9 * np.pi
W = 1j * np.geomspace(0.1, 10, 20)
NOISY = (1 + 0.01 * np.random.default_rng(0).standard_normal(20)) / (W**2 + 0.2 * W + 1)


def labelled(system, quantity=None, **fields):
    return replace(system.realize(), quantity=quantity, **fields)


CASES = {
    "cell impedance": (labelled(rational([(-1e4, 1e6), (-1, 1e5)], 10.0), "Z"), "dec 5 10m 100k"),
    "capacitor with its lead": (labelled(rational([(0, 1e9)], 0.01, 1e-9), "Z"), "dec 5 1k 10g"),
    "two-port with delay": (
        labelled(random_rational(0, unit=GHZ / 10), "S", delay=5e-9, reference_impedance=(50.0, 75.0)),
        "lin 101 10meg 10g",
    ),
    "admittance with a slope": (
        labelled(replace(random_rational(1, (3, 3), unit=1e6), slope=np.eye(3, k=1) * 1e-8), "Y"),
        "dec 10 10k 1g",
    ),
    "impedance matrix": (labelled(random_rational(2), "Z"), "dec 10 10m 100"),
    "ten decades": (labelled(random_rational(3, (2, 3), pairs=12, decades=10)), "dec 5 10m 10g"),
    "many pins": (labelled(random_rational(5, (128, 1), pairs=1)), "dec 2 10m 100"),
    "high q": (labelled(rational([resonance(1.2345 * GHZ, 1000)])), "lin 41 1.2325g 1.2365g"),
    "tiny values": (labelled(rational([(-1, 1e-12)], 1e-13), "Y"), "dec 5 1m 100"),
    "undamped": (typed([[0, 1], [-1, 0]], [[0], [1]], [[1, 0]]), "dec 5 1m 100"),
    "free mass": (typed([[0, 1], [0, 0]], [[0], [1]], [[1, 0]]), "dec 5 1m 100"),
    "no states": (labelled(rational(constant=0.5, delay=1e-3), "S"), "lin 11 1 1k"),
    "dense pencil": (mixed(labelled(replace(random_rational(4), slope=np.eye(2)))), "dec 10 10m 3"),
    "loewner pencil": (loewner_pencil(GHZ * W, NOISY), "dec 20 100meg 10g"),
}


@pytest.mark.parametrize("case", CASES)
def test_ngspice_gives_the_models_response(case, program, tmp_path):
    model, sweep = CASES[case]
    s, H = ac_response(program, tmp_path, model, sweep)
    assert_allclose(H, model(s), rtol=1e-8)


def test_an_impedance_may_float_in_series(program, tmp_path):
    model = CASES["cell impedance"][0]
    bench = ["V1 a 0 dc 0 ac 1", "X1 a b model", "R1 b 0 100"]
    hz, voltage = run(program, tmp_path, model, bench, "ac dec 3 10m 100k", ["b"])
    assert_allclose(voltage.ravel(), 100 / (100 + model(2j * np.pi * hz).ravel()), rtol=1e-8)


def test_a_transient_run_follows_the_step_response(program, tmp_path):
    model = labelled(rational([resonance(GHZ, 5), (-GHZ, GHZ)], delay=2e-9))
    bench = ["V1 a 0 pwl(0 0 1p 1)", "X1 a b 0 model"]
    t, voltage = run(program, tmp_path, model, bench, "tran 1p 8n", ["b"])
    assert_allclose(voltage.ravel(), time_responses(model, t - 0.5e-12).step.ravel(), atol=2e-3)


@pytest.mark.parametrize(
    ("model", "code"),
    [
        (labelled(rational([(1, 1)])), "unstable"),
        (labelled(rational([(0, 1)])), "integrator_leak"),
        (labelled(rational(constant=0.5), "S"), "reference_assumed"),
        (labelled(rational(constant=0.5, delay=1.0), "Z"), "not_passive"),
        (labelled(rational([(-1, -2)], 1.0), "Y"), "not_passive"),
        (labelled(rational(constant=1.0, slope=-1e-9), "Z"), "not_passive"),
        (replace(typed([[-1, 1], [0, -1]], [[0], [1]], [[1, 0]]), quantity="Z"), "passivity_not_checked"),
    ],
)
def test_what_is_doubtful_is_said(model, code):
    assert [notice.code for notice in export(model, "spice").notices] == [code]


@pytest.mark.parametrize(
    ("model", "code"),
    [
        (loewner_pencil(W, NOISY, real=False), "complex_model"),
        (labelled(rational([(-1, 1)], delay=-1.0)), "negative_delay"),
        (labelled(random_rational(0, (2, 1)), "S"), "not_square"),
        (labelled(random_rational(0), "S", reference_impedance=(50.0,) * 3), "invalid_reference_impedance"),
        (labelled(random_rational(0), "S", reference_impedance=(0.0,)), "invalid_reference_impedance"),
    ],
)
def test_what_no_circuit_can_hold_is_refused(model, code):
    with pytest.raises(InputError) as refusal:
        export(model, "spice")
    assert refusal.value.code == code


def test_long_lines_are_continued():
    lines = export(CASES["many pins"][0], "spice", name="x" * 64).content.decode().splitlines()
    assert max(map(len, lines)) <= 80


def test_a_fit_of_s21_is_a_transfer_block(program, tmp_path):
    answer = json.loads(run_job(Job("files/fit", touchstone().encode(), "dut.s2p", {"entry": "2,1"})).body)
    model = ModelDocument(**answer["model"]).for_core()
    hz, voltage = run(program, tmp_path, model, ["V1 a 0 dc 0 ac 1", "X1 a b 0 model"], "ac lin 5 0.8g 1.2g", ["b"])
    assert_allclose(voltage.ravel(), 0.9 / (1 + 5j * (hz / 1e9 - 1e9 / hz)), atol=0.01)
    assert export(model, "csv", points=W).content.startswith(b"Frequency (Hz),Re H11")
    with pytest.raises(InputError, match="S21"):
        export(model, "touchstone", points=W)


@pytest.mark.parametrize("basis", [lambda model: model, mixed], ids=["as fitted", "dense"])
@pytest.mark.parametrize(("peak", "codes"), [(0.9999, []), (1.0001, ["not_passive"])])
def test_a_narrow_gain_over_one_is_found(basis, peak, codes):
    pole, residue = resonance(GHZ, 1000)
    through = peak * np.array([[0, 1], [1, 0]])
    model = basis(rational([(pole, residue * through)], np.zeros((2, 2))).realize())
    file = export(model, "spice", quantity="S", reference_impedance=(50.0,))
    assert [notice.code for notice in file.notices] == codes


def test_a_model_too_large_to_check_says_so(monkeypatch):
    monkeypatch.setattr("loewner.core.passivity.state_space.MAX_PASSIVITY_STATES", 1)
    assert [notice.code for notice in export(CASES["cell impedance"][0], "spice").notices] == ["passivity_not_checked"]


@pytest.mark.parametrize("case", ["cell impedance", "capacitor with its lead"])
def test_a_passive_model_gets_no_such_warning(case):
    assert not any("passiv" in notice.code for notice in export(CASES[case][0], "spice").notices)
