"""The pairs are worked out here from a planted impedance, by a meter's definitions."""

import numpy as np
import pytest

from tests.formats.reading.samples import HZ, read, refusal

W = 2 * np.pi * HZ
Z = 3 + 1j * W * 1e-3 + 1 / (1j * W * 2e-6)  # passes through its resonance
Y = 1 / Z
SHOWN = {
    "Cs (F)": -1 / (W * Z.imag), "Cs/µF": -1e6 / (W * Z.imag), "Ls[mH]": 1e3 * Z.imag / W, "Cp(nF)": 1e9 * Y.imag / W,
    "Lp(H)-data": -1 / (W * Y.imag), "Capacitance (F)": -1 / (W * Z.imag), "Rs (Ohm)": Z.real, "ESR (mΩ)": 1e3 * Z.real,
    "Rp (kΩ)": 1e-3 / Y.real, "G (S)": Y.real, "D": Z.real / abs(Z.imag), "tan δ": -Z.real / Z.imag,
    "Q": abs(Z.imag) / Z.real,
}  # fmt: skip


def table(first, second):
    lines = zip(HZ, SHOWN[first], SHOWN[second], strict=True)
    return f"Frequency (Hz),{first},{second}\n" + "".join(f"{f},{a},{b}\n" for f, a, b in lines)


@pytest.mark.parametrize(
    "pair",
    [
        ("Cs (F)", "Rs (Ohm)"), ("Cs/µF", "D"), ("Cs (F)", "tan δ"), ("Ls[mH]", "Q"), ("Rs (Ohm)", "Ls[mH]"),
        ("Cp(nF)", "D"), ("Cp(nF)", "G (S)"), ("Cp(nF)", "Rp (kΩ)"), ("Lp(H)-data", "Q"), ("Lp(H)-data", "Rp (kΩ)"),
        ("Capacitance (F)", "ESR (mΩ)"),
    ],
)  # fmt: skip
def test_pairs_give_the_impedance(pair):
    sweep = read(table(*pair))
    np.testing.assert_allclose(sweep.values.ravel(), Z)
    assert sweep.quantity == "Z"


def test_an_unknown_circuit_is_asked_about():
    text = table("Capacitance (F)", "D")
    assert "`columns=hz,cs,d` or `columns=hz,cp,d`" in refusal(text).message
    np.testing.assert_allclose(read(text, columns="hz,cs,d").values.ravel(), Z)


def test_roles_keep_the_prefixes():
    np.testing.assert_allclose(read(table("Cp(nF)", "Rp (kΩ)"), columns="hz,cp,rp").values.ravel(), Z)


def test_a_pair_from_two_circuits_is_refused():
    assert refusal(table("Cp(nF)", "Rs (Ohm)")).code == "ambiguous_columns"


def test_units_in_the_cells():
    sweep = read("f,Cs,ESR\n1 kHz,10 nF,2 Ω\n10 kHz,9 nF,1 Ω\n")
    assert sweep.values[0].item() == pytest.approx(2 + 1 / (2j * np.pi * 1e-5))
