"""Each layout is saved by SciPy and by NumPy."""

import io
import struct
import zlib

import numpy as np
import pytest
from scipy.io import savemat

from tests.formats.reading.samples import HZ, H, assert_planted, read, refusal, said


def matlab(arrays, **options):
    stream = io.BytesIO()
    savemat(stream, arrays, **options)
    return stream.getvalue()


def numpy(arrays, save=np.savez_compressed):
    stream = io.BytesIO()
    save(stream, **arrays)
    return stream.getvalue()


WRITERS = {
    "v4": lambda arrays: matlab(arrays, format="4"),
    "v6": lambda arrays: matlab(arrays, oned_as="column"),
    "v7": lambda arrays: matlab(arrays, do_compression=True),
    "npz": numpy,
}
LAYOUTS = {
    "plain": {"f": HZ, "H": H, "fs": 1e6, "note": "hello"},
    "angular": {"w": 2 * np.pi * HZ, "G": H},
    "prefix": {"freq_kHz": HZ / 1e3, "Z": H.astype(np.complex64)},
    "unnamed": {"x": HZ, "data": H, "t": np.arange(21.0)},
    "among spectra": {"Freq": HZ, "Gxy": H * H, "coh": abs(H), "FRF": H, "X": 1 / H, "time": np.arange(64.0)},
    "parts": {"f": HZ, "Zre": H.real, "Zim": H.imag},
    "polar": {"freq": HZ, "mag_db": 20 * np.log10(abs(H)), "phase_deg": np.angle(H, deg=True)},
    "real matrix": {"data": np.column_stack([HZ, H.real, H.imag])},
    "complex matrix": {"data": np.vstack([HZ, H])},
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(writer, layout):
    assert_planted(read(WRITERS[writer](LAYOUTS[layout])))


def test_structures_cells_and_fields():
    assert_planted(read(matlab({"run": {"setup": {"gain": 2}, "f": HZ, "H": H}})))
    assert_planted(read(matlab({"c": np.array([HZ, H, "text"], object)})))
    fields = np.rec.fromarrays([HZ, H], names="freq,Z")
    assert_planted(read(numpy({"arr": fields}, np.save)))


def test_networks():
    s = H[:, None, None] * [[1, 2], [3, 4]] / 900
    entries = {f"S{i + 1}{j + 1}": s[:, i, j] for j in range(2) for i in range(2)}
    for data in (
        numpy({"f": HZ, "s": s, "z0": 75}),
        matlab({"f": HZ, "S": s.transpose(1, 2, 0), "Z0": 75}),
        matlab({"f": HZ, "z0": 75, **entries}),
    ):
        sweep = read(data)
        np.testing.assert_array_equal(sweep.values, s)
        assert (sweep.quantity, sweep.reference_impedance) == ("S", (75, 75))
    assert_planted(read(numpy({"f": HZ, "H": np.vstack([H, 2 * H])})), 1, 2)


def test_several_candidates_are_listed():
    data = numpy({"f": HZ, "before": H, "after": 2 * H})
    assert refusal(data).details["tables"] == ["1: before", "2: after"]
    assert_planted(read(data, table=2), 2)
    assert_planted(read(numpy({"f": HZ, "Z": H, "Y": 3 * H}), quantity="Y"), 3)


def test_columns_give_roles_to_a_matrix():
    assert_planted(read(numpy({"arr": np.column_stack([H.imag, HZ, H.real])}, np.save), columns="im,hz,re"))


class Trap:
    sprung = False

    def __reduce__(self):
        return setattr, (Trap, "sprung", True)


def test_nothing_is_unpickled():
    objects = np.array([Trap()])
    assert "never unpickled" in refusal(numpy({"arr": objects}, np.save)).message
    assert "settings" in said(read(numpy({"f": HZ, "H": H, "settings": objects})), "tables_skipped")
    assert not Trap.sprung


def test_sizes_are_checked_before_anything_is_unpacked(monkeypatch):
    declared = numpy({"arr": H}, np.save).replace(b"(21,), }" + b" " * 9, b"(21000000000,), }")
    assert refusal(declared).code == "limit_exceeded"
    monkeypatch.setattr("loewner.formats.reading.limits.MAX_ARRAY_BYTES", 10**6)
    packed = zlib.compress(bytes(10**7))
    assert refusal(matlab({}) + struct.pack("<II", 15, len(packed)) + packed).code == "limit_exceeded"
    assert refusal(numpy({"a": np.zeros(10**6)})).code == "limit_exceeded"


def test_version_7_3_says_what_to_do():
    error = refusal(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM".ljust(388, b"\0") + b"\x89HDF")
    assert (error.code, "-v7" in error.message) == ("unsupported_format", True)


def test_arrays_with_no_response_are_named():
    assert "volts" in refusal(matlab({"volts": HZ})).message


def test_passes_beside_another_array():
    data = numpy({"Gxy": np.r_[H, H], "f": np.r_[HZ, HZ], "H": np.r_[H, 2 * H]})
    assert read(data).passes_differ
    assert_planted(read(data, table=2), 2)
