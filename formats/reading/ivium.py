"""Ivium's data files (idf) and sets of them (ids): settings, then blocks of numbers that give their own size."""

import re

from loewner.core.errors import Notice
from loewner.core.systems.quantity import Quantity
from loewner.formats.reading import limits
from loewner.formats.reading.choosing import one_of
from loewner.formats.reading.sweep import ReadOptions, Sweep, unreadable
from loewner.formats.reading.text import numbers_in, with_line_feeds

_BLOCK = re.compile(rb"primary_data\s++(\d{1,3})\s++(\d{1,9})[ \t]*+(?=\n)")
_CONTROLS = bytes(range(9)) + bytes(range(14, 32))  # the settings have binary fields among them


def is_ivium(data: bytes, name: str) -> bool:
    start = data[: 2**20].translate(None, _CONTROLS)
    return b"primary_data" in start and bool(_BLOCK.search(with_line_feeds(start)))


def read_ivium(data: bytes, name: str, options: ReadOptions) -> Sweep:
    limits.check(len(data), limits.MAX_TABLE_BYTES, "bytes in a text table")
    data = with_line_feeds(data.translate(None, _CONTROLS))
    limits.check(data.count(b"primary_data"), limits.MAX_TABLES, "sweeps")
    blocks = list(_BLOCK.finditer(data))
    sweeps, others = [], 0
    for k, block in enumerate(blocks):
        settings = data[blocks[k - 1].end() if k else 0 : block.start()]
        method, title = (_setting(settings, key) for key in (b"Method", b"Title"))
        if int(block[1]) != 3 or (method and not re.search(r"(?i)imped|eis", method)):
            others += 1
            continue
        points = int(block[2])
        limits.check_shape(points, 1, 1)
        body = data[block.end() : blocks[k + 1].start() if k + 1 < len(blocks) else len(data)]
        *lines, last = re.split(rb"\n\s*+", body.lstrip(), maxsplit=points)
        # A last row with no line end is whole if its numbers are as long as those above.
        ends = [[len(word.lstrip(b"-")) for word in row.split()] for row in (*lines[-1:], last)]
        lines += [last] * (len(lines) == points - 1 and ends[0] == ends[-1])
        numbers = numbers_in(b"\n".join(lines).replace(b",", b"."), "Ivium")
        if not lines or len(numbers) != 3 * len(lines):
            raise unreadable("The Ivium file does not have three numbers for each frequency. Export it again.")
        real, imaginary, hz = numbers.reshape(-1, 3).T
        message = f"The file declares {points:,} points, but stops after {len(hz):,}."
        cut = (Notice("file_truncated", message),) * (len(hz) < points)
        sweeps.append(
            Sweep(hz, (real + 1j * imaginary)[:, None, None], Quantity("Z"), "ivium", notices=cut, title=title)
        )
    if not sweeps:
        raise unreadable("The Ivium file holds no impedance scan. Pick a file that was measured with that method.")
    message = f"Left out {others} of the file's scans, which are of another method than impedance."
    return one_of(sweeps, options.table).noting(*[Notice("tables_skipped", message)] * bool(others))


def _setting(settings: bytes, key: bytes) -> str:
    found = re.findall(rb"(?m)^[ \t]*+%b=(.{0,60})" % key, settings)
    return found[-1].decode("latin-1").strip() if found else ""
