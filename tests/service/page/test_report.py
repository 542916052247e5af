"""The report, opened from a file with the network off."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from loewner.service.page.examples import EXAMPLES
from loewner.service.page.report import render_report
from tests.service.page.driving import agrees, cell, cell_table

MARKUP = "</title></script><!--<script>alert(1)</script>"


@pytest.fixture
def report(http, visit, tmp_path):
    def opened(kind, name, text, labels=None, **options):
        files = {"file": (name, text)}
        samples = http.post("/v1/files/read", files=files).json() | {"labels": labels}
        fields = {name: x if isinstance(x, str) else json.dumps(x) for name, x in options.items()}
        answer = http.post(f"/v1/files/{kind}", files=files, data=fields).raise_for_status().json()
        answer["warnings"].append({"code": "markup", "message": MARKUP})
        path = tmp_path / "report.html"
        path.write_text(render_report(kind, answer, samples, f"{MARKUP}\udcff", options), encoding="utf-8")
        screen = visit(path.as_uri(), offline=True, viewport={"width": 1000, "height": 800})
        screen.sees("h1", MARKUP)
        screen.sees(".warnings", MARKUP)
        spilling = "plots => plots.filter(plot => plot.querySelector('.main-svg').clientWidth > plot.clientWidth + 1)"
        assert screen.page.locator(".plot").evaluate_all(spilling) == []
        return screen, answer

    return opened


def test_a_fit_with_a_delay_is_drawn_as_the_service_evaluates_it(report):
    hz = np.linspace(1e7, 1e10, 201)
    S = 1.2 * np.exp(-2j * np.pi * hz * 1e-9) / (1 + 1j * hz / 3e9)
    text = "# Hz S RI R 50\n" + "".join(f"{f} {s.real:.6f} {s.imag:.6f}\n" for f, s in zip(hz, S, strict=True))
    screen, answer = report("fit", "line.s1p", text)
    assert answer["delay"] == pytest.approx(1e-9, rel=1e-3)
    x, y = screen.series(".smith")["Model"]
    drawn_hz = screen.series(".magnitude")["Model"][0]
    assert x + 1j * y == pytest.approx(1.2 * np.exp(-2j * np.pi * drawn_hz * 1e-9) / (1 + 1j * drawn_hz / 3e9), 1e-4)
    screen.sees("[aria-label='Bands that are not passive']", "1.9899")
    expect(screen.fact(".verdict", "Passive")).to_have_text("No")


def test_a_guarantee_shows_its_band_thresholds_mask_and_readings(report, http):
    golden = http.post("/v1/files/fit", files={"file": ("cell.csv", cell_table())}).json()["model"]
    mask = [
        {"from_hz": 20, "to_hz": 50, "min_db": 20},
        {"from_hz": 20, "to_hz": 2e3, "reference": golden, "within": 0.1},
    ]
    options = {"band_hz": [9, 5e3], "mask": mask, "readings": "impedance"}
    screen, answer = report("interpolate", "cell.csv", cell_table(), ["<a href=q>cell</a>"], **options)
    screen.sees(".response h3", "<a href=q>cell</a>")
    assert screen.page.locator("main a").count() == 0
    threshold = screen.series(".thresholds")["Threshold"][1]
    assert threshold / 100 == pytest.approx(answer["bounds"]["componentwise"]["sigma_threshold"])
    assert np.isfinite(screen.series(".residual")["|Data − model|"][1]).sum() == answer["misfit"]["samples"] == 27
    screen.sees(".mask.good", "magnitude at least 10 Ω")
    flat, under, _ = screen.limits(".magnitude")
    assert flat == pytest.approx([20, 50, 10, 10])
    hz, size = np.reshape(under, (2, -1))
    assert size == pytest.approx(0.9 * abs(cell(hz)), rel=5e-3)
    assert agrees(dict(screen.rows("Readings"))["Resistance 1"], 100)


def test_one_entry_is_drawn_from_the_whole_files_samples(report):
    screen, _ = report("fit", "filter.s2p", EXAMPLES["filter.s2p"](), entry="2,1")
    screen.sees(".magnitude", "|S21| (dB)")
    assert screen.series(".residual")["|Data − model|"][1].max() < 0.02
