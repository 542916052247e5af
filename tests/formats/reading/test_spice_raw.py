import subprocess

import numpy as np
import pytest

from tests.formats.reading.samples import HZ, H, assert_planted, read, refusal, said

TRACES = {"V(in)": 1 + 0 * H, "V(n001)": 2 * H, "V(out)": H, "I(V1)": -1 / H}


def raw(traces=TRACES, hz=HZ, binary=True, encoding="utf-16-le", flags="forward log", command="LTspice"):
    head = f"Title: * a.asc\nDate: today\nPlotname: AC Analysis\nFlags: complex {flags}\n"
    head += f"No. Variables: {len(traces) + 1}\nNo. Points: {len(hz):12}\nCommand: {command}\nVariables:\n"
    head += "\t0\tfrequency\tfrequency\n"
    head += "".join(f"\t{k}\t{n}\t{'voltage' if n[0] == 'V' else 'device_current'}\n" for k, n in enumerate(traces, 1))
    table = np.column_stack([hz, *traces.values()]).astype(complex)
    if not binary:
        points = (str(k) + "".join(f"\t{z.real:.15e},{z.imag:.15e}\n" for z in row) for k, row in enumerate(table))
        return (head + "Values:\n" + "".join(points)).replace("\n", "\r\n").encode(encoding)
    numbers = np.delete(table.view(float), 1, axis=1) if command == "QSPICE64" else table
    return (head + "Binary:\n").encode(encoding) + numbers.tobytes("F" if "fastaccess" in flags else "C")


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("encoding", ["utf-16-le", "ascii"])
def test_the_node_called_out_is_the_plain_choice(binary, encoding):
    sweep = read(raw(binary=binary, encoding=encoding))
    assert_planted(sweep)
    assert (sweep.labels, sweep.quantity) == (("V(out)",), "gain")
    assert "V(n001)" in said(sweep, "columns_skipped")


@pytest.mark.parametrize("layout", [{"flags": "fastaccess"}, {"command": "QSPICE64", "encoding": "ascii"}])
def test_other_binary_layouts(layout):
    assert_planted(read(raw(**layout)))


def test_with_no_such_node_the_voltages_that_change_are_outputs():
    sweep = read(raw({"V(a)": 2 + 0 * H, "V(b)": H, "V(c)": 3 * H, "I(R1)": H}))
    assert_planted(sweep, 1, 3)
    assert "`columns=V(b)/V(a)`" in said(sweep, "assumed_quantity")


def test_traces_and_ratios_by_name():
    assert_planted(read(raw(), columns="v(n001), v(out)"), 2, 1)
    impedance = read(raw(), columns="-V(in)/I(V1)")
    assert_planted(impedance)
    assert impedance.quantity == "Z"
    assert "v(n001)" in refusal(raw(), columns="hz,re,im").message


def test_steps():
    data = raw({"V(out)": np.r_[H, 3 * H]}, np.r_[HZ, HZ], flags="stepped")
    assert_planted(read(data), 1, 3)
    assert_planted(read(data, table=2), 3)


@pytest.mark.parametrize("binary", [False, True])
def test_a_file_cut_anywhere_gives_no_wrong_number(binary):
    for cut in range(3, 70):
        sweep = read(raw({"V(out)": H}, binary=binary, encoding="ascii")[:-cut])
        assert_planted(sweep, hz=HZ[: len(sweep.hz)])
        assert said(sweep, "file_truncated")


@pytest.mark.parametrize("kind", ["ascii", "binary"])
def test_what_ngspice_writes(program, tmp_path, kind):
    circuit = (
        f"rc\nv1 in 0 ac 1 portnum 1 z0 50\nr1 in out 50\nv2 out 0 portnum 2 z0 50\n.control\nset filetype={kind}\n"
    )
    (tmp_path / "s.cir").write_text(circuit + "sp lin 5 1k 5k\nwrite s.raw\n.endc\n.end\n")
    (tmp_path / "rc.cir").write_text(
        f"rc\nv1 in 0 ac 1\nr1 in 2 1k\nc1 2 0 1u\n.option filetype={kind}\n.op\n.ac dec 10 1 10k\n.tran 1m 5m\n.end\n"
    )
    for arguments in (["s.cir"], ["-r", "rc.raw", "rc.cir"]):
        subprocess.run([program("ngspice"), "-b", *arguments], cwd=tmp_path, capture_output=True, timeout=60)
    sweep = read((tmp_path / "rc.raw").read_bytes())
    assert sweep.values.shape == (41, 1, 1)
    np.testing.assert_allclose(sweep.values.ravel(), 1 / (1 + 2e-3j * np.pi * sweep.hz))
    network = read((tmp_path / "s.raw").read_bytes())
    assert network.quantity == "S"
    np.testing.assert_allclose(network.values, np.tile([[1, 2], [2, 1]], (5, 1, 1)) / 3, atol=1e-9)


def test_another_analysis_is_refused():
    assert "no AC analysis" in refusal(raw(encoding="ascii").replace(b"complex", b"real")).message


def test_bare_node_names_and_spaces_as_xyce_writes_them():
    text = raw(binary=False, encoding="ascii").replace(b"V(out)", b"OUT").replace(b",", b", ").replace(b"\r\n", b" \n")
    assert_planted(read(text))
    assert read(text).labels == ("V(OUT)",)


def test_a_layout_that_the_header_does_not_tell_is_refused():
    assert "layout" in refusal(raw(command="QSPICE64", encoding="ascii").replace(b"QSPICE64", b"other")).message
