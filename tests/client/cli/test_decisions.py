"""Masks, readings and passes on the command line."""

import csv
import json

import numpy as np
import pytest

from loewner.client import Client
from tests.client.devices import HZ, band_pass, noisy, touchstone

S21 = "--entry", "2,1"


@pytest.fixture
def units(bench):
    """The limit is at a Q of 4.5, so that the three pass, fail and are undecided."""
    for name, q in (("good", 5), ("=bad", 4), ("close", 4.5)):
        (bench / f"{name}.s2p").write_text(touchstone(q=q))
    close = Client().fit_file("close.s2p", entry="2,1", readings="filter").readings[4]
    assert (close.name, close.value) == ("bandwidth_hz", pytest.approx(1e9 / 4.5, abs=4 * close.std))
    limits = [{"reading": "bandwidth_hz", "max": close.value}, {"from_hz": 9.8e8, "to_hz": 1.02e9, "min_db": -2}]
    (bench / "mask.json").write_text(json.dumps(limits))


@pytest.mark.parametrize("command", ["fit", "interpolate"])
@pytest.mark.parametrize(
    ("name", "code", "word"), [("good", 0, "PASS"), ("=bad", 8, "FAIL"), ("close", 7, "UNDECIDED")]
)
def test_a_mask_sets_the_exit_code(loewner, units, command, name, code, word):
    result = loewner(command, f"{name}.s2p", *S21, "--mask", "mask.json", "--brief")
    assert (result.exit_code, result.stdout.split()[1]) == (code, word)
    assert "bandwidth_hz" in result.stdout


def test_a_batch_is_one_table_and_one_csv(loewner, bench, units):
    files = "good.s2p", "=bad.s2p", "absent.s2p"
    result = loewner("fit", *files, *S21, "--mask", "mask.json", "--csv", "units.csv", "--jobs", 1)
    assert result.exit_code == 8
    assert [line.split()[:2] for line in result.stdout.splitlines()[:3]] == [
        ["file", "result"],
        ["good.s2p", "pass"],
        ["=bad.s2p", "fail"],
    ]
    good, bad, absent = csv.DictReader((bench / "units.csv").read_text(encoding="utf-8-sig").splitlines())
    assert float(good["bandwidth_hz"]) == pytest.approx(2e8, abs=4 * float(good["bandwidth_hz_std"]))
    assert (bad["file"], bad["limit_1_result"], bad["limit_2_result"]) == ("'=bad.s2p", "fail", "pass")
    assert (absent["exit_code"], absent["bandwidth_hz"]) == ("4", "")
    assert loewner("fit", "good.s2p", "--csv", "units.csv").exit_code == 0
    assert loewner("fit", "good.s2p", "--csv", "bode.csv").exit_code == 2


def test_a_golden_unit_serves_as_reference_and_as_pilot(loewner, bench, units):
    loewner("fit", "good.s2p", *S21, "--out", "golden.json")
    (bench / "near.json").write_text(
        '[{"from_hz": 6e8, "to_hz": 1.9e9, "reference": "golden.json", "within": 0.02, "entry": "2,1"}]'
    )
    assert [loewner("fit", f"{name}.s2p", *S21, "--mask", "near.json").exit_code for name in ("good", "=bad")] == [0, 8]
    result = loewner("interpolate", "good.s2p", *S21, "--pilot", "golden.json", "--sigma", "0.3%", "--condense")
    assert (result.exit_code, "basis: proved" in result.stdout) == (0, True)


@pytest.mark.parametrize("text", ["{", '"limits"', '[{"reference": "absent.json"}]'])
def test_a_bad_mask_file_is_a_usage_error(loewner, bench, text):
    (bench / "mask.json").write_text(text)
    result = loewner("fit", "dut.s2p", "--mask", "mask.json")
    assert (result.exit_code, "--mask" in result.stderr) == (2, True)


def test_messages_speak_of_flags(loewner):
    assert "--entry 1,1" in loewner("interpolate", "dut.s2p").stderr
    text = " ".join(loewner("interpolate", "dut.s2p", "--entry", "1,1", "--sigma", 0.003, "--order", 2).stdout.split())
    assert ("Set --condense to" in text, "`" in text) == (True, False)


def test_evaluate_gives_the_response(loewner):
    loewner("fit", "dut.s2p", *S21, "--out", "dut.json")
    headings, row = (line.split() for line in loewner("evaluate", "dut.json", "--hz", "1e9").stdout.splitlines()[1:])
    assert float(dict(zip(headings, row, strict=True))["dB"]) == pytest.approx(20 * np.log10(0.9), abs=0.05)
    assert "step" in loewner("evaluate", "dut.json", "--times", "0:1e-8:3").stdout
    assert "--hz" in loewner("evaluate", "dut.json").stderr


def test_passes_that_differ_are_fitted_one_by_one(loewner, bench):
    rows = [
        (hz, z.real, z.imag)
        for k, q in enumerate((5, 8))
        for hz, z in zip(HZ, noisy(band_pass(q=q), 1e-3, k), strict=True)
    ]
    (bench / "twice.csv").write_text(
        "Frequency (Hz),Real,Imag\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    )
    pooled = loewner("fit", "twice.csv")
    assert (pooled.exit_code, "--each-pass" in pooled.stdout) == (3, True)
    each = loewner("fit", "twice.csv", "--each-pass", "--json", "--out", "fits/")
    assert [round(json.loads(line)["resonances"][0]["q"]) for line in each.stdout.splitlines()] == [5, 8]
    assert (each.exit_code, len(list((bench / "fits").iterdir()))) == (0, 2)


def test_a_saved_reading_keeps_its_quantity(loewner):
    loewner("read", "dut.s2p", "--entry", "1,1", "--out", "s11.json")
    model = json.loads(loewner("interpolate", "s11.json", "--json").stdout)["model"]
    assert (model["quantity"], model["reference_impedance"]) == ("S", [50])
