"""Which of a Touchstone file's numbers belong to which frequency."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Index, Real
from loewner.core.errors import Notice
from loewner.formats.reading.sweep import skipped, unreadable

_NOISE_COLUMNS = 5
_TWO_PORT = 9  # numbers for a frequency


@dataclass(frozen=True)
class Records:
    rows: Real  # one for each frequency
    last_line: int
    noise_rows: int
    notices: list[Notice]


def paired_sizes(counts: Index) -> tuple[Index, Index]:
    """The first line and the length of each record, where no line splits a pair: only a first has an odd count."""
    starts = np.flatnonzero(counts % 2)
    return starts, np.add.reduceat(counts, starts) if len(starts) else starts


def one_to_a_line(numbers: Real, counts: Index) -> int:
    """How many numbers a line has, if all but the last are alike and each starts with a higher frequency."""
    width = int(counts[0])
    return width if len(counts) > 1 and (counts[:-1] == width).all() and _rises(numbers[::width]) else 0


def records(numbers: Real, counts: Index, lines: Index, size: int, declared: int | None, free: bool) -> Records:
    """`counts` and `lines` have an item for each line of numbers. In `free` files, lines may break anywhere."""
    offsets = np.cumsum(counts) - counts
    starts, sizes = paired_sizes(counts)
    whole = sizes == size
    noise = np.zeros(len(starts), bool)
    if size == _TWO_PORT and whole.any() and not free:
        after = np.flatnonzero(whole)[-1] + 1
        noise[after:] = sizes[after:] == _NOISE_COLUMNS
        # A last row cut at five numbers goes on rising, where noise rows start again.
        if noise.sum() == 1 and numbers[offsets[starts[noise][0]]] > numbers[offsets[starts[after - 1]]]:
            noise[:] = False
    broken = lines[starts[~whole & ~noise]].tolist() + lines[:1].tolist() * int(counts[0] % 2 == 0)
    lacking = f"without the {size} numbers that a frequency needs"

    if broken and not noise.any():
        firsts = np.arange(0, len(numbers), size)
        aligned, rising = np.isin(firsts, offsets).all(), _rises(numbers[firsts])
        complete = len(numbers) == (declared or 0) * size
        if len(numbers) >= size and ((aligned and rising) or (complete and (aligned or rising))):
            end = len(numbers) // size * size
            last, *rest = lines[np.searchsorted(offsets, [end - 1, *firsts[end // size :]], "right") - 1].tolist()
            return Records(numbers[:end].reshape(-1, size), last, 0, skipped(rest, lacking))
        if size <= _TWO_PORT and (width := one_to_a_line(numbers, counts)) > size:
            kept = counts == width
            message = (
                f"Each row has {width} numbers, of which only the first {size} belong to the network and were read."
            )
            notices = [Notice("columns_skipped", message), *skipped(lines[~kept].tolist(), "of another length")]
            return Records(numbers[offsets[kept, None] + np.arange(size)], int(lines[kept][-1]), 0, notices)

    # Damaged records can be left out only where the lines show where the next one starts.
    if whole.sum() < max(len(broken), 1) or (free and counts[0] % 2 == 0):
        raise unreadable(
            f"Each frequency needs {size} numbers, but the rows from line {min(broken, default=lines[0])} do not have "
            "that many. Check that the file is whole, and that its port count is right."
        )
    rows = numbers[offsets[starts[whole], None] + np.arange(size)] if not whole.all() or broken else numbers
    last = int(lines[np.append(starts[1:], len(lines))[whole][-1] - 1])
    return Records(rows.reshape(-1, size), last, int(noise.sum()), skipped(broken, lacking))


def _rises(hz: Real) -> bool:
    return bool(hz[0] >= 0 and (np.diff(hz) > 0).all())
