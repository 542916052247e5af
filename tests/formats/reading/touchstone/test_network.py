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
        "# exported by hand\n#\n" + TWO_PORT,
        "# ghz ri s R 5e1\n" + TWO_PORT,
        TWO_PORT.replace("R 50", "R +50.0 Ohm"),
        TWO_PORT.replace("R 50", "R50"),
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


@given(st.integers(1, 3), st.integers(1, 5), st.randoms(use_true_random=False), st.booleans())
def test_version_2_may_break_anywhere(ports, samples, chance, counted):
    s = np.random.default_rng(ports).uniform(size=(samples, ports, ports, 2))
    ends = [" ", " ", "\n"]
    text = "".join(
        "".join(f"{x}{chance.choice(ends)}" for x in (k + 1, *s[k].ravel())) + "\n" * (not counted)
        for k in range(samples)
    )
    keywords = "[Two-Port Data Order] 12_21\n" + f"[Number of Frequencies] {samples}" * counted
    np.testing.assert_array_equal(read(version_2(ports, keywords, text)).values, s @ [1, 1j])


def test_broken_lines_with_a_number_lost_give_no_wrong_numbers():
    data = "1 0.5\n0.1\n2 0.4\n0.2\n3 0.3\n0.25\n4 0.2\n0.3"
    assert read(version_2(1, "", data[:-4])).hz.tolist() == [1, 2, 3]
    assert refusal(version_2(1, "", data.replace("0.4", ""))).code == "unreadable_file"


@pytest.mark.parametrize(
    "keyword", ["[Two Port Data Order] 12_21", "[TWO_PORT_DATA_ORDER] 12-21", "[ TwoPort DataOrder ]\n12_21"]
)
def test_keywords_however_they_are_spelt(keyword):
    assert read(version_2(2, keyword, "1" + ROW)).values[0, 0, 1] == 0.9


@pytest.mark.parametrize(
    "keyword", ["[Data Order] 12_21", "[Matrix] Lower", "[Ref] 75", "[Sparse Matrix Mapping] 1: (1,1)"]
)
def test_an_unknown_keyword_that_may_matter_is_refused(keyword):
    assert "is not known" in refusal(version_2(2, keyword, "1" + ROW)).message


def test_another_unknown_keyword_is_named_and_its_numbers_are_not_data():
    sweep = read(version_2(1, "[Bias]\n0.5 3 4", "1 0.1 0.2"))
    assert sweep.hz.tolist() == [1]
    assert "[bias]" in said(sweep, "rows_skipped")


@pytest.mark.parametrize("extra", [" 7", " 7 8", " 7 8 9"])
def test_extra_columns(extra):
    sweep = read("# Hz S RI\n" + "".join(f"{f}00 0.{f} 0.5{extra}\n" for f in range(1, 7)), "a.s1p")
    np.testing.assert_allclose(sweep.values.ravel(), np.arange(1, 7) / 10 + 0.5j)
    assert said(sweep, "columns_skipped")
