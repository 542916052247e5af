"""Ways to pick, from many points, the few that an interpolant is built on."""

import numpy as np

from loewner.core.arrays import Complex, Index, Real
from loewner.core.fitting.terms import Terms
from loewner.core.interpolation.samples import Samples, Split


def by_spacing(s: Complex, count: int, logarithmic: bool = True) -> Index:
    """The points nearest to evenly spaced targets. `s` is by rising frequency."""
    x = np.abs(s)
    if not (np.diff(x) >= 0).all():  # not a plain sweep
        x = np.arange(len(s), dtype=float)
    elif logarithmic:
        x = np.log(np.maximum(x, x[x > 0][0]))
    nearest = np.interp(np.linspace(x[0], x[-1], count), x, np.arange(len(s))).round().astype(int)
    steps = np.arange(count)  # where targets crowd onto one point, they move along to the next
    return np.asarray(np.minimum(np.maximum.accumulate(nearest - steps), len(s) - count) + steps)


def by_pivoting(s: Complex, level: Real, poles: Complex, count: int, mirrored: bool) -> Index:
    """The points that say most about a model with these poles, for this noise level at each.

    The columns 1/(s − p) and 1/(s − p)² span the small changes of such a model.
    """
    if mirrored:
        columns = Terms(constant=False).with_poles(poles).basis(s, derivatives=True) / level
        rows = np.ascontiguousarray(columns).view(float).T
    else:
        first = 1 / (s[:, None] - poles)
        rows = np.hstack([first, first**2]) / level[:, None]
    rows = np.nan_to_num(rows, posinf=0, neginf=0)
    flat = np.linalg.qr(rows / (np.abs(rows).max(axis=0) + 1e-300)).Q
    return most_volume(flat.reshape(len(s), 1 + mirrored, -1), count)


def most_volume(rows: Complex, count: int) -> Index:
    """Of items with one or two rows each, those whose rows in turn add the most volume. By rising index."""
    items, each, width = rows.shape
    flat = rows.reshape(-1, width)
    gram, taken = rows @ rows.conj().mT, flat[:0].T
    picked: list[int] = []
    for _ in range(count):
        volume = (gram[:, 0, 0] * gram[:, 1, 1] - gram[:, 0, 1] ** 2 if each == 2 else gram[:, 0, 0]).real.copy()
        volume[picked] = -np.inf
        picked.append(int(np.argmax(volume)))
        new = np.linalg.qr(rows[picked[-1]].T - taken @ (taken.conj().T @ rows[picked[-1]].T)).Q
        taken = np.hstack([taken, new])
        for along in (flat @ new.conj()).T.reshape(-1, items, each):
            gram -= along[:, :, None] * along[:, None, :].conj()
    return np.sort(np.array(picked, int))


def by_worst_misfit(samples: Samples, pool: Index, level: Real, count: int) -> Index:
    """Add, two at a time, the samples that the interpolant so far misses most. In the order picked.

    This needs no poles, and so also serves data that no real system explains.
    """
    s, values = samples.s[pool], samples.values[pool]
    misfit = np.abs(values - values.mean()) / level
    picked: list[int] = []
    while len(picked) < count:
        misfit = np.nan_to_num(misfit, nan=0, posinf=1e300)
        misfit[picked] = -1
        picked.append(int(np.argmax(misfit)))
        if len(picked) % 2 == 0:
            misfit = np.abs(samples.pencil(Split.alternating(pool[np.sort(picked)])).response(s) - values) / level
        else:
            misfit *= np.minimum(1, np.abs(np.arange(len(s)) - picked[-1]) * len(picked) / len(s) + 0.1)
    return np.array(picked)
