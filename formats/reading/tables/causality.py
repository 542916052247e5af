"""Which reading of two unnamed columns is most like the response of a causal, stable system."""

from collections.abc import Sequence

import numpy as np

from loewner.core.arrays import TWO_PI, Complex, Index, Real
from loewner.formats.reading.sweep import from_db, polar

FORMS = ("re,im", "re,-im", "db,deg", "mag,deg", "db,rad", "mag,rad")
LARGEST_RADIANS = 4 * np.pi  # an unwrapped phase in radians seldom passes two turns
WORST_MISFIT = 0.3  # a stable model explains most of any true reading
FEWEST_ROWS = 8  # fewer fit any reading
MOSTLY = 0.9  # a share that leaves room for noise about zero
_LEAST_PHASE = 0.1  # radians: a sweep with less throughout is likelier a small imaginary part
_MOST_DB = 400  # beyond the range of a double's digits, let alone an instrument's
_MOST_ROWS = 200  # more only cost time
_POLES, _RELOCATIONS = 12, 6  # enough for a cell or a few resonances, in milliseconds
_RIVAL_MARGIN = 1.5  # misfits closer than this differ by chance
_EXACT = 1e-4  # a misfit that a smooth curve reaches under any reading, if its band is narrow
_GRID_JITTER = 0.05  # of a step: rounding of the frequencies as written


def usable_rows(hz: Real, first: Real, second: Real) -> Index:
    rows = np.flatnonzero(np.isfinite(hz + first + second) & (hz > 0))
    rows = rows[np.unique(hz[rows], return_index=True)[1]]
    return rows[:: len(rows) // _MOST_ROWS + 1]


def misfits(hz: Real, first: Real, second: Real, forms: Sequence[str]) -> dict[str, float]:
    """For each form that the numbers allow, best first. With too few rows to tell, all are 0."""
    rows = usable_rows(hz, first, second)
    hz, first, second = hz[rows], first[rows], second[rows]
    found = {}
    forms = [form for form in forms if "db" in form and is_like_db(first, second)] or forms
    for form in forms:
        level, angle = form.split(",")
        if (level == "mag" and (first < 0).any()) or (angle == "rad" and (abs(second) > LARGEST_RADIANS).any()):
            continue
        if (
            "re,im" in forms
            and level != "re"
            and abs(np.radians(second) if "deg" in angle else second).max(initial=0) < _LEAST_PHASE
        ):
            continue
        if "db" in level and abs(first).max(initial=0) > _MOST_DB:
            continue
        signed = -second if angle[0] == "-" else second
        size = {"db": from_db(first), "-db": from_db(-first), "log_mag": 10**first}.get(level, first)
        values = first + 1j * signed if level == "re" else polar(size, np.radians(signed) if "deg" in angle else signed)
        found[form] = _misfit(hz, values) if len(rows) >= FEWEST_ROWS else 0.0
    return dict(sorted(found.items(), key=lambda item: item[1]))


def is_as_good(misfit: float, best: float) -> bool:
    return misfit <= min(WORST_MISFIT, _RIVAL_MARGIN * best + _EXACT)


def is_like_db(first: Real, second: Real) -> bool:
    """Neither an impedance nor a ratio has a real part that stays far below zero, or below zero beside degrees."""
    return len(first) > 0 and bool(np.mean(first < (0 if abs(second).max() > TWO_PI else -1)) > MOSTLY)


def is_grid(x: Real) -> bool:
    """Whether the numbers are evenly spaced, on a linear or a logarithmic scale."""
    return len(x) > 2 and any(d.std() < _GRID_JITTER * abs(d.mean()) for d in (np.diff(x), np.diff(np.log(x))))


def is_sweep(x: Real) -> bool:
    """Whether the numbers could be the frequencies of one pass."""
    steps = np.diff(x[np.isfinite(x)])
    return bool(len(steps) and np.nanmin(x) >= 0 and ((steps > 0).all() or (steps < 0).all()))


def _misfit(hz: Real, values: Complex) -> float:
    """What a small stable model leaves unexplained, as a share of how much the values vary."""
    s = 1j * np.r_[hz, -hz] / np.sqrt(hz[0]) / np.sqrt(hz[-1])
    h = np.r_[values, values.conj()] / abs(values).max()
    weight = 1 / np.maximum(abs(h), 1e-6)
    poles = -np.geomspace(abs(s[0]), abs(s[-1]), min(_POLES, len(hz) // 3)).astype(complex)

    def solve(basis: Complex) -> tuple[Complex, float]:
        basis = basis * weight[:, None]
        norms = np.linalg.norm(basis, axis=0)
        if not np.isfinite(basis / norms).all():
            raise np.linalg.LinAlgError
        x = np.linalg.lstsq(basis / norms, h * weight)[0] / norms
        return x, float(np.linalg.norm(basis @ x - h * weight))

    try:
        for _ in range(_RELOCATIONS):
            fractions = 1 / (s[:, None] - poles)
            x, _ = solve(np.column_stack([-h[:, None] * fractions, fractions, s**0, s]))
            poles = np.linalg.eigvals(np.diag(poles) - x[: len(poles)])
            poles = -abs(poles.real) + 1j * poles.imag
        left = solve(np.column_stack([1 / (s[:, None] - poles), s**0, s]))[1]
        return float(np.nan_to_num(left / (solve(s[:, None] ** 0)[1] + 1e-9), nan=np.inf))
    except np.linalg.LinAlgError:
        return np.inf
