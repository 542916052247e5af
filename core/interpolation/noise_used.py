"""The noise that an interpolation works with, whether stated or found by a pilot fit."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Complex, Index, Real, rms
from loewner.core.fitting.pilot import Pilot
from loewner.core.fitting.weighting import magnitude
from loewner.core.noise.kinds import NoiseKind

_FINEST = 1e-10  # of the response: on exact data, the Loewner model's own rounding stays under this


@dataclass(frozen=True)
class NoiseUsed:
    kind: NoiseKind
    sigma: float  # where the samples differ, their rms
    level: Real  # per sample, the standard deviation of each part in the values' unit; infinite at outliers
    freedom: float = np.inf  # the degrees of freedom behind an estimate
    profile: Real | None = None  # each sample's sigma over the rms of them all
    knee: float = 0.0  # the magnitude under which relative noise gives way to a floor

    @classmethod
    def stated(cls, sigma: float | Real, kind: NoiseKind, response: Complex) -> "NoiseUsed":
        scale = magnitude(response[None])[0] if kind == "relative" else np.ones(len(response))
        return cls(kind, rms(np.asarray(sigma)), sigma * scale)

    @classmethod
    def of(cls, pilot: Pilot, s: Complex, values: Complex, estimated: bool) -> "NoiseUsed":
        if not estimated:
            return cls(pilot.noise, pilot.sigma, pilot.level)
        rational, kept = pilot.rational, independent(s, values, pilot.level)
        parameters = 2 * len(rational.poles) + rational.constant.any() + 1 * rational.slope.any() + bool(rational.delay)
        freedom = max(1.0, float(2 * len(kept) - parameters))
        least = _FINEST * (1.0 if pilot.noise == "relative" else rms(rational(s[kept])))
        lift = max(1.0, least / pilot.sigma)
        return cls(pilot.noise, pilot.sigma * lift, pilot.level * lift, freedom, pilot.profile, pilot.knee)

    @property
    def estimated(self) -> bool:
        return bool(np.isfinite(self.freedom))


def independent(s: Complex, values: Complex, level: Real) -> Index:
    """The samples that count: no outlier, and no exact copy or mirror image of another, which shares its noise."""
    rows = np.column_stack([s, values])
    first = np.unique(np.where(s.imag[:, None] < 0, rows.conj(), rows), axis=0, return_index=True)[1]
    return np.sort(first[np.isfinite(level[first])])
