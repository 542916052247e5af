"""The manual's examples, run as written but for the service's port, and its claims about the example devices.

When the output changes on purpose, `python -m tests.test_readme` rewrites the samples.
"""

import gc
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, signal

from loewner.client import Client
from tests.support import examples
from tests.support.manual import BLOCK, PAGES, ROOT, agree, beside_the_examples, filled, replayed

EXAMPLES = ROOT / "examples"


@pytest.fixture
def follow(service, program):
    def check(page):
        real = replayed(page, service, program)
        gc.collect()
        blocks = (BLOCK.findall(text) for text in ((ROOT / page).read_text(encoding="utf-8"), real))
        for (*_, shown), (*_, output) in zip(*blocks, strict=True):
            assert agree(shown, output), f"{page} shows\n{shown}but the output is\n{output}"

    with beside_the_examples():
        yield check


@pytest.mark.filterwarnings("ignore::ResourceWarning")  # the shortest call leaves its connection to the collector
@pytest.mark.parametrize("page", [page for page in PAGES if page != "docs/tutorial.md"])
def test_a_page_runs_and_shows_real_answers(follow, page):
    follow(page)


def test_the_tutorial_ends_with_the_true_filter_in_spice(follow):
    follow("docs/tutorial.md")
    times, volts = np.loadtxt("step.txt").T
    even = np.linspace(0, times[-1], 200)
    _, truth = signal.step(signal.butter(3, 2 * np.pi * 5000, analog=True), T=even)
    assert_allclose(np.interp(even, times, volts), truth, atol=0.005)


def test_octave(service, program, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    text = (ROOT / "docs/calling.md").read_text(encoding="utf-8").replace("localhost:8000", service)
    (block,) = (block for language, _, block in BLOCK.findall(text) if language == "octave")
    command = [program("octave"), "--no-gui", "--norc", "--eval", block]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.stdout == "at_noise_level 2\n", result.stderr


def test_the_tutorials_filter_is_inside_the_bound_and_the_mask_though_its_samples_are_not():
    found = Client().interpolate_file(EXAMPLES / "lowpass.csv", mask=examples.MASK)
    assert (abs(found.response - examples.lowpass(found.test_hz)) < found.bounds.componentwise.bound).all()
    assert found.noise.sigma == pytest.approx(examples.LOWPASS_SIGMA, rel=0.1)
    assert found.mask.result == "pass"
    hz, db, _ = np.loadtxt(EXAMPLES / "lowpass.csv", delimiter=",", skiprows=1).T
    assert (db[(hz > 200) & (hz < 3000)] > examples.MASK[0]["max_db"]).any()


def loop_margins():
    crossover = optimize.brentq(lambda hz: abs(examples.loop(hz)) - 1, 1e3, 1e5)
    phase_margin = 180 + np.angle(examples.loop(crossover), deg=True)
    gain_margin = -20 * np.log10(abs(examples.loop(np.sqrt(2e4 * 1e5))))
    return {"crossover_hz": crossover, "phase_margin_deg": phase_margin, "gain_margin_db": gain_margin}


@pytest.mark.parametrize(
    ("route", "file", "options", "truth"),
    [
        (
            "interpolate_file",
            "resonator.s2p",
            {"entry": "2,1", "readings": "resonator", "coupling": "transmission"},
            {"frequency_hz": 1e9, "q_loaded": 50, "q_unloaded": 250},
        ),
        (
            "fit_file",
            "cell.csv",
            {"readings": "impedance"},
            {"series_ohm": 10, "resistance_1_ohm": 20, "capacitance_1_farad": 5e-6, "capacitance_2_farad": 2e-3},
        ),
        ("interpolate_file", "loop.csv", {"readings": "loop"}, loop_margins()),
    ],
)
def test_a_recipe_reads_the_true_values(route, file, options, truth):
    readings = {one.name: one for one in getattr(Client(), route)(EXAMPLES / file, **options).readings}
    for name, value in truth.items():
        assert readings[name].value == pytest.approx(value, abs=3 * readings[name].std), name


def test_the_modal_recipe_finds_the_true_modes():
    found = Client().fit_file(EXAMPLES / "beam.uff").resonances
    assert_allclose([(one.frequency_hz, one.damping) for one in found], examples.BEAM, rtol=0.01)


@pytest.mark.parametrize(
    ("real", "same"),
    [
        ("order 3,\n  error 1.44% at 2e-05", True),
        ("order 3, error 1.47% at 2e-05", False),
        ("order 4, error 1.43% at 2e-05", False),
        ("order 3, error -1.43% at 2e-05", False),
        ("order 3, error 1.43% at 2e-04", False),
        ("order 3, misfit 1.43% at 2e-05", False),
        ("order 3, error 1.43% at 2e-05 0", False),
    ],
)
def test_only_layout_and_the_last_digit_may_differ(real, same):
    assert agree("order 3, error 1.43% at 2e-05", real) == same


def test_a_json_sample_takes_the_answers_values_and_keeps_its_comments():
    answer = {"a": [[1.23456, 2.0], [3.0]], "b": [{"code": "x"}], "c": None, "d": 1}
    sample = '{"a": [[0, …], …],  // "a", 7\n "b": [], "c": true}'
    assert filled(sample, answer) == '{"a": [[1.23, …], …],  // "a", 7\n "b": [{"code": "x"}], "c": null}'
    with pytest.raises(AssertionError, match="left out"):
        filled('{"a": [[0, 0]]}', answer)
    with pytest.raises(KeyError):
        filled('{"gone": 0}', answer)
