"""The sharp bound, derived in docs/componentwise.md, whose letters these are."""

import numpy as np

from loewner.core.arrays import Real
from loewner.core.interpolation.bounds.resolvent import Sensitivity
from loewner.core.interpolation.pencil import Pencil
from loewner.core.noise.kinds import NoiseKind, noise_scale

_STEPS = 60
_TOLERANCE = 1e-5
_TINY = 1e-150  # keeps iterates positive, as the quotient bounds need


def componentwise_figures(
    pencil: Pencil, at: Sensitivity, sigma: float, noise: NoiseKind, confidence: float
) -> tuple[Real, Real, Real]:
    """The threshold, bound and rms error per point; the last two are NaN where sigma is not admissible."""
    alpha = 1 - confidence
    r, t = np.sqrt(2 * np.log(4 * pencil.n / alpha)), np.sqrt(2 * np.log(2 / alpha))
    size = noise_scale(pencil.z, noise)
    relative = noise == "relative"
    threshold = 1 / (r * (relative + _spectral_radius(at.K, size, at.b)))

    bound, rms_error = np.full((2, len(threshold)), np.nan)
    ok = sigma < threshold
    if ok.any():
        a, b, K = (at.a, at.b, at.K) if ok.all() else (at.a[ok], at.b[ok], at.K[ok])
        sd = sigma * size / (1 - relative * sigma * r)
        d = r * sd
        a_plus, b_excess = a + _neumann_excess(K.mT, d, a), _neumann_excess(K, d, b)
        per_sample = np.add.reduceat(a_plus * (b + b_excess) * sd, pencil.sources, axis=1)
        bound[ok] = t * np.linalg.norm(per_sample, axis=1) + (a_plus * d * b_excess).sum(axis=1)
        rms_error[ok] = np.sqrt(2) * sigma * np.linalg.norm(a * b * size, axis=1)
    return threshold, bound, rms_error


def _spectral_radius(K: Real, size: Real, start: Real) -> Real:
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
        settled = lower >= (1 - (1e-4 if step < _STEPS / 2 else 3e-3)) * upper
        radius, x = np.where(np.isnan(radius) & settled, upper, radius), y
        if not np.isnan(radius).any():
            break
    for k in np.flatnonzero(np.isnan(radius)):
        if np.isfinite(K[k]).all():
            radius[k] = np.abs(np.linalg.eigvals(K[k] * size)).max()
    return radius


def _neumann_excess(K: Real, d: Real, b: Real) -> Real:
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
        settled = (high[:, 0] < 1) & (tail - term * (low / (1 - low)) <= _TOLERANCE * total).all(axis=1)
        if settled.all():
            break
    total += tail
    for k in np.flatnonzero(~settled):
        total[k] = np.abs(np.linalg.solve(np.eye(len(d)) - K[k] * d, K[k] @ (d * b[k])))
    return total
