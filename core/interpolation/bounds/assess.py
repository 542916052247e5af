"""The response and both bounds at the test points, by the fast path wherever it is sound."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from loewner.core.arrays import Complex, Index, Mask, Real, blocks
from loewner.core.interpolation.bounds.bound import Bound
from loewner.core.interpolation.bounds.componentwise import componentwise_figures
from loewner.core.interpolation.bounds.dense import Dense
from loewner.core.interpolation.bounds.normwise import normwise_bound
from loewner.core.interpolation.bounds.resolvent import Norms, Resolvent
from loewner.core.interpolation.bounds.structured import Factors, Structured
from loewner.core.interpolation.pencil import Pencil
from loewner.core.noise.kinds import NoiseKind

SINGULAR = 1e14  # a condition number at which rounding alone moves the figures by per cents
NEAR_ROUNDING = 1e-12  # a relative sigma that rounding may rival
_SMALLEST_STRUCTURED = 8  # under this order, dense algebra is quicker
_REBASES = 2  # a third has not been seen to settle more points
_WORTH_A_BASE = 6  # points, which cost as much by dense algebra as a new factorisation does
_BESIDE = np.exp(-0.01j)  # turns a point off the axis, and so away from any sample or sharp pole
_LOOSE = 0.25  # of the largest response: a bound beyond it decides nothing


@dataclass(frozen=True)
class Assessment:
    """Per test point. Everything is NaN where sE − A is singular to rounding."""

    response: Complex
    condition: Real
    norms: Norms
    normwise: Bound
    componentwise: Bound
    rms_error: Real

    @property
    def loose(self) -> bool:
        """Whether the componentwise bound, which grows without limit near its threshold, says little."""
        return bool((self.componentwise.bound > np.abs(np.nan_to_num(self.response)).max() * _LOOSE).any())

    @property
    def singular(self) -> Mask:
        return np.asarray(np.isnan(self.condition))


def assess(
    pencil: Pencil,
    s: Complex,
    sigma: float,
    noise: NoiseKind,
    confidence: float = 0.99,
    *,
    freedom: float = np.inf,
    sharp: bool = True,
    structured: bool = True,
) -> Assessment:
    """`freedom` is that of an estimated sigma. Without `sharp`, the componentwise figures are left NaN."""
    H = np.full(len(s), np.nan, complex)
    norms = np.full((4, len(s)), np.nan)
    figures = np.full((3, len(s)), np.nan)

    def fill(make: Callable[[Complex], Resolvent], todo: Index, size_each: int) -> None:
        for run in blocks(len(todo), size_each):
            where = todo[run]
            resolvent = make(s[where])
            found = resolvent.norms(noise)
            usable = np.isfinite(resolvent.response + found.G + found.inverse + found.f)
            usable &= found.G * found.inverse < SINGULAR
            usable &= _size_of_terms(pencil, s[where]) * found.inverse < 10 * SINGULAR
            points = np.flatnonzero(usable)
            H[where[points]] = resolvent.response[points]
            norms[:, where[points]] = np.array([found.G, found.inverse, found.f, found.state])[:, points]
            for part in blocks(len(points) * sharp, 4 * pencil.n**2):
                at = resolvent.sensitivity(points[part])
                figures[:, where[points[part]]] = componentwise_figures(pencil, at, sigma, noise, confidence, freedom)

    with np.errstate(all="ignore"):
        if structured and pencil.n >= _SMALLEST_STRUCTURED:
            fill(partial(Structured, Factors.of(pencil)), np.arange(len(s)), 16 * pencil.n)
            for _ in range(_REBASES):  # a base among the points that are left cancels less there
                if len(left := np.flatnonzero(np.isnan(H))) >= _WORTH_A_BASE:
                    base = s[left[len(left) // 2]] * _BESIDE
                    fill(partial(Structured, Factors.of(pencil, base)), left, 16 * pencil.n)
        fill(partial(Dense, pencil), np.flatnonzero(np.isnan(H)), 4 * pencil.n**2)
        threshold, bound, rms_error = figures
    return Assessment(
        H,
        norms[0] * norms[1],
        Norms(*norms),
        normwise_bound(pencil, Norms(*norms), H, sigma, noise),
        Bound.around(H, confidence, threshold, bound),
        rms_error,
    )


def _size_of_terms(pencil: Pencil, s: Complex) -> Real:
    """The Frobenius norm of the terms that sum to G. They can cancel where κ shows nothing, as at n = 1."""
    squares = np.abs(pencil.cauchy) ** 2
    left = np.abs(pencil.v * (s[:, None] - pencil.mu)) ** 2 @ squares.sum(axis=1)
    right = np.abs(pencil.w * (pencil.gamma - s[:, None])) ** 2 @ squares.sum(axis=0)
    return np.asarray(np.sqrt(left + right))
