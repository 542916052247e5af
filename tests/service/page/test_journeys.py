"""From data to figures to a download, in a real browser."""

import json
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from playwright.sync_api import expect

from tests.service.page.driving import agrees, cell, cell_table, gain_table
from tests.support.browser import resonator


def test_an_impedance_file_from_upload_to_every_download(screen):
    screen.upload("cell.csv", cell_table())
    expect(screen.page.locator("#guarantee-result .verdict.good")).to_be_in_viewport()
    screen.sees("#guarantee-result .basis", "not proved")
    screen.tab("fit")
    expect(screen.page.locator("#fit-result .verdict.good")).to_be_visible()
    expect(screen.fact("#fit-result", "Kramers–Kronig")).to_have_text("Passes")

    magnitude, phase = screen.series("#fit-result .magnitude"), screen.series("#fit-result .phase")
    for name in ("Data", "Model"):
        assert magnitude[name][1] == pytest.approx(abs(cell(magnitude[name][0])), rel=5e-3)
        assert phase[name][1] == pytest.approx(np.angle(cell(phase[name][0]), deg=True), abs=0.3)
    residual = screen.series("#fit-result .residual")
    assert residual.keys() == {"|Data − model|", "Noise, rms"}
    level = residual["Noise, rms"][1]
    assert level == pytest.approx(np.sqrt(2) * 0.1, rel=0.25)
    assert np.mean((residual["|Data − model|"][1] / level) ** 2) == pytest.approx(1, abs=0.15)
    x, y = screen.series("#fit-result .nyquist")["Model"]
    assert np.hypot(x - 60, y) == pytest.approx(50, rel=5e-3)
    assert y.min() > 0
    assert screen.series("#fit-result .poles")["Stable"][0] == pytest.approx([-100], rel=5e-3)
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
    expect(screen.page.locator("#fit-result .smith")).to_be_visible()
    assert {name for name, _ in screen.rows("Misfit of each entry")} == {"S11", "S12", "S21", "S22"}
    screen.page.select_option("[name=plotted]", label="S21")
    expect(screen.page.locator(".smith")).to_have_count(0)
    drawn = screen.series("#fit-result .magnitude")
    for hz, decibels in (drawn["Data"], drawn["Model"]):
        assert len(hz) < 1300
        assert (hz[decibels.argmax()], decibels.max()) == pytest.approx((1.2345e9, -6.02), rel=0.01)
    assert screen.page.locator("#fit-result .point").count() < 100

    screen.page.locator("#fit-result").get_by_label("Zoom, and keep").check()
    screen.page.fill("#fit-result [name=from]", "1.23 GHz")
    screen.enter("#fit-result", "to", "1240M")
    for plot in (".magnitude", ".phase"):
        hz = screen.series(f"#fit-result {plot}")["Data"][0]
        assert np.diff(hz) == pytest.approx(62_500)
        assert hz[[0, -1]] == pytest.approx([1.23e9, 1.24e9], rel=1e-4)
    assert screen.overlapping_ticks() == []
    rows = np.loadtxt(screen.download("Touchstone").path(), comments=["!", "#"])
    assert np.hypot(rows[:, 3], rows[:, 4]).max() == pytest.approx(0.5, rel=2e-3)


def test_a_resonance_between_the_usual_test_points_gets_its_own(screen):
    hz = np.linspace(1e3, 2e3, 2001)
    screen.upload("sharp.csv", gain_table(hz, 1 / (1 + 1000j * (hz / 1234.5 - 1234.5 / hz)), 1e-3))
    tested = screen.series("#guarantee-result .thresholds")["Threshold"][0]
    assert np.sum(abs(tested - 1234.5) < 0.6) > 4


def test_an_example_by_keyboard_then_a_band_by_mouse(screen):
    page = screen.page
    page.focus("[data-example='battery.csv']")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    screen.sees("#source", "beam.csv")
    screen.settles()
    page.focus("#guarantee-tab")
    page.keyboard.press("ArrowRight")
    modes = [(24, 0.03), (150.4, 0.012), (421.1, 0.008), (825.3, 0.006)]
    for row, (hz, damping) in zip(screen.rows("Resonances"), modes, strict=True):
        assert agrees(row[0], hz)
        assert agrees(row[1], 0.5 / damping)

    plot = page.locator("#fit-result .magnitude .nsewdrag")
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    x, y = (lambda hz: box["x"] + box["width"] * (hz - 5) / 995), box["y"] + box["height"] / 2
    page.mouse.move(x(300), y, steps=2)
    screen.sees("#fit-result .magnitude .hoverlayer", "dB")
    page.mouse.down()
    page.mouse.move(x(550), y, steps=3)
    page.mouse.up()
    screen.sees("#fit-result", "1 resonance")
    assert agrees(screen.rows("Resonances")[0][0], 421.1)
    assert screen.model()["band_hz"] == pytest.approx([300, 550], abs=5)
    assert screen.series("#fit-result .phase")["Data"][0][[0, -1]] == pytest.approx([300, 550], abs=5)
    screen.press("Back to the whole sweep")
    screen.sees("#fit-result", "4 resonances")
    expect(page.locator("#band-whole")).to_be_hidden()


def test_the_guarantee_follows_its_controls_and_curl_repeats_each_part(screen, program, tmp_path):
    page, name = screen.page, "it's $(touch x); a,b `c` é.csv"
    screen.upload(name, cell_table())
    screen.settles()
    screen.enter("#shared-form", "sigma", "0.1%")
    expect(screen.fact("#guarantee-result", "Noise σ, given")).to_have_text("0.1% relative")
    screen.upload("golden.json", json.dumps({"model": screen.model()}), "#pilot-file")
    screen.sees("#guarantee-result .basis", "is proved")
    answer = screen.repeated("guarantee", tmp_path, program, name)
    assert (answer["summary"]["basis"], answer["model"]) == ("proved", screen.model())
    thresholds = screen.series(".thresholds")
    assert thresholds["Noise σ"][1] == pytest.approx(0.1)
    assert thresholds["Threshold"][1] / 100 == pytest.approx(answer["bounds"]["componentwise"]["sigma_threshold"])
    page.get_by_text("The size of the bound").click()
    assert screen.series(".bounds")["Bound"][1].tolist() == answer["bounds"]["componentwise"]["bound"]
    screen.press("Run the study")
    screen.press("Suggest frequencies")
    assert screen.series(".errors")["Error"][1].tolist() == screen.repeated("study", tmp_path, program)["error"]["mean"]
    assert screen.series(".plan")["Measure here"][0].tolist() == screen.repeated("design", tmp_path, program)["hz"]

    screen.tab("fit")
    short = screen.repeated("fit", tmp_path, program, name)
    assert short["model"] == screen.model()
    page.get_by_label("test points too").check()
    whole = screen.repeated("fit", tmp_path, program, name)
    assert (whole["model"], whole["quality"]) == (short["model"], short["quality"])
    assert not (tmp_path / "x").exists()


def test_raw_samples_in_a_band_that_fail_lead_to_the_fit(screen):
    page = screen.page
    screen.upload("cell.csv", cell_table())
    screen.settles()
    page.get_by_label("Band from").fill("20")
    page.get_by_label("Condense the sweep").uncheck()
    screen.enter("#guarantee-form", "order", "12")
    screen.settles()
    screen.sees("#guarantee-result .verdict.bad .sentence", "Condense the sweep")
    said = page.inner_text("#guarantee-result .verdict")
    assert [word for word in ("`", "condense=", "sigma") if word in said] == []
    assert said.count(page.inner_text("#guarantee-result .sentence > span")) == 1
    hz, size = screen.series("#guarantee-result .magnitude")["Samples used"]
    assert (len(hz), hz.min() > 20) == (12, True)
    assert size == pytest.approx(abs(cell(hz)), rel=5e-3)
    screen.press("Show the fit")
    expect(page.locator("#fit-result .verdict.good")).to_be_visible()


def test_a_model_with_no_poles_bears_any_sigma(screen):
    screen.upload("pad.csv", gain_table(np.linspace(1, 100, 60), 0.5, 1e-3))
    screen.sees("#source", "60 samples")
    expect(screen.fact("#guarantee-result", "threshold")).to_contain_text("any σ")
    expect(screen.page.locator(".thresholds")).to_have_count(0)
    assert "e+4" not in screen.page.inner_text("main")


def test_a_noise_floor_shows_in_the_residuals(screen):
    hz = np.geomspace(1, 1e4, 400)
    exact = 1 / (1 + 1j * hz / 10)
    level = np.hypot(1e-3, 1e-5 / abs(exact))
    screen.upload("lowpass.csv", gain_table(hz, exact, level * abs(exact)))
    screen.sees("#guarantee-result", "Noise floor")
    assert screen.series("#guarantee-result .residual")["Noise, rms"][1] == pytest.approx(141.4 * level, rel=0.2)


def test_a_loop_has_readings_and_is_judged_by_typed_and_by_loaded_limits(screen, program, tmp_path):
    page = screen.page
    screen.press("Control loop")
    readings = dict(screen.rows("Readings"))
    assert agrees(readings["Crossover"], 11_120)  # python-control's margins of the example's formula
    assert agrees(readings["Phase margin"], 54.63)

    screen.press("Add a limit")
    page.locator("#limits").get_by_label("From").fill("100 kHz")
    page.get_by_label("At most").fill("-40")
    page.keyboard.press("Enter")
    screen.sees("#guarantee-result .mask.bad tbody", "at most −40 dB")
    assert screen.limits("#guarantee-result .magnitude") == [pytest.approx([1e5, 1e6, -40, -40])]

    mask = [
        {"reading": "phase_margin_deg", "min": 45},
        {"from_hz": 1e5, "to_hz": 1e6, "min_deg": 80, "max_deg": 170},
        {"from_hz": 10, "to_hz": 1e3, "reference": screen.model(), "within": 0.1},
        {"from_hz": 1e6, "to_hz": 2e6, "max_db": 0},
    ]
    screen.upload("mask.json", json.dumps(mask), "#mask-file")
    expect(page.locator("#guarantee-result .mask.doubtful")).to_be_visible()
    rows = screen.rows("Limits")
    assert [row[0] for row in rows] == ["Pass", "Pass", "Pass", "Undecided"]
    assert rows[0][1] == "1. Phase margin at least 45°"
    hz, degrees = screen.series("#guarantee-result .phase")["Model"]
    assert sorted(line[-1] for line in screen.limits("#guarantee-result .phase")) == [80, 170]
    assert degrees[hz > 1e5] == pytest.approx(125, abs=45)
    low, high = screen.limits("#guarantee-result .magnitude")[:2]
    assert high[-1] - low[-1] == pytest.approx(20 * np.log10(1.1 / 0.9))
    results = [limit["result"] for limit in screen.repeated("guarantee", tmp_path, program)["mask"]["limits"]]
    assert results == ["pass", "pass", "pass", "undecided"]


def test_a_phone_gets_the_guarantee_in_view_and_types_its_band(visit, service):
    screen = visit(f"{service}/", viewport={"width": 360, "height": 700}, has_touch=True)
    screen.press("Band-pass")
    expect(screen.page.locator("#guarantee-result .verdict.good")).to_be_in_viewport()
    screen.page.get_by_label("Band from").fill("900.1M")
    screen.page.get_by_label("Band to").fill("930 MHz")
    screen.press("Apply")
    expect(screen.fact("#guarantee-result", "Samples")).to_have_text("40, condensed")
    screen.settles()
    assert screen.page.evaluate("document.documentElement.scrollWidth") <= 360
    assert screen.overlapping_ticks() == []
    expect(screen.page.locator(".hint")).to_be_hidden()  # a finger scrolls, and cannot drag out a band
    panels, beside = (
        [frame.bounding_box() for frame in screen.page.locator(f"#guarantee-result {part} .nsewdrag").all()]
        for part in (".response", ".side")
    )
    assert len({(frame["x"], frame["width"]) for frame in panels}) == 1  # so their frequencies line up
    assert min(frame["width"] for frame in panels + beside) > 200
