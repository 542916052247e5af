"""From data to figures to a download, in a real browser."""

import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from playwright.sync_api import expect

from tests.service.page.driving import cell, cell_table
from tests.support.browser import resonator


def test_an_impedance_file_from_upload_to_every_download(screen):
    screen.upload("cell.csv", cell_table())
    screen.sees("#fit-result .verdict.good", "at the noise level with 1 pole")

    magnitude, phase = screen.series("#fit-result .magnitude"), screen.series("#fit-result .phase")
    for name in ("Data", "Model"):
        assert magnitude[name][1] == pytest.approx(abs(cell(magnitude[name][0])), rel=5e-3)
        assert phase[name][1] == pytest.approx(np.angle(cell(phase[name][0]), deg=True), abs=0.3)
    residual = screen.series("#fit-result .residual")
    hz, level = residual["Noise, rms"]
    assert level == pytest.approx(np.sqrt(2) * 1e-3 * abs(cell(hz)), rel=0.25)
    assert np.mean((residual["|Data − model|"][1] / level) ** 2) == pytest.approx(1, abs=0.15)
    x, y = screen.series(".nyquist")["Model"]
    assert np.hypot(x - 60, y) == pytest.approx(50, rel=5e-3)
    assert y.min() > 0
    assert screen.series(".poles")["Stable"][0] == pytest.approx([-100], rel=5e-3)
    screen.sees("#fit-result .magnitude", "|Z| (Ω)")
    screen.sees("#fit-result", "passive at every frequency")

    files = {name: screen.download(name) for name in ("MATLAB", "NumPy", "SPICE", "Touchstone", "CSV", "JSON")}
    endings = [file.suggested_filename.removeprefix("cell_model.") for file in files.values()]
    assert endings[:3] + endings[4:] == ["mat", "npz", "cir", "csv", "json"]
    with np.load(files["NumPy"].path()) as arrays:
        for model in (arrays, scipy.io.loadmat(files["MATLAB"].path())):
            assert model["D"].item() == pytest.approx(10, rel=5e-3)
    hz, re, im = np.loadtxt(files["CSV"].path(), delimiter=",", skiprows=1).T
    assert re + 1j * im == pytest.approx(cell(hz), rel=2e-3)
    assert ".subckt cell_model" in Path(files["SPICE"].path()).read_text().lower()
    assert " Z RI" in Path(files["Touchstone"].path()).read_text()


def test_a_long_touchstone_sweep_is_thinned_without_losing_its_peak(screen):
    screen.upload("dut.s2p", resonator(16_001))
    expect(screen.page.locator(".smith")).to_be_visible()
    screen.page.get_by_label("Entry").select_option(label="S21")
    expect(screen.page.locator(".smith")).to_have_count(0)
    drawn = screen.series("#fit-result .magnitude")
    for hz, decibels in (drawn["Data"], drawn["Model"]):
        assert len(hz) < 1300
        assert (hz[decibels.argmax()], decibels.max()) == pytest.approx((1.2345e9, -6.02), rel=0.01)
    assert screen.page.locator("#fit-result .point").count() < 100

    screen.page.fill("#fit-result [name=from]", "1.23 GHz")
    screen.enter("#fit-result", "to", "1240M")
    for plot in (".magnitude", ".phase"):
        hz = screen.series(f"#fit-result {plot}")["Data"][0]
        assert np.diff(hz) == pytest.approx(62_500)
        assert hz[[0, -1]] == pytest.approx([1.23e9, 1.24e9], rel=1e-4)
    rows = np.loadtxt(screen.download("Touchstone").path(), comments=["!", "#"])
    assert np.hypot(rows[:, 3], rows[:, 4]).max() == pytest.approx(0.5, rel=2e-3)


def test_an_example_by_keyboard_then_by_mouse(screen):
    page = screen.page
    for _ in range(6):
        page.keyboard.press("Tab")
    expect(page.locator(":focus")).to_contain_text("Vibrating beam")
    page.keyboard.press("Enter")
    screen.sees("#fit-result .verdict.good", "8 poles")
    rows = [row.split("\t") for row in page.get_by_role("group", name="Modes").locator("tbody tr").all_inner_texts()]
    for row, (hz, damping) in zip(rows, [(24, 0.03), (150.4, 0.012), (421.1, 0.008), (825.3, 0.006)], strict=True):
        for text, truth in ((row[1], hz), (row[2], 0.5 / damping)):
            value, _, error, *_ = text.split()
            assert abs(float(value) - truth) < 4 * float(error) < 0.1 * truth

    box = page.locator("#fit-result .magnitude").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y, steps=2)
    screen.sees("#fit-result .magnitude .hoverlayer", "dB")
    page.mouse.down()
    page.mouse.move(x + 80, y, steps=3)
    page.mouse.up()
    expect(page.locator("#fit-result [name=from]")).not_to_have_value("5 Hz")
    assert 100 < np.ptp(screen.series("#fit-result .phase")["Data"][0]) < 300
    assert json.loads(Path(screen.download("JSON").path()).read_text())["order"] == 8


def test_the_guarantee_follows_sigma_and_order_and_curl_repeats_each_part(screen, program, tmp_path):
    page, name = screen.page, "it's $(touch x); a,b `c` é.csv"
    screen.upload(name, cell_table())
    screen.sees("#guarantee-result .verdict", "At sigma")
    screen.enter("#guarantee-form", "sigma", "50%")
    screen.sees("#guarantee-result .verdict.bad", "At sigma = 0.5 ")
    screen.enter("#fit-form", "order", "2")
    screen.sees("#fit-result .verdict", "2 poles, as asked")
    page.fill("#guarantee-form [name=order]", "2")
    screen.enter("#guarantee-form", "sigma", "1e-9")
    screen.sees("#guarantee-result .verdict", "At sigma = 1e-09")
    screen.sees("#guarantee-result", "2 samples chosen")
    screen.press("Run the study")
    expect(screen.fact("#study-result", "Slope")).to_be_visible()
    screen.press("Suggest frequencies")
    expect(page.locator(".plan")).to_be_visible()

    def repeated(step):
        box = page.locator(f"#{step}-result .command")
        box.evaluate("node => node.open = true")
        saved = screen.download(box.get_by_role("button", name="Save the input"))
        saved.save_as(tmp_path / (saved.suggested_filename if step in ("study", "design") else name))
        command = [program("sh"), "-c", box.locator("pre").inner_text()]
        path = {"PATH": f"{Path(program('curl')).parent}:/bin"}
        return json.loads(subprocess.run(command, cwd=tmp_path, env=path, capture_output=True, check=True).stdout)

    short = repeated("fit")
    assert short["model"] == json.loads(Path(screen.download("JSON").path()).read_text())
    page.get_by_label("test points too").check()
    whole = repeated("fit")
    assert (whole["model"], whole["quality"]) == (short["model"], short["quality"])
    band = screen.series("#fit-result .residual")["99% band"]
    assert np.interp(whole["test_hz"], *band) == pytest.approx(np.ravel(whole["band"]))

    bounds = repeated("guarantee")["bounds"]
    thresholds, limits = screen.series(".thresholds"), screen.series(".bounds")
    assert set(thresholds["Your σ"][1]) == {1e-9}
    for kind in ("Componentwise", "Normwise"):
        assert thresholds[kind][1].tolist() == bounds[kind.lower()]["sigma_threshold"]
        assert limits[kind][1].tolist() == bounds[kind.lower()]["bound"]
    assert screen.series(".errors")["Error"][1].tolist() == repeated("study")["error"]["mean"]
    assert screen.series(".plan")["Measure here"][0].tolist() == repeated("design")["hz"]
    assert not (tmp_path / "x").exists()


def test_a_phone_gets_the_verdict_in_view_and_no_sideways_scrolling(visit, service):
    screen = visit(f"{service}/", viewport={"width": 360, "height": 700}, has_touch=True)
    screen.press("Band-pass filter")
    screen.sees("#guarantee-result .verdict", "At sigma")
    expect(screen.page.locator("#fit-result .verdict.good")).to_be_in_viewport()
    assert screen.page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_noise_floor_shows_in_the_residuals_and_in_the_guarantee(screen):
    hz = np.geomspace(1, 1e4, 400)
    exact = 1 / (1 + 1j * hz / 10)
    level = np.hypot(1e-3 * abs(exact), 1e-5)
    values = exact + level * (np.random.default_rng(0).standard_normal((400, 2)) @ [1, 1j])
    rows = (f"{f},{z.real},{z.imag}\n" for f, z in zip(hz, values, strict=True))
    screen.upload("lowpass.csv", "Frequency (Hz),Real,Imaginary\n" + "".join(rows))
    screen.sees("#fit-result", "Noise floor")
    assert screen.series("#fit-result .residual")["Noise, rms"][1] == pytest.approx(np.sqrt(2) * level, rel=0.2)
    field = screen.page.locator("#guarantee-form [name=sigma]")
    expect(field).to_have_attribute("placeholder", re.compile("fit"))
    assert float(field.get_attribute("placeholder").split()[0]) == pytest.approx(max(level / abs(exact)), rel=0.2)
