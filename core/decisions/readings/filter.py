"""A filter's peak, its half-power edges and its group delay."""

import numpy as np

from loewner.core.arrays import TWO_PI, Real
from loewner.core.decisions.readings.family import Family, Members, decibels, sign_changes, standard_error, widened

UNITS = {
    "peak_db": "dB",
    "peak_hz": "Hz",
    "low_3db_hz": "Hz",
    "high_3db_hz": "Hz",
    "bandwidth_hz": "Hz",
    "group_delay_s": "s",
}

_HALF_POWER = 10 * np.log10(2)
_ZOOM_POINTS, _ZOOMS = 33, 3  # each zoom narrows the peak's place sixteen times
_PLAUSIBLE = 3.0  # standard errors by which another point may lie under the peak, and yet be the true one
_NEAR = 8.0  # standard errors of the peak's place, within which a lone round peak has all such points
_LOW_PASS_REACH = 0.2  # of the upper edge: a sweep that starts under this, in the passband, shows a low-pass


def read(family: Family) -> dict[str, Members]:
    omega, H = family.grid
    top = _summit(family)
    step, around = family.step_at(top), omega[decibels(H) > decibels(H).max() - _HALF_POWER]
    levels = decibels(family.at(1j * np.append(top, around)))
    drops = levels[:, :1] - levels[:, 1:]
    rivals = around[drops[0] <= _PLAUSIBLE * standard_error(drops)]

    # A low-pass or a high-pass may be highest at the end of the sweep. Then it has a level, but no place.
    ends = [end for end in omega[[0, -1]] if end in rivals]
    if ends:
        where = np.full(len(levels), ends[0])
        found = {"peak_db": decibels(family.following(where))}
    else:
        there = np.full(len(levels), top)
        slope, beside = family.log_slope(there, step).real, family.log_slope(there[:1] + step / 100, step).real[0]
        where = top - slope * (step / 100) / (beside - slope[0])
        found = {"peak_db": levels[:, 0], "peak_hz": where / TWO_PI}
    found["group_delay_s"] = -family.log_slope(where, step).imag
    found |= _edges(family, top, found["peak_db"] - _HALF_POWER)
    if not ends and np.abs(rivals - top).max(initial=0) > _NEAR * standard_error(where):  # a flat or rippled top
        delays = np.interp(rivals, omega, -np.gradient(np.unwrap(np.angle(H)), omega))
        for name, others in (("peak_hz", rivals / TWO_PI), ("group_delay_s", delays)):
            found[name] = widened(found[name], np.abs(others - found[name][0]).max() / 2)
    return found


def _summit(family: Family) -> float:
    """The highest of the grid's humps. Their order on the grid may be wrong, so all that could win are refined."""
    omega, H = family.grid
    size = np.pad(np.abs(H), 1)
    humps = np.flatnonzero((size[1:-1] >= size[:-2]) & (size[1:-1] >= size[2:]) & (size[1:-1] >= 0.9 * size.max()))
    low, high = omega[np.maximum(humps - 1, 0)], omega[np.minimum(humps + 1, len(omega) - 1)]
    rows = np.arange(len(humps))
    for _ in range(_ZOOMS):
        x = np.linspace(low, high, _ZOOM_POINTS, axis=1)
        sizes = np.abs(family.estimate.response(1j * x.ravel())).reshape(x.shape)
        best = sizes.argmax(axis=1)
        low, high = x[rows, np.maximum(best - 1, 0)], x[rows, np.minimum(best + 1, _ZOOM_POINTS - 1)]
    return float(x.ravel()[sizes.argmax()])


def _edges(family: Family, top: float, level: Members) -> dict[str, Members]:
    omega, H = family.grid

    def over(H: Real) -> Real:
        return np.asarray(decibels(H) - level[0])

    steps, found = sign_changes(over(H)), {}
    for name, k in (("low_3db_hz", steps[omega[steps] < top][-1:]), ("high_3db_hz", steps[omega[steps] >= top][:1])):
        if len(k):
            found[name] = family.crossing(decibels, family.root(over, int(k[0])), level) / TWO_PI
    if len(found) == 2:
        found["bandwidth_hz"] = found["high_3db_hz"] - found["low_3db_hz"]
    elif (high := found.get("high_3db_hz")) is not None and over(family.estimate.response(np.zeros(1, complex))) > 0:
        found |= {"bandwidth_hz": high} if omega[0] < _LOW_PASS_REACH * TWO_PI * high[0] else {}
    return found
