"""Passes: where the frequency runs through its range again, and whether the values repeat within their noise."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from loewner.core.arrays import Complex, Real
from loewner.formats.reading.limits import MAX_TABLES
from loewner.formats.reading.sweep import Sweep

_FEWEST_ROWS = 3  # shorter runs are rows out of order, not passes
_MOST_VALUES = 100_000  # compared between two passes: more only cost time
_NOISE_ROWS = (3, 21)  # to follow noise that changes fast, and to average it well; the larger level counts
_MEAN_BEND = np.sqrt(1.5 * np.pi)  # the mean size of a second difference of unit complex noise
_NOISE_FLOOR = 1e-4  # of the value: rounding to four digits is no difference
_OUTLIER = 5  # standard deviations that one row counts for at most, so that a spike is no difference
_SIGNIFICANT = 5.3  # standard deviations of a sum of rows; with the next, under 2% false alarms in simulation
_PER_LOG_COUNT = 0.25  # more for each e-fold of values, since each is another chance


def passes_of(sweep: Sweep) -> list[Sweep]:
    """The sweep cut wherever its frequency starts again or turns round."""
    steps = np.sign(np.diff(sweep.hz))
    moves = np.flatnonzero(abs(steps) == 1)
    turns = moves[1:][steps[moves[1:]] != steps[moves[:-1]]]
    if len(turns) > 2 * MAX_TABLES:
        return [sweep]
    starts, jump = [0], -1
    for turn in turns.tolist():
        if jump >= 0 and not steps[jump + 1 : turn].any():  # the turn that follows a jump back
            jump = -1
            continue
        jump = turn
        # A sweep up and down again may measure its top twice.
        twice = steps[turn - 1] == 0 and turn > 1 and steps[turn - 2] != 0 and steps[0] != 0
        starts.append(turn + 1 - int(twice))
    if len(sweep.hz) - starts[-1] < _FEWEST_ROWS:  # a last pass that was stopped at once
        starts.pop()
    bounds = [*starts, len(sweep.hz)]
    if not 1 < len(starts) <= MAX_TABLES or min(np.diff(bounds)) < _FEWEST_ROWS:
        return [sweep]
    return [sweep.take(slice(start, end)) for start, end in pairwise(bounds)]


def difference(passes: Sequence[Sweep]) -> float:
    """How far the passes are from the first, as a share of its size; 0 if their noise explains it."""
    first, *others = map(_rising, passes)
    return max((_difference(*sorted((first, other), key=lambda one: len(one[0]))) for other in others), default=0)


def _rising(sweep: Sweep) -> tuple[Real, Complex]:
    values = sweep.values.reshape(len(sweep.hz), -1)
    rows = np.flatnonzero(np.isfinite(sweep.hz) & np.isfinite(values).all(axis=1))
    rows = rows[np.unique(sweep.hz[rows], return_index=True)[1]]
    rows = rows[:: values.size // _MOST_VALUES + 1]
    return sweep.hz[rows], values[rows]


def _difference(coarse: tuple[Real, Complex], fine: tuple[Real, Complex]) -> float:
    """Noise changes from one row to the next, and a true difference does not."""
    (hz, values), (grid, others) = coarse, fine
    if len(hz) < _FEWEST_ROWS or (inside := (hz >= grid[0]) & (hz <= grid[-1])).sum() < _FEWEST_ROWS:
        return 0
    hz, values = hz[inside], values[inside]
    below = np.minimum(np.searchsorted(grid, hz, "right") - 1, len(grid) - 2)
    share = ((hz - grid[below]) / np.diff(grid)[below])[:, None]
    gap = values - (1 - share) * others[below] - share * others[below + 1]
    # Between its rows a pass is known no better than it changes over the steps around.
    steps = np.pad(abs(np.diff(others, axis=0)), ((1, 1), (0, 0)), "edge")
    between = share * (1 - share) * (steps[below] + steps[below + 1] + steps[below + 2])

    bends = abs(np.diff(gap, 2, axis=0))
    noise = np.max([_levels(bends, rows) for rows in _NOISE_ROWS], axis=0) + _NOISE_FLOOR * abs(values)
    beyond = np.clip((abs(gap) - between) / noise, 0, _OUTLIER)
    sums = np.cumsum(np.nan_to_num(np.pad(beyond * gap / abs(gap), ((1, 0), (0, 0)))), axis=0)
    widths = {min(_FEWEST_ROWS**power, len(hz)) for power in range(1, 12)}
    bound = _SIGNIFICANT + _PER_LOG_COUNT * np.log(values.size)
    if all(abs(sums[width:] - sums[:-width]).max() < bound * np.sqrt(width) for width in widths):
        return 0
    return float(np.linalg.norm(gap) / np.linalg.norm(values))


def _levels(bends: Real, rows: int) -> Real:
    """The noise around each row, from the second differences, which are two fewer."""
    levels = sliding_window_view(bends, min(rows, len(bends)), axis=0).mean(axis=-1) / _MEAN_BEND
    spare = len(bends) + 2 - len(levels)
    return np.pad(levels, ((spare // 2, spare - spare // 2), (0, 0)), "edge")
