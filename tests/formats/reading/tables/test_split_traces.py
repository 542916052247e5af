import numpy as np
import pytest

from tests.formats.reading.samples import HZ, H, assert_planted, read, refusal, rows
from tests.formats.reading.workbooks.test_xlsx import workbook

SCREEN = '"Frequency"\t"Data Trace Real"\t"Data Trace Imag"\n'


def analyser(parameter, a, b, heading=SCREEN):
    traces = (
        f'\n"TRACE: {name}"\n"FORMAT: LOG"\n\n{heading}{rows(row)}' for name, row in zip("AB", (a, b), strict=True)
    )
    return f'4294A REV1.11\n"MEASURE PARAMETER: {parameter}"\n"BW: 5"\n' + "".join(traces)


@pytest.mark.parametrize(
    "text",
    [
        analyser("IMPEDANCE MAG PHASE (DEG)", "{f}\t{mag}\t0", "{f}\t{deg}\t0"),
        analyser("IMPEDANCE MAG PHASE (RAD)", "{f}\t{mag}\t0", "{f}\t{rad}\t0"),
        analyser("R-X", "{f}\t{re}\t0", "{f}\t{im}\t0"),
        analyser(
            "Cs-D",
            "{f}\t{re}\t{im}\t{k}\t0",
            "{f}\t{re}\t{im}\t{n}\t0",
            SCREEN.replace("\t", '\t"Data Real"\t"Data Imag"\t', 1),
        ),
        "".join(
            f'"CHANNEL: {k}"\n"FORMAT TYPE: {form}"\n"NUMBER of POINTS: 21"\n{SCREEN}' + rows("{f}\t{" + part + "}\t0")
            for k, form, part in ((1, "LOG MAG", "db"), (2, "PHASE (DEG)", "deg"))
        ),
        "f (Hz),Gain (dB)\n" + rows("{f},{db}") + "\nf (Hz),Phase (°)\n" + rows("{f},{deg}"),
        "Magnitude (dB)\n" + rows("{f} {db}") + "Phase (deg)\n" + rows("{f} {deg}"),
        workbook(
            a=[["f (Hz)", "Re Z"], *zip(HZ, H.real, strict=True)], b=[["f (Hz)", "Im Z"], *zip(HZ, H.imag, strict=True)]
        ),
    ],
    ids=["degrees", "radians", "parts", "raw data", "channels", "typed", "captions", "sheets"],
)
def test_two_tables_are_one_response(text):
    assert_planted(read(text))


def test_an_element_and_its_loss():
    sweep = read(analyser("Ls-Rs", "{f}\t1e-3\t0", "{f}\t{re}\t0"))
    np.testing.assert_allclose(sweep.values.ravel(), H.real + 2e-3j * np.pi * HZ)


def test_traces_that_are_not_named_are_asked_about():
    text = analyser("SOMETHING NEW", "{f}\t{mag}\t0", "{f}\t{deg}\t0")
    assert "`columns=hz,mag,deg`" in refusal(text).message
    assert_planted(read(text, columns="hz,mag,deg"))
