import re
import subprocess
import time
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import loadmat
from skrf.io import Touchstone
from skrf.network import s2y, s2z

from loewner.core.errors import InputError
from loewner.core.systems.model import Model
from loewner.formats.exporting import FORMATS, export
from loewner.formats.reading import read_sweep
from tests.support.rationals import mixed, random_rational, rational, resonance

HZ = np.linspace(1.2325e9, 1.2365e9, 41)
S = 2j * np.pi * HZ
BAND_PASS = rational([resonance(2 * np.pi * 1.2345e9, 1000)]).realize()


def network(ports, quantity):
    return replace(random_rational(ports, (ports, ports), unit=1e9).realize(), quantity=quantity, delay=1e-9)


def saved(file, folder):
    (folder / file.filename).write_bytes(file.content)
    return folder / file.filename


def codes(file):
    return [notice.code for notice in file.notices]


@pytest.mark.parametrize(("format", "load"), [("mat", loadmat), ("npz", np.load)])
@pytest.mark.parametrize(
    "model",
    [BAND_PASS, network(3, "S"), mixed(network(2, "Z"), imaginary=1j), rational(constant=[[1, 2]]).realize()],
)
def test_matrices_come_back_exactly(format, load, model):
    read = load(BytesIO(export(model, format).content))
    for key in "ABCDE":
        assert np.array_equal(read[key], getattr(model, key))
    assert_allclose(Model(*(read[key] for key in "EABCD"), read["delay"].item())(S), model(S), rtol=1e-12)


def test_octave_reads_the_mat_file(program, tmp_path):
    saved(export(replace(BAND_PASS, delay=1e-9), "mat", quantity="S"), tmp_path)
    script = "load model.mat; printf('%s %.17g %.17g', quantity, delay, abs(C/(2i*pi*1.2345e9*E - A)*B + D))"
    command = [program("octave"), "--no-gui", "--norc", "--no-history", "--eval", script]
    words = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60).stdout.split()
    assert words[0] == "S"
    assert_allclose([float(word) for word in words[1:]], [1e-9, 1], rtol=1e-9)


def test_a_sharp_resonance_keeps_its_peak_in_touchstone(tmp_path):
    file = export(BAND_PASS, "touchstone", points=S)
    hz, values = Touchstone(saved(file, tmp_path)).get_sparameter_arrays()
    assert np.array_equal(hz, HZ)
    assert_allclose(values[20], 1, rtol=1e-9)
    assert codes(file) == ["quantity_assumed", "reference_assumed"]


@pytest.mark.parametrize("ports", [1, 2, 3, 4, 5, 11])
@pytest.mark.parametrize(("quantity", "alike"), [("S", True), ("S", False), ("Z", True), ("Y", False)])
def test_scikit_rf_reads_the_touchstone_file(ports, quantity, alike, tmp_path):
    model, ohms = network(ports, quantity), (75.0,) if alike else tuple(25.0 + np.arange(ports))
    read = Touchstone(saved(export(model, "touchstone", points=S, reference_impedance=ohms), tmp_path))
    assert_allclose(read.z0[0], np.broadcast_to(ohms, ports))
    values = read.s if quantity == "S" else {"Z": s2z, "Y": s2y}[quantity](read.s, read.z0)
    assert_allclose(values, model(S), rtol=1e-9)


@pytest.mark.parametrize("format", ["touchstone", "csv"])
@pytest.mark.parametrize(("ports", "quantity"), [(1, "Z"), (1, "Y"), (2, "S"), (3, "Y")])
def test_our_own_reader_takes_the_file_back(format, ports, quantity):
    model = network(ports, quantity)
    file = export(model, format, points=S)
    sweep = read_sweep(file.content, file.filename)
    assert sweep.quantity == quantity
    assert_allclose(sweep.values.reshape(len(S), ports, ports), model(S), rtol=1e-14)


def test_touchstone_rows_rise_and_are_not_repeated():
    file = export(network(1, "Z"), "touchstone", points=2j * np.pi * np.array([3e9, 1e9, 3e9, 0]))
    assert re.findall(r"^[\d.]+", file.content.decode(), re.MULTILINE) == [
        "0.0",
        "1000000000.0",
        "3000000000.0",
    ]
    assert codes(file) == ["points_sorted"]


def test_csv_takes_any_s_and_leaves_a_pole_empty():
    file = export(rational([(-1, 1)]).realize(), "csv", points=np.array([1j, -1]))
    assert file.content.decode().splitlines()[1:] == ["0.0,1.0,0.5,-0.5", "-1.0,0.0,,"]
    assert codes(file) == ["no_response"]


@pytest.mark.parametrize("format", FORMATS)
def test_the_same_request_gives_the_same_bytes(format, monkeypatch):
    before = export(network(2, "S"), format, points=S).content
    monkeypatch.setattr(time, "time", lambda: 1e9)
    monkeypatch.setattr(time, "asctime", lambda *_: "another day")
    assert export(network(2, "S"), format, points=S).content == before


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    "name", ["a\n.end\r\nR1 1 0 1", '=1+1,"x"', "../a b", "Prüfling 1", "", "7", "滤波", "x" * 999]
)
def test_names_stay_text(format, name):
    plain, file = (export(BAND_PASS, format, points=S, name=each) for each in ("plain", name))
    assert re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}\.\w+", file.filename)
    renamed = plain.content.replace(b"plain", file.filename.split(".")[0].encode())
    assert re.sub(rb"\n[*+] ", b" ", file.content) == re.sub(rb"\n[*+] ", b" ", renamed)  # lines may break elsewhere
    assert "name_changed" in codes(file)


@pytest.mark.parametrize("format", ["spice", "csv"])
def test_a_free_label_never_reaches_a_text_file(format):
    labelled = export(BAND_PASS, format, points=S, quantity="=1+1\n.end")
    assert labelled.content == export(BAND_PASS, format, points=S).content


def test_relabelling_is_said():
    model = replace(network(2, "S"), reference_impedance=(50.0, 50.0))
    assert codes(export(model, "mat", quantity="z")) == ["quantity_relabelled"]
    assert codes(export(model, "mat", reference_impedance=(75.0,))) == ["reference_relabelled"]
    assert codes(export(model, "mat", reference_impedance=(50.0,))) == []


@pytest.mark.parametrize(
    ("model", "format", "points", "code"),
    [
        (BAND_PASS, "csv", None, "points_required"),
        (BAND_PASS, "touchstone", -S, "unsupported_points"),
        (BAND_PASS, "touchstone", S + 1, "unsupported_points"),
        (network(1, "mobility"), "touchstone", S, "unsupported_quantity"),
        (random_rational(0, (2, 1)).realize(), "touchstone", S, "not_square"),
        (rational([(0, 1)]).realize(), "touchstone", np.array([0, 1j]), "no_response"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(model, format, points, code):
    with pytest.raises(InputError) as refusal:
        export(model, format, points=points)
    assert refusal.value.code == code


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("quantity", ["S", "Z", "transfer"])
def test_three_reference_impedances_do_not_fit_one_port(format, quantity):
    with pytest.raises(InputError, match="3 reference impedances, and the model has 1 port"):
        export(network(1, quantity), format, points=S, reference_impedance=(50.0,) * 3)


def test_a_negative_delay_is_kept():
    early = replace(BAND_PASS, delay=-1e-9, quantity="S")
    for format in ("touchstone", "csv"):
        file = export(early, format, points=S)
        assert_allclose(read_sweep(file.content, file.filename).values, BAND_PASS(S) * np.exp(1e-9 * S)[:, None, None])
    assert np.load(BytesIO(export(early, "npz").content))["delay"] == -1e-9
    file = export(early, "mat")
    assert (loadmat(BytesIO(file.content))["delay"], codes(file)) == (-1e-9, ["delay_split_off"])
