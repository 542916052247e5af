"""Places where a sweep jumps, as it does when an instrument changes range. No system does that."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from loewner.core.arrays import Complex, Real
from loewner.core.grid import spread

_SIDE = 7  # samples on each side of a jump
_CLEAR = 60.0  # the jump's share of the squares, over the noise's per sample: chance gives it once in 1e8 places
_BETTER = 3.0  # times smaller that a jump's squares must be than a sharp resonance's or a glitch's
_UNEVEN = 0.3  # the change from one step to the next, which a log sweep of 7 to the decade stays under
_MOST_ENTRIES = 16
_MOST = 8

_X = np.arange(2 * _SIDE) - _SIDE + 0.5


def _filters(*extra: Real) -> tuple[Real, Real]:
    """For a cubic with extra terms: the filter that gives the first of those, and a basis for what is left."""
    columns = np.column_stack([*extra, np.vander(_X / _SIDE, 4)])
    return np.linalg.pinv(columns)[0], np.linalg.svd(columns).U[:, columns.shape[1] :]


_STEP, _LEFT = _filters(_X > 0, np.abs(_X))
_RIVALS = [_filters(1 / (_X - x), 1 / (_X - x) ** 2)[1] for x in (-0.45, -0.25, 0, 0.25, 0.45)]


@dataclass(frozen=True)
class Jump:
    sample: int  # the first after the jump
    size: float  # as a share of the response there
    steps: Real  # in each entry, or 0 where it is not clear


def find_jumps(s: Complex, values: Complex, size: Real, noise: Real) -> list[Jump]:
    """By rising frequency. `values` may be a fit's residuals; `size` is the response's, and `noise` an upper level."""
    if len(s) < 4 * _SIDE:
        return []
    some = spread(len(values), _MOST_ENTRIES)
    windows = sliding_window_view(values[some], 2 * _SIDE, axis=1)
    step = np.abs([np.convolve(row, _STEP[::-1], "valid") for row in values[some]])
    middle = np.s_[some, _SIDE : len(s) - _SIDE + 1]
    # A gap in the frequencies, or a change of step, is no jump in the response.
    gaps = np.diff(s.imag)
    even = np.convolve(np.abs(np.diff(gaps)) >= _UNEVEN * gaps[1:], np.ones(2 * _SIDE - 2), "valid") == 0
    entries, places = np.nonzero(even & (step > 1e-6 * size[middle]) & (step > 3 * noise[middle]))
    y = windows[entries, places]
    clarity = _clarity(y, _BETTER)
    real = clarity > _CLEAR
    found: list[Jump] = []
    for k in np.flatnonzero(real)[np.argsort(-clarity[real])]:
        sample = int(places[k]) + _SIDE
        if len(found) < _MOST and all(abs(sample - jump.sample) >= _SIDE for jump in found):
            found.append(_measured(values, size, sample))
    return sorted(found, key=lambda jump: jump.sample)


def jump_at(residuals: Complex, size: Real, near: int) -> Jump | None:
    """The jump within two samples of `near`, if a fit's residuals clearly show one."""
    samples = np.arange(max(near - 2, _SIDE), min(near + 2, residuals.shape[1] - _SIDE) + 1)
    around = residuals[:, samples[:, None] + np.arange(-_SIDE, _SIDE)]
    clarity = _clarity(around, 0.7)
    if not clarity.max(initial=0) > _CLEAR / 6:  # only a few places are looked at
        return None
    return _measured(residuals, size, int(samples[np.argmax(clarity.max(axis=0))]))


def _clarity(y: Complex, better: float) -> Real:
    """Of a jump in the middle of each window; 0 unless its squares are `better` times smaller than a resonance's."""
    left, *rivals = (np.sum(np.abs(y @ basis) ** 2, axis=-1) for basis in (_LEFT, *_RIVALS))
    clarity = np.abs(y @ _STEP) ** 2 / (_STEP @ _STEP) / (left / _LEFT.shape[1] + 1e-300)
    return np.asarray(clarity * (np.min(rivals, axis=0) > better * left))


def _measured(values: Complex, size: Real, sample: int) -> Jump:
    around = values[:, sample - _SIDE : sample + _SIDE]
    steps, rough = np.abs(around @ _STEP), np.linalg.norm(around @ _LEFT, axis=1) + 1e-300
    entry = np.argmax(steps / rough)
    return Jump(sample, float(steps[entry] / size[entry, sample - 1 : sample + 1].max()), steps * (steps > 2 * rough))
