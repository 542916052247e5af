import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.reading.samples import read, refusal, said

ROW = " 0.1 0 0.9 0 0.01 0 0.2 0\n"
TWO_PORT = "# GHz S RI R 50\n" + "".join(f"{f}{ROW}" for f in (1, 2, 3))


def test_an_option_line_with_no_space():
    sweep = read("#MHz S dB R 50\n0.3 -6.0206 90\n", "a.s1p")
    assert sweep.hz == [300e3]
    assert sweep.values.item() == pytest.approx(0.5j, rel=1e-6)


def test_two_ports_go_by_column():
    assert read("# GHz S RI R 50\n1" + ROW, "a.s2p").values.tolist() == [[[0.1, 0.01], [0.9, 0.2]]]


def test_a_falling_frequency_is_not_noise():
    text = "# GHz S RI R 50\n" + "".join(f"{f}{ROW}" for f in (1, 2, 1.5, 3))
    assert read(text, "a.s2p").hz.tolist() == [1e9, 1.5e9, 2e9, 3e9]
    noisy = read(text + "1 0.7 0.6 69 0.4\n2 0.8 0.5 60 0.4\n", "a.s2p")
    assert len(noisy.hz) == 4
    assert "2 rows" in said(noisy, "noise_block_skipped")


@pytest.mark.parametrize(
    ("quantity", "row", "expected"),
    [
        ("Z", "2 0", [100]),
        ("Y", "2 0", [0.04]),
        ("H", "2 0 3 0 4 0 5 0", [100, 4, 3, 0.1]),
        ("G", "2 0 3 0 4 0 5 0", [0.04, 4, 3, 250]),
    ],
)
def test_version_1_is_normalised(quantity, row, expected):
    sweep = read(f"# MHz {quantity} RI R 50\n1 {row}\n")
    assert sweep.quantity == quantity
    np.testing.assert_allclose(sweep.values.ravel(), expected)


@given(st.integers(1, 9), st.integers(1, 5), st.sampled_from(["ri", "ma", "db"]), st.sampled_from(["1.0", "2.0"]))
def test_what_scikit_rf_writes_reads_back_with_no_name(ports, samples, form, version):
    s = np.random.default_rng(ports).normal(size=(samples, ports, ports, 2)) @ [1, 1j]
    network = skrf.Network(f=np.arange(1, samples + 1), f_unit="MHz", s=s, z0=75, name="a")
    sweep = read(network.write_touchstone(return_string=True, form=form, version=version))
    np.testing.assert_allclose(sweep.values, s, rtol=1e-9)
    np.testing.assert_allclose(sweep.hz, network.f)
    assert sweep.reference_impedance == (75,) * ports
    assert not sweep.notices


def version_2(ports, keywords, data):
    return (
        f"[Version] 2.0\n# Hz S RI R 50\n[Number of Ports] {ports}\n{keywords}\n" + f"[Network Data]\n{data}\n[End]\n"
    )


def test_version_2_layouts():
    upper = read(version_2(3, "[Matrix Format] Upper", "1 1 0 2 0 3 0\n4 0 5 0\n6 0"))
    assert upper.values.tolist() == [[[1, 2, 3], [2, 4, 5], [3, 5, 6]]]
    by_row = read(version_2(2, "[Two-Port Data Order] 12_21", "1 1\n0 2 0\n3 0 4\n0"))
    assert by_row.values.tolist() == [[[1, 2], [3, 4]]]
    mixed = read(version_2(2, "[Mixed-Mode Order] D1,2 C1,2", "1" + ROW))
    assert (mixed.labels, mixed.reference_impedance) == (("D1,2", "C1,2"), (100, 25))


@pytest.mark.parametrize(
    "text",
    [
        TWO_PORT.lower(),
        TWO_PORT.replace(".", ","),
        TWO_PORT.replace("\n", "\r"),
        TWO_PORT.replace(" 0", ", 0"),
        TWO_PORT.encode("utf-16"),
        "Filter 7\n" + TWO_PORT,
        TWO_PORT.replace("GHz S RI R 50", "R 50 RI GHz S"),
        ("! 25 °C\n" + TWO_PORT).encode("cp1252"),
    ],
)
def test_ways_of_saving(text):
    np.testing.assert_array_equal(read(text).values, read(TWO_PORT).values)


def test_content_outranks_the_name():
    sweep = read(TWO_PORT, "a.s1p")
    assert sweep.values.shape == (3, 2, 2)
    assert said(sweep, "name_mismatch")
    assert read("f,re,im\n1,2,3\n", "a.s1p").format == "table"


def test_damage_is_reported():
    assert "line 5" in said(read(TWO_PORT + "4 0.1 0 0.9 0"), "rows_skipped")
    assert "2 GHz" in said(read(TWO_PORT.replace("2 0.1", "2 nan")), "rows_skipped")
    assert "declares 5" in said(read(version_2(1, "[Number of Frequencies] 5", "1 2 3")), "count_mismatch")
    assert "33 numbers" in refusal("# GHz S RI R 50\n1" + ROW, "a.s4p").message
    assert "second option line" in refusal(TWO_PORT + TWO_PORT.replace("GHz", "MHz")).message
    assert "option line" in refusal(TWO_PORT.replace("RI", "XY"), "a.s2p").message


def test_port_impedances_in_comments():
    text = "# GHz S RI\n1 0 0\n! Port Impedance 35 0\n2 0 0\n! Port Impedance {}\n"
    assert read(text.format("35 0")).reference_impedance == (35,)
    for other in ("36 0", "35 1"):
        sweep = read(text.format(other))
        assert sweep.reference_impedance is None
        assert said(sweep, "varying_reference")
