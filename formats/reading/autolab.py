"""Autolab's FRA files (dfr), with one number to a line. What NOVA and FRA export as text are tables."""

import re

import numpy as np

from loewner.core.errors import Notice
from loewner.core.systems.quantity import Quantity
from loewner.formats.reading import limits
from loewner.formats.reading.choosing import one_of
from loewner.formats.reading.sweep import ReadOptions, Sweep, unreadable
from loewner.formats.reading.text import numbers_in

_START = re.compile(rb"(?i)\s*+version ?\d\.\d++\s++(\d{1,9})[ \t]*+[\r\n]\s*+[^\s]++[ \t]*+[\r\n]")
_RECORD = 9  # the frequency, Z′ and −Z″, then the potential, the current, the time and three more


def is_autolab(data: bytes, name: str) -> bool:
    return bool(_START.match(data))


def read_autolab(data: bytes, name: str, options: ReadOptions) -> Sweep:
    start = _START.match(data)
    assert start
    points = int(start[1])
    limits.check_shape(points, 1, 1)
    words = data[start.end() :].split(maxsplit=_RECORD * points)[: _RECORD * points]
    numbers = numbers_in(b"\n".join(words).replace(b",", b"."), "Autolab")
    hz, real, negated = numbers[: len(numbers) // _RECORD * _RECORD].reshape(-1, _RECORD).T[:3]
    # With records of another length, other numbers would stand in the frequency's place.
    steps = np.diff(hz)
    if not len(hz) or not (hz > 0).all() or 4 * min((steps > 0).sum(), (steps < 0).sum()) > len(steps):
        raise unreadable("The Autolab file is not laid out as FRA 4.9 writes it. Export the data as text.")
    message = f"The file declares {points:,} points, but stops after {len(hz):,}."
    cut = (Notice("file_truncated", message),) * (len(hz) < points)
    return one_of(
        [Sweep(hz, (real - 1j * negated)[:, None, None], Quantity("Z"), "autolab", notices=cut)], options.table
    )
