import numpy as np
import pytest

from tests.formats.reading.samples import H, read, refusal, rows, said


def test_row_numbers_as_frequencies():
    assert said(read(",re,im\n" + rows("{k},{re},{im}")), "index_as_frequency")
    assert said(read(rows("{n},{f},{re},{im}"), columns="hz,skip,re,im"), "index_as_frequency")
    assert not read("Frequency (Hz),re,im\n" + rows("{k},{re},{im}")).notices


@pytest.mark.parametrize(
    "text", ["f (Hz),re,im\n" + rows("{f},{mag},0"), "# Hz S MA\n" + rows("{f} {re} {im}", h=H / 200)]
)
def test_no_imaginary_part(text):
    assert said(read(text), "no_imaginary_part")


def test_a_resistor_is_real_without_a_warning():
    assert not read("f (Hz),re,im\n" + rows("{f},50,0")).notices


@pytest.mark.parametrize("row", ["{f} {im} {re}", "{f} {loss} {deg}"])
def test_negative_magnitudes(row):
    assert refusal("# Hz S MA\n" + rows(row)).code == "negative_magnitude"


def test_degrees_called_imaginary_parts():
    assert "S11" in said(read("# Hz S RI\n" + rows("{f} {mag} {deg}", h=H / 200)), "huge_reflection")


@pytest.mark.parametrize(("form", "blank"), [("MA", "0 0"), ("DB", "-200 45"), ("DB", "0 0")])
def test_entries_that_were_not_measured(form, blank):
    pair = "{mag} {deg}" if form == "MA" else "{db} {deg}"
    sweep = read(f"# Hz S {form}\n" + rows(f"{{f}} {pair} {pair} {blank} {blank}", h=H / 200))
    assert "S12, S22" in said(sweep, "zero_entries")
    np.testing.assert_allclose(sweep.values[:, 1, 0], H / 200)
