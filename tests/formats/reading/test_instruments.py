"""Files as instruments wrote them, against values that were read independently."""

import json

import pytest

from loewner.formats.reading import ReadOptions, read_sweep
from tests.formats.reading.samples import refusal, said

ALARMS = {"zero_entries", "no_imaginary_part", "index_as_frequency", "huge_reflection", "passes_differ"}


def check(folder, named=True):
    expected = json.loads((folder / "expected.json").read_text())
    assert expected
    for name, facts in expected.items():
        sweep = read_sweep((folder / name).read_bytes(), name * named, ReadOptions(columns=facts.get("columns")))
        found = dict(zip(("points", "outputs", "inputs"), sweep.values.shape, strict=True))
        found |= {"first_hz": sweep.hz[0], "last_hz": sweep.hz[-1]}
        found |= {"first_value": sweep.values[0, 0, 0], "last_value": sweep.values[-1, 0, 0]}
        found["first_value_21"] = sweep.values[0, min(1, found["outputs"] - 1), 0]
        for key in facts.keys() & found.keys():
            wanted = complex(*facts[key]) if "value" in key else facts[key]
            assert found[key] == pytest.approx(wanted, rel=1e-9), (name, key)
        # Where the user gives the roles, nothing in the file tells the quantity.
        assert "columns" in facts or sweep.quantity == facts.get("quantity", sweep.quantity), name
        below_cutoff = {"no_imaginary_part"} if name == "touchstone/hfss_6port.s6p" else set()
        assert {notice.code for notice in sweep.notices} & ALARMS == below_cutoff, name


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("folder", ["instruments", "cases", "field"])
def test_every_file_reads_as_expected(shared_data, folder, named):
    check(shared_data / folder, named)


@pytest.mark.parametrize("path", ["cases/headerless_db_deg.csv", "field/nyu_al_30mK.csv"])
def test_decibels_with_no_headings_are_asked_about(shared_data, path):
    assert "`columns=hz,db,deg`" in refusal((shared_data / path).read_bytes()).message


def test_a_two_port_measured_one_way_says_so(shared_data):
    sweep = read_sweep((shared_data / "cases/one_path.s2p").read_bytes())
    assert "S12, S22" in said(sweep, "zero_entries")


def test_parts_that_are_called_magnitudes_are_refused(shared_data):
    assert refusal((shared_data / "cases/ri_called_ma.s1p").read_bytes()).code == "negative_magnitude"
