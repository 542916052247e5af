import numpy as np
import pytest

from tests.formats.reading.samples import assert_planted, read, refusal, response, rows, said

HZ = np.linspace(100, 2100, 11)
H = response(HZ) / 200
LISTED = "VAR_LIST_BEGIN\n" + rows("{f}", HZ) + "VAR_LIST_END\n"
FORMS = {"RI": "{re},{im}", "MAGANGLE": "  {mag},  {deg}", "DBANGLE": "{db}, {deg}"}


def citi(arrays, form="RI", frequencies=LISTED, steps=""):
    head = f"CITIFILE A.01.00\n#NA VERSION HP8510B.05.00\nNAME DATA\n{steps}VAR FREQ MAG 11\n"
    head += "".join(f"DATA {name} {form}\n" for name in arrays) + frequencies
    return head + "".join(f"BEGIN\n{rows(FORMS[form], np.ones(len(h)), h)}END\n" for h in arrays.values())


TWO_PORT = {
    "S[1,1]": H,
    "S[2,1]": 2 * H,
    "S[1,2]": 3 * H,
    "S[2,2]": 4 * H,
    "PortZ[1]": 50 + 0 * H,
    "PortZ[2]": 75 + 0 * H,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("frequencies", [LISTED, "SEG_LIST_BEGIN\nSEG 100 900 5\nSEG 1100 2100 6\nSEG_LIST_END\n"])
def test_a_two_port(form, frequencies):
    sweep = read("# made by hand\n" + citi(TWO_PORT, form, frequencies).replace("\n", "\r\n"))
    np.testing.assert_allclose(sweep.values, H[:, None, None] * [[1, 3], [2, 4]])
    np.testing.assert_allclose(sweep.hz, HZ)
    assert (sweep.quantity, sweep.format, sweep.notices) == ("S", "citi", ())
    assert sweep.reference_impedance == pytest.approx((50, 75))


def test_s_is_preferred_and_the_others_can_be_picked():
    text = citi({"Z[1,1]": 200 * H, "S[1,1]": H})
    assert_planted(read(text), 1 / 200, hz=HZ)
    assert "`quantity=Z`" in said(read(text), "tables_skipped")
    assert_planted(read(text, quantity="Z"), hz=HZ)


def test_entries_that_fill_no_matrix_are_outputs():
    assert read(citi({"S[1,1]": H, "S[2,1]": 2 * H})).labels == ("S[1,1]", "S[2,1]")


def test_steps_are_listed_or_picked():
    lists = "VAR_LIST_BEGIN\n1e-12\n2e-12\nVAR_LIST_END\n" + LISTED
    text = citi({name: np.r_[h, h / 2] for name, h in list(TWO_PORT.items())[:4]}, "RI", lists, "VAR C MAG 2\n")
    assert "2: C=2e-12" in refusal(text).message
    np.testing.assert_allclose(read(text, table=2).values[:, 0, 0], H / 2)


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (LISTED, "", "unreadable_file"),
        ("MAG 11", "MAG 999999999", "limit_exceeded"),
        (LISTED, "SEG_LIST_BEGIN\nSEG 1 2 1e12\nSEG_LIST_END\n", "limit_exceeded"),
        ("END\nBEGIN\n", "END\nBEGIN\n1,2\n", "unreadable_file"),
        ("VAR FREQ", "VAR ANGLE", "unreadable_file"),
    ],
)
def test_damage(old, new, code):
    assert refusal(citi(TWO_PORT).replace(old, new)).code == code
