"""A planted response, and ways to write it down."""

import numpy as np
import pytest

from loewner.core.errors import InputError
from loewner.formats.reading import ReadOptions, read_sweep

HZ = np.geomspace(10, 1e5, 21)


def response(hz):
    return 12 + 150 / (1 + 1j * hz / 700)


H = response(HZ)


def rows(template, hz=HZ, h=None):
    """The template filled in for each frequency, with a line end after each."""
    h = response(hz) if h is None else h
    lines = []
    for k, (f, z) in enumerate(zip(hz, h, strict=True)):
        parts = {"re": z.real, "im": z.imag, "nim": -z.imag, "mag": abs(z), "db": 20 * np.log10(abs(z))}
        parts |= {"deg": np.angle(z, deg=True), "ndeg": -np.angle(z, deg=True), "rad": np.angle(z)}
        parts |= {"f": f, "khz": f / 1e3, "mhz": f / 1e6, "w": 2 * np.pi * f, "yre": (1 / z).real}
        parts |= {"yim": (1 / z).imag, "kre": z.real / 1e3, "kim": z.imag / 1e3, "db2": parts["db"] + 20}
        parts |= {"logf": np.log10(f), "logmag": np.log10(abs(z)), "lnf": np.log(f), "loss": -parts["db"]}
        lines.append(template.format(k=k, n=k + 1, **{key: float(x) for key, x in parts.items()}) + "\n")
    return "".join(lines)


def read(text, name="", **options):
    return read_sweep(text if isinstance(text, bytes) else text.encode(), name, ReadOptions(**options))


def refusal(text, name="", **options):
    with pytest.raises(InputError) as caught:
        read(text, name, **options)
    return caught.value


def said(sweep, code):
    return " ".join(notice.message for notice in sweep.notices if notice.code == code)


def assert_planted(sweep, *gains, hz=HZ, rtol=1e-6):
    np.testing.assert_allclose(sweep.hz, hz, rtol=rtol)
    np.testing.assert_allclose(sweep.values[:, :, 0], np.outer(response(hz), gains or [1]), rtol=rtol)
