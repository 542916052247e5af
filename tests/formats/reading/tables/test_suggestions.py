"""Each list of roles that a refusal suggests is tried, and must give the planted response with all its traces."""

import re

import pytest

from tests.formats.reading.samples import assert_planted, read, refusal, rows


@pytest.mark.parametrize(
    ("heading", "row", "gains"),
    [
        ("", "{f},{db},{deg}", [1]),
        ("", "{re},{im},{f}", [1]),
        ("", "{n},{f},{mag},{deg}", [1]),
        ("", "{f},{db},{deg},{db2},{deg}", [1, 10]),
        ("Frequency (kHz),a,b,c,d", "{khz},{db},{deg},{db2},{deg}", [1, 10]),
        ("f (Hz),mag,phase", "{f},{mag},{rad}", [1]),
        ("f (Hz),gain,phase (deg)", "{f},{db},{deg}", [1]),
        ("f (Hz),log magnitude,phase (deg)", "{f},{logmag},{deg}", [1]),
        ("f (Hz),Z',Z'',Phase (deg)", "{f},{re},{nim},{deg}", [1]),
        ("AxisUnit;kHz\n';A (Real);A (Imag.)", "{khz};{re};{im}", [1]),
        (
            "Frequency,Formatted Data,Formatted Data\n"
            + rows("{f},{db},0")
            + "Frequency,Formatted Data,Formatted Data",
            "{f},{deg},0",
            [1],
        ),
        ("Frequency unit: kHz\nf,re,im", "{khz},{re},{im}", [1]),
    ],
)
def test_what_is_suggested_fits(heading, row, gains):
    text = heading + "\n" + rows(row)
    [roles] = re.findall("`columns=(.*?)`", refusal(text).message)
    assert_planted(read(text, columns=roles), *gains)


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("Frequency (rpm),re,im", "{f},{re},{im}"),
        ("time,voltage,current", "{f},{re},{im}"),
        ("f,A (dB),B (dB),Phase (deg)", "{f},{db},{db2},{deg}"),
        ("f,Z' (10^3 ohm),Z'' (10^3 ohm)", "{f},{kre},{kim}"),
    ],
)
def test_nothing_is_suggested_where_no_roles_would_be_right(heading, row):
    assert "`columns=" not in refusal(heading + "\n" + rows(row)).message
