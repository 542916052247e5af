"""Columns with no headings, whose roles come from the file's suffix or the numbers."""

from collections.abc import Sequence

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.errors import Notice
from loewner.formats.reading.tables.columns import MEANINGS, Column, ambiguity
from loewner.formats.reading.tables.roles_by_option import by_roles
from loewner.formats.reading.tables.traces import Reading, Trace, same

_BY_SUFFIX = {".frd": ("hz,db,deg", "gain"), ".zma": ("hz,mag,deg", "Z")}
_RIVALS = ("re,-im", "db,deg", "mag,deg", "db,rad", "mag,rad")
_MOSTLY = 0.9  # a share that leaves room for noise about zero
_FEWEST_ROWS = 8  # fewer fit any reading
_MOST_ROWS = 200  # more only cost time
_POLES, _RELOCATIONS = 12, 6  # enough for a cell or a few resonances, in milliseconds
_WORST_MISFIT = 0.3  # a stable model explains most of any true reading
_RIVAL_MARGIN = 1.5  # misfits closer than this differ by chance
_CLEAR_RISE = 0.5  # in the logarithm of the magnitude: far more than noise gives
_GRID_JITTER = 0.05  # of a step: rounding of the frequencies as written


def by_convention(columns: Sequence[Column], name: str) -> Reading:
    roles, assumed = _guess(columns, name)
    return Reading(by_roles(columns, roles).sections, assumed)


def _guess(columns: Sequence[Column], name: str) -> tuple[str, list[Notice]]:
    """The roles of columns with no headings, where convention and the numbers agree on them."""
    if name[-4:] in _BY_SUFFIX and len(columns) == 3:
        roles, quantity = _BY_SUFFIX[name[-4:]]
        columns[1].mean(quantity=quantity)
        message = f"The columns were read as {roles}, as is usual in a {name[-4:]} file."
        return roles, [Notice("assumed_columns", message)]
    if len(columns) == 2:
        raise ambiguity(columns, "There are only two columns. A magnitude needs its phase.")
    if any(column.heading for column in columns):
        raise ambiguity(columns, "The headings do not name a frequency and both parts of a response.")
    # Circuit simulators repeat the frequency before each trace.
    hz = columns[0].values
    if len(columns) % 3 or not all(same(hz, column.values, 0) for column in columns[3::3]):
        raise ambiguity(columns, "The table has no headings that line up with its columns.")
    if (hz < 0).any() or len(np.unique(hz)) < min(len(hz), 3):
        raise ambiguity(columns, "The table has no headings, and its first column is not a frequency.")
    _check_real_and_imaginary(columns)
    roles = ",".join(["hz,re,im"] * (len(columns) // 3))
    if len(columns) == 3 and np.mean(columns[1].values > 0) > _MOSTLY:
        columns[1].mean(quantity="Z")
    message = (
        "The table has no headings. It was read as frequency in Hz, real part and imaginary part"
        f"{' of an impedance' * bool(columns[1].meaning.quantity)}. "
        "The columns and quantity options change that."
    )
    return roles, [Notice("assumed_columns", message)]


def _check_real_and_imaginary(columns: Sequence[Column]) -> None:
    """Refuse unless the numbers, so read, are as like a causal system's as under any other reading."""
    hz, first, second = (column.values for column in columns[:3])
    rows = np.flatnonzero(np.isfinite(hz + first + second) & (hz > 0))
    rows = rows[np.unique(hz[rows], return_index=True)[1]]
    rows = rows[:: len(rows) // _MOST_ROWS + 1]
    cause = "The table has no headings, and its numbers could be other than real and imaginary parts."
    if 2 * np.isfinite(hz + first + second).sum() < len(hz):
        raise ambiguity(columns, "The table has no headings, and most of its rows lack a number.")
    if len(hz) > 4 and not _is_grid(hz) and (_is_grid(first) or _is_grid(second)):
        raise ambiguity(columns, "The table has no headings, and its frequency seems not to come first.")
    if len(rows) < _FEWEST_ROWS:
        if 2 * np.pi < abs(second[rows]).max(initial=0) <= 360:
            raise ambiguity(columns, cause)
        return
    # The magnitude of a passive system rises where its phase is positive.
    rise = np.log(np.hypot(first, second)[rows[-1]] / np.hypot(first, second)[rows[0]])
    phase = np.arctan2(second, first)[rows]
    if (
        (first[rows] > 0).all()
        and abs(rise) > _CLEAR_RISE
        and np.sign(rise) * phase.sum() < -_MOSTLY * abs(phase).sum()
    ):
        raise ambiguity(columns, cause, "hz,re,-im")
    misfits = {}
    for roles in ("re,im", *_RIVALS):
        a, b = (Column(0, "", columns[k].cells, "", MEANINGS[r]) for k, r in enumerate(roles.split(","), 1))
        a.numbers, b.numbers = columns[1].numbers, columns[2].numbers
        if not (roles.startswith("mag") and (first[rows] < 0).any()):
            misfits[roles] = _misfit(hz[rows], Trace(a, b).values[rows])
    best = min(misfits, key=lambda roles: misfits[roles])
    if misfits["re,im"] > min(_WORST_MISFIT, _RIVAL_MARGIN * misfits[best] + 1e-6):
        raise ambiguity(columns, cause, ",".join([f"hz,{best}"] * (len(columns) // 3)))


def _is_grid(x: Real) -> bool:
    """Whether the numbers are evenly spaced, on a linear or a logarithmic scale."""
    return any(steps.std() < _GRID_JITTER * abs(steps.mean()) for steps in (np.diff(x), np.diff(np.log(x))))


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
        return left / (solve(s[:, None] ** 0)[1] + 1e-9)
    except np.linalg.LinAlgError:
        return np.inf
