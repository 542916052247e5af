"""Tables as they are saved, damaged, stacked and left without headings."""

import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.reading.samples import HZ, H, assert_planted, read, refusal, rows, said

HEADING = "Frequency (Hz),Re (Ω),Im (Ω)\n"
RI = "{f},{re},{im}"
TABLE = HEADING + rows(RI)


def test_decimal_commas_and_a_negated_imaginary_part():
    sweep = read("freq/Hz;Re(Z)/Ohm;-Im(Z)/Ohm\n0,159155;0,5;0,5\n0,31831;0,2;0,4\n1,59155;0,0099;0,099\n")
    assert sweep.quantity == "Z"
    assert 2 * np.pi * sweep.hz[0] == pytest.approx(1, rel=1e-6)
    assert sweep.values[0, 0, 0] == 0.5 - 0.5j


@given(
    encoding=st.sampled_from(
        [
            "utf-8",
            "utf-8-sig",
            "utf-16",
            "utf-16-le",
            "utf-16-be",
            "utf-32",
            "cp1252",
            "cp850",
            "mac_roman",
            "cp932",
            "gbk",
        ]
    ),
    separator=st.sampled_from([",", ", ", ";", " ; ", "\t", " ", "   ", "|"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n", "\n\n"]),
    form=st.sampled_from(["", ":.9e", ":+.9E", ":.9f"]),
    comma=st.booleans(),
    quoted=st.booleans(),
    title=st.sampled_from(["", "Cell 3, 25 °C", "# run 2\n\nGain: 10\n1;2"]),
    order=st.permutations(range(3)),
    falling=st.booleans(),
)
def test_ordinary_ways_of_saving(encoding, separator, end, form, comma, quoted, title, order, falling):
    cells = [["Frequency (kHz)", "Gain (dB)", "Phase (°)"]]
    lines = rows(" ".join(f"{{{name}{form}}}" for name in ("khz", "db", "deg"))).splitlines()
    cells += [line.replace(".", "," if comma else ".").split() for line in lines[:: -1 if falling else 1]]
    quote = '"' * (quoted or (comma and "," in separator))
    text = "\n".join([title, *(separator.join(quote + row[k] + quote for k in order) for row in cells), ""])
    assert_planted(read(text.replace("\n", end).encode(encoding)))


@pytest.mark.parametrize("encoding", ["cp437", "mac_roman", "cp932", "gbk", "cp1253"])
def test_kilohms_survive_legacy_code_pages(encoding):
    sweep = read(("f (Hz),Re (kΩ),Im (kΩ)\n" + rows("{f},{kre},{kim}")).encode(encoding))
    assert_planted(sweep)
    assert said(sweep, "assumed_encoding")


def test_columns_lined_up_with_several_tabs():
    sweep = read("f\t\tre\tim\n10\t\t1\t2\n100\t\t3\t4\n10000000\t5\t6\n")
    assert sweep.values.ravel().tolist() == [1 + 2j, 3 + 4j, 5 + 6j]


@pytest.mark.parametrize(
    "text",
    [
        'f,re,im\n100,0.5,1\n"1,000",0.25,1\n"1,000,000",0.1,1\n',
        "f;re;im\n100;0,5;1\n1.000;0,25;1\n1.000.000;0,1;1\n",
        "f;re;im\n100;0,5;1\n1 000;0,25;1\n1\xa0000\xa0000,0;0,1;1\n",
    ],
)
def test_thousands_separators(text):
    assert read(text).hz.tolist() == [100, 1e3, 1e6]


def test_cells_as_people_type_them():
    text = "f (kHz)\tre\tim\n500 Hz\t1 200,5\t−2\n１．５\t1 100,5\t+3\n2 MHz\t1 000,5\t4×10^-1\n"
    assert read(text).hz.tolist() == [500, 1500, 2e6]
    assert read(text).values.ravel().tolist() == [1200.5 - 2j, 1100.5 + 3j, 1000.5 + 0.4j]


def test_units_that_line_up_with_nothing_are_not_ignored():
    assert refusal("n f re im\nkHz ohm ohm\n" + rows("7 {khz} {re} {im}")).code == "ambiguous_columns"
    assert "line 1" in refusal("Frequency unit: kHz\nf,re,im\n" + rows("{khz},{re},{im}")).message


def test_a_comma_that_could_be_either_is_asked_about():
    text = "f;re;im\n1,000;2,500;3\n2,000;2,400;4\n"
    assert refusal(text).field == "decimal"
    assert read(text, decimal="comma").hz.tolist() == [1, 2]
    assert read(text, decimal="point").hz.tolist() == [1000, 2000]


def test_commas_as_both_separator_and_decimal_mark_are_refused():
    assert "decimal mark" in refusal(HEADING + rows(RI).replace(".", ",")).message


@pytest.mark.parametrize(
    "bad",
    [
        "50,nan,1",
        "50,,1",
        "50,1",
        "50",
        "50,#DIV/0!,#DIV/0!",
        "overload",
        "50,1,9.91E37",
        "50,1e999,1",
        "50,1,2,3",
        "x,y,y",
        ",1,2",
        "#N/A,#N/A,#N/A",
    ],
)
@pytest.mark.parametrize("at", [1, 2, 10, 22])
def test_a_bad_row_is_left_out_by_line(bad, at):
    lines = TABLE.splitlines()
    sweep = read("\n".join([*lines[:at], bad, *lines[at:], ""]))
    assert_planted(sweep)
    if at not in (1, 22) or bad[0] in "5,":
        assert f"line {at + 1}." in said(sweep, "rows_skipped")


def test_a_file_cut_anywhere_gives_no_wrong_number():
    text = "Number of Points,21\n" + HEADING + rows("{f:.7e},{re:.7e},{im:.7e}")
    for cut in range(2, 100):
        sweep = read(text[:-cut])
        assert_planted(sweep, hz=HZ[: len(sweep.hz)])
        assert said(sweep, "rows_skipped") or said(sweep, "count_mismatch")


def test_other_tables_are_passed_over_and_named():
    other = "time,volts,amps\n" + rows("{k},1.5,2.5")
    sweep = read(other + TABLE + other)
    assert_planted(sweep)
    assert "lines 2 to 22, lines 46 to 66" in said(sweep, "tables_skipped")


def test_steps_become_outputs():
    text = "Freq.\tV(out)\n" + "".join(
        f"Step Information: R={gain}K  (Run: {k}/2)\n" + rows("{f}\t({db}dB,{deg}°)", h=gain * H)
        for k, gain in enumerate([1, 3], 1)
    )
    sweep = read(text)
    assert_planted(sweep, 1, 3)
    assert "R=3K" in sweep.labels[1]
    assert said(sweep, "several_sweeps")
    assert_planted(read(text, table=2), 3)
    assert refusal(text, table=3).field == "table"


def test_sweeps_at_other_frequencies_need_a_choice():
    text = TABLE + "\n" + HEADING + rows(RI, HZ[::2])
    error = refusal(text)
    assert (error.code, error.field, len(error.details["tables"])) == ("several_tables", "table", 2)
    assert_planted(read(text, table=2), hz=HZ[::2])


def test_sweeps_side_by_side_keep_their_own_frequencies():
    left, right = rows(RI).splitlines(), rows(RI, HZ[:11] * 2).splitlines() + [",,"] * 10
    text = "f,re,im,,f,re,im\n" + "".join(f"{a},,{b}\n" for a, b in zip(left, right, strict=True))
    assert refusal(text).code == "several_tables"
    assert_planted(read(text, table=2), hz=HZ[:11] * 2)


def test_unmarked_passes_are_kept_as_repeats():
    text = TABLE + rows(RI, h=2 * H)
    sweep = read(text)
    assert len(sweep.hz) == 42
    assert "2 times" in said(sweep, "several_sweeps")
    assert_planted(read(text, table=2), 2)


def test_no_headings_means_real_and_imaginary_and_says_so():
    sweep = read("My cell\n" + rows("{f} {re} {im}"))
    assert_planted(sweep)
    assert "no headings" in said(sweep, "assumed_columns")


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize(
    "h",
    [H, 1 / (1 + 1j * HZ / 900), 1 / (1 - (HZ / 2e3) ** 2 + 0.2j * HZ / 2e3), 6 + 1j * HZ / 2e3],
    ids=["cell", "low-pass", "resonance", "coil"],
)
def test_no_headings_and_another_form_is_refused(h, noise):
    h = h * (1 + noise * np.random.default_rng(0).normal(size=(21, 2)) @ [1, 1j])
    np.testing.assert_allclose(read(rows(RI, h=h)).values.ravel(), h)
    for row in ("{f},{db},{deg}", "{f},{mag},{deg}", "{f},{mag},{rad}", "{f},{re},{nim}", "{re},{im},{f}"):
        assert refusal(rows(row, h=h)).code == "ambiguous_columns"


@pytest.mark.parametrize(
    ("name", "row", "quantity"), [("a.FRD", "{f} {db} {deg}", "gain"), ("a.zma", "{f}\t{mag}\t{deg}", "Z")]
)
def test_loudspeaker_files_go_by_their_suffix(name, row, quantity):
    sweep = read("* woofer, on axis\n" + rows(row), name)
    assert_planted(sweep)
    assert sweep.quantity == quantity


@pytest.mark.parametrize(
    ("columns", "row"),
    [
        ("hz,re,-im", "{f},{re},{nim}"),
        ("skip, kHz, dB, deg", "{k},{khz},{db},{deg}"),
        ("rad,mag,rad_s", "{rad},{mag},{w}"),
        ("hz,re,im", RI + ",{k}"),
    ],
)
@pytest.mark.parametrize("headed", [False, True])
def test_the_columns_option(columns, row, headed):
    heading = ",".join("abcd"[: row.count(",") + 1]) + "\n"
    sweep = read(heading * headed + rows(row), columns=columns, quantity="y")
    assert_planted(sweep)
    assert sweep.quantity == "Y"


def test_roles_override_headings_but_keep_kilohms():
    assert_planted(read("f (Hz),Re (kΩ),-Im (kΩ)\n" + rows("{khz},{kre},{kim}"), columns="khz,re,im"))


@pytest.mark.parametrize("columns", ["hz,re", "hz,re,deg", "re,im,skip", "hz,re,im,db", "hz,real,im", "mHz,re,im"])
def test_roles_that_cannot_work_are_refused(columns):
    assert refusal(TABLE, columns=columns).field == "columns"


def test_quantity_picks_among_columns_and_never_converts():
    text = "f,Re(Z),Im(Z),Re(Y),Im(Y)\n" + rows(RI + ",{yre},{yim}")
    np.testing.assert_allclose(read(text, quantity="Y").values.ravel(), 1 / H)
    assert "not converted" in said(read(TABLE, quantity="S"), "quantity_relabelled")


def test_options_that_do_not_apply_are_noticed():
    assert "sheet" in said(read(TABLE, sheet="2"), "option_not_used")
    assert "columns" in said(read("# Hz S RI R 50\n1 2 3\n", columns="hz,re,im"), "option_not_used")
    assert refusal(TABLE, encoding="rot13").field == "encoding"


def test_what_ngspice_writes(program, tmp_path):
    (tmp_path / "rc.cir").write_text(
        "rc\nv1 in 0 ac 1\nr1 in out 1k\nc1 out 0 1u\n.control\nac dec 30 1 10k\nwrdata bare.txt v(out)\n"
        "set wr_vecnames\nwrdata named.txt v(out)\nwrdata polar.txt vdb(out) vp(out)\n"
        "print v(out) > pages.txt\nprint vdb(out) vp(out) > polar_pages.txt\n.endc\n.end\n"
    )
    subprocess.run([program("ngspice"), "-b", "rc.cir"], cwd=tmp_path, capture_output=True, timeout=60)
    for name in ("bare", "named", "polar", "pages", "polar_pages"):
        sweep = read((tmp_path / f"{name}.txt").read_bytes())
        assert sweep.values.shape == (121, 1, 1), name
        np.testing.assert_allclose(sweep.values.ravel(), 1 / (1 + 2e-3j * np.pi * sweep.hz), rtol=1e-4)


@pytest.mark.parametrize(
    "data", [b"", b" \n", b"hello\n", bytes(range(256)) * 9, b"%PDF-1.4", b"\x80\x04\x95\x10\0\0\0\0\0\0\0"]
)
def test_what_is_no_sweep_is_refused(data):
    assert refusal(data, "a.s2p").field == "file"


@pytest.mark.parametrize("separator", [",", "\t", " "])
@pytest.mark.parametrize("names", [("Frequency (kHz)", "Gain (dB)", "Phase (deg)"), ()])
def test_a_row_for_each_quantity(names, separator):
    hz = np.geomspace(10, 1e5, 600)
    lines = zip(*map(str.split, rows("{khz} {db} {deg}" if names else "{f} {re} {im}", hz).splitlines()), strict=True)
    text = "".join(separator.join([*names[k : k + 1], *line]) + "\n" for k, line in enumerate(lines))
    assert_planted(read("My filter\n" + text), hz=hz)


def test_a_block_that_is_only_as_wide_is_not_joined():
    text = rows("{re} {im} {f}", HZ[::-1]) + "waveform\n" + "".join(f"{k} 0.5 {np.sin(k + 1)}\n" for k in range(30))
    assert refusal(text, columns="re,im,hz").code == "several_tables"
    assert_planted(read(text, columns="re,im,hz", table=1))


def test_logarithms_as_roles_and_under_plain_roles():
    assert_planted(read(rows("{logf},{logmag},{deg}"), columns="log_hz,log_mag,deg"))
    assert_planted(read("log f,a,b\n" + rows("{logf},{db},{deg}"), columns="hz,db,deg"))


def test_a_reference_amplitude_as_a_role():
    assert_planted(read(rows("{f},4,{mag},{deg}"), columns="hz,ref,mag,deg"), 1 / 4)


def test_negative_magnitudes_are_refused_under_a_role_too():
    assert "negative" in refusal(rows("{f},{loss},{deg}"), columns="hz,mag,deg").message


@pytest.mark.parametrize("seed", range(6))
def test_a_narrow_band_in_decibels_is_never_taken_for_parts(seed):
    rng = np.random.default_rng(seed)
    hz = np.linspace(4.99e9, 5.01e9, 60)
    h = 0.6 * (1 - 0.1 / (1 + 1e3j * (hz / 5e9 - 1))) * np.exp(-1j * np.linspace(*rng.uniform(-2, 2, 2), 60))
    assert "`columns=hz,db,deg`" in refusal(rows("{f},{db},{deg}", hz, h)).message


def test_a_sharp_resonance_at_a_few_hertz_is_asked_about():
    ghz = np.linspace(5.999, 6.001, 40)
    assert "`columns=ghz,re,im`" in refusal(rows(RI, ghz, 0.5 / (1 + 2e4j * (ghz / 6 - 1)))).message


def test_kilohms_with_no_headings_are_not_taken_for_decibels():
    z = 500 + 3000 / (1 + (1j * HZ / 50) ** 0.8)
    np.testing.assert_allclose(read(rows(RI, h=z)).values.ravel(), z)
