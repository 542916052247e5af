"""Upper bounds for stacks of matrices with no negative entry, by power iteration."""

import numpy as np

from loewner.core.arrays import Real

_STEPS = 60  # beyond this, dense algebra is quicker than waiting for a slow iteration
_TIGHT, _LOOSE = 1e-4, 3e-3  # how closely the radius is enclosed, in the first and the second half of the steps
_TAIL = 1e-5  # the share of a Neumann series that may be overestimated
_TINY = 1e-150  # keeps iterates positive, as the quotient bounds need


def spectral_radius(K: Real, size: Real, start: Real) -> Real:
    """Of K diag(size), from above: the Collatz–Wielandt quotients of a power iteration enclose it.

    A start that scales as K does, and a stop of its own for each point, make the result the same on the
    dense path and the structured one, and whatever the other test points are.
    """
    radius, x = np.full(len(K), np.nan), start
    for step in range(0, _STEPS, 3):
        x = x / x.max(axis=1, keepdims=True) + _TINY
        for _ in range(2):
            x = np.matvec(K, size * x)
        y = np.matvec(K, size * x)
        quotients = y / x
        upper, lower = quotients.max(axis=1), quotients.min(axis=1)
        settled = lower >= (1 - (_TIGHT if step < _STEPS / 2 else _LOOSE)) * upper
        radius, x = np.where(np.isnan(radius) & settled, upper, radius), y
        if not np.isnan(radius).any():
            break
    for k in np.flatnonzero(np.isnan(radius)):
        if np.isfinite(K[k]).all():
            radius[k] = np.abs(np.linalg.eigvals(K[k] * size)).max()
    return radius


def neumann_excess(K: Real, d: Real, b: Real) -> Real:
    """(I − K diag(d))⁻¹ b − b, from above. Each term's largest quotient bounds the series' tail."""
    floor = _TINY * b.max(axis=1, keepdims=True)
    term, total = b + floor, np.zeros(b.shape)
    for _ in range(_STEPS):
        following = np.matvec(K, d * term) + floor
        quotients = following / term
        term = following
        total += term
        high, low = quotients.max(axis=1, keepdims=True), quotients.min(axis=1, keepdims=True)
        tail = term * (high / (1 - high))
        settled = (high[:, 0] < 1) & (tail - term * (low / (1 - low)) <= _TAIL * total).all(axis=1)
        if settled.all():
            break
    total += tail
    for k in np.flatnonzero(~settled):
        total[k] = np.abs(np.linalg.solve(np.eye(len(d)) - K[k] * d, K[k] @ (d * b[k])))
    return total
