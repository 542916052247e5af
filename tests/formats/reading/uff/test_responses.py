"""Universal Files written by pyuff, and some that it cannot write."""

import warnings

import numpy as np
import pytest
import pyuff

from tests.formats.reading.samples import assert_planted, read, refusal, response, said

HZ = np.arange(1.0, 12) * 50
H = response(HZ)


def function(output=1, source=1, gain=1, **fields):
    given = {
        "type": 58, "binary": 0, "func_type": 4, "rsp_node": output, "rsp_dir": 3, "ref_node": source,
        "ref_dir": 3, "data": gain * H, "x": HZ, "abscissa_spacing": 1, "abscissa_spec_data_type": 18,
        "ordinate_spec_data_type": 12, "orddenom_spec_data_type": 13,
    }  # fmt: skip
    return given | fields


@pytest.fixture
def write(tmp_path):
    def write(*datasets):
        path = tmp_path / "a.uff"
        path.unlink(missing_ok=True)
        with warnings.catch_warnings(action="ignore", category=ResourceWarning):  # pyuff leaves files open
            pyuff.UFF(str(path)).write_sets(list(datasets), "add")
        return path.read_bytes()

    return write


@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("even", [0, 1])
def test_channels_form_a_matrix(write, binary, even):
    places = [(1, 7), (2, 7), (3, 9), (3, 7), (1, 9), (2, 9)]
    sets = [function(i, j, 10 * i + j, binary=binary, abscissa_spacing=even) for i, j in places]
    sweep = read(write(*sets, function(func_type=6, data=abs(H))))
    np.testing.assert_allclose(sweep.values, H[:, None, None] * [[17, 19], [27, 29], [37, 39]], rtol=1e-9)
    np.testing.assert_allclose(sweep.hz, HZ)
    assert sweep.labels == ("1+Z", "2+Z", "3+Z")
    assert "7+Z, 9+Z" in said(sweep, "input_order")
    assert "1 function" in said(sweep, "tables_skipped")


def test_channels_that_fill_no_matrix_are_outputs(write):
    sweep = read(write(function(1, 1), function(2, 2, 5)))
    assert_planted(sweep, 1, 5, hz=HZ)
    assert sweep.labels == ("1+Z/1+Z", "2+Z/2+Z")


def test_different_frequencies_need_a_choice(write):
    data = write(function(2, x=2 * HZ), function(1))
    assert refusal(data).code == "several_tables"
    assert_planted(read(data, table=2), hz=HZ)


def test_units_become_si(write):
    inches = {
        "type": 164,
        "units_code": 7,
        "length": 1 / 0.0254,
        "force": 1 / 4.448222,
        "temp": 1.8,
        "temp_offset": 0.0,
    }
    assert_planted(read(write(inches, function())), 0.0254 / 4.448222, hz=HZ)
    labelled = function(ordinate_axis_units_lab="g", orddenom_axis_units_lab="kN")
    assert_planted(read(write(labelled)), 9.80665e-3, hz=HZ)
    assert "furlong" in said(read(write(function(ordinate_axis_units_lab="furlong"))), "unknown_unit")


@pytest.mark.parametrize("binary", [0, 1])
def test_a_cut_file_says_so(write, binary):
    sweep = read(write(function(binary=binary))[:-70])
    assert_planted(sweep, hz=HZ[: len(sweep.hz)])
    assert said(sweep, "file_truncated")


def test_binary_data_may_look_like_a_delimiter(write):
    values = H.copy()
    values[3] = np.frombuffer(b"\n    -1\n    58\n?", complex)[0]
    np.testing.assert_array_equal(read(write(function(binary=1, data=values))).values.ravel(), values)


def test_time_records_are_refused(write):
    assert "FRF" in refusal(write(function(func_type=1, data=H.real))).message


def test_a_billion_points_are_refused_from_the_header(write):
    assert refusal(write(function()).replace(b"        11", b"1000000000", 1)).code == "limit_exceeded"


LBF, INCH, G = 4.4482216152605, 0.0254, 9.80665


@pytest.mark.parametrize(
    ("over", "under", "kinds", "factor"),
    [
        ("nm", "N", (8, 13), 1e-9),
        ("NM", "N", (8, 13), 1e-9),
        ("nm", "N", (0, 0), 1e-9),
        ("um", "mN", (8, 13), 1e-3),
        ("mm", "MN", (8, 13), 1e-9),
        ("rad", "Nm", (0, 0), 1),
        ("N/mm^2", "N", (2, 13), 1e6),
        ("N/mm**2", "NONE", (2, 0), 1e6),
        ("MM/S2", "KN", (12, 13), 1e-6),
        ("mm s^-2", "daN", (12, 13), 1e-4),
        ("in/sec/sec", "lb", (12, 13), INCH / LBF),
        ("g/lbf", "lbf", (12, 13), G / LBF),
        ("(g/lbf)", "LBF", (0, 0), G / LBF),
        ("(mm/s)/kN", "kN", (11, 13), 1e-6),
        ("mV/g", "g", (0, 12), 1e-3 / G),
        ("N/mm", "mm", (13, 8), 1e3),
        ("g", "g", (16, 12), 1e-3 / G),
        ("G's", "gf", (12, 13), 1e3),
        ("psi", "N", (15, 13), LBF / INCH**2),
    ],
)
def test_unit_labels(write, over, under, kinds, factor):
    labels = {"ordinate_axis_units_lab": over, "orddenom_axis_units_lab": under}
    sweep = read(write(function(ordinate_spec_data_type=kinds[0], orddenom_spec_data_type=kinds[1], **labels)))
    assert_planted(sweep, factor, hz=HZ)
    assert not said(sweep, "unknown_unit")


@pytest.mark.parametrize(
    ("over", "under"), [("%", "N"), ("10^-3 m", "N"), ("EU", "lbf"), ("g/lbf", "N"), ("mm/", "(N")]
)
def test_a_label_that_is_not_understood_is_not_taken_for_si(write, over, under):
    sweep = read(write(function(ordinate_axis_units_lab=over, orddenom_axis_units_lab=under)))
    assert_planted(sweep, hz=HZ)
    assert over in said(sweep, "unknown_unit")


def test_factors_that_cancel_are_no_cause_for_a_warning(write):
    millimetres = {"type": 164, "units_code": 5, "length": 1e3, "force": 1e3, "temp": 1.0, "temp_offset": 0.0}
    sweep = read(write(millimetres, function(ordinate_axis_units_lab="mm/s^2", orddenom_axis_units_lab="mN")))
    assert_planted(sweep, hz=HZ)
    assert not sweep.notices


@pytest.mark.parametrize(
    ("label", "per_hz"),
    [
        ("rad/sec", 2 * np.pi),
        ("RAD/S", 2 * np.pi),
        ("Hz.", 1),
        ("Frequency (Hz)", 1),
        ("[kHz]", 1e-3),
        ("cycles/sec", 1),
        ("RPM", 60),
    ],
)
def test_abscissa_labels(write, label, per_hz):
    sweep = read(write(function(x=HZ * per_hz, abscissa_axis_units_lab=label)))
    np.testing.assert_allclose(sweep.hz, HZ, rtol=1e-5)


def test_an_abscissa_that_is_no_frequency_is_refused(write):
    assert "'mm'" in refusal(write(function(abscissa_axis_units_lab="mm"))).message


def test_a_whole_modal_test(write):
    sweep = read(write(*(function(k, gain=k) for k in range(1, 65))))
    assert_planted(sweep, *range(1, 65), hz=HZ)
