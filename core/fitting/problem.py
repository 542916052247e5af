"""The weighted data that a fit is held to."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from loewner.core.arrays import Complex, Index, Mask, Real


@dataclass
class Effort:
    """Counts arithmetic, so that a search ends in bounded time and yet repeats exactly."""

    left: float = 2.5e11

    @property
    def spent(self) -> bool:
        return self.left <= 0


@dataclass(frozen=True)
class Problem:
    """Samples by rising frequency, with |s| ≤ 1.

    `values` has one row per entry of the response. `level` is the noise level, as stated or else the
    rounding level. It has one row if all entries share it, which lets them share one factorisation.
    """

    s: Complex
    values: Complex
    level: Real
    kept: Mask  # false at outliers
    stable: bool = True
    may_rise: bool = True
    narrowness_price: float = 2.0  # chi-square per factor e by which a resonance is narrower than its gap
    effort: Effort = field(default_factory=Effort)

    def subset(self, samples: Index) -> "Problem":
        return replace(
            self,
            s=self.s[samples],
            values=self.values[:, samples],
            level=self.level[:, samples],
            kept=self.kept[samples],
        )

    @property
    def entries(self) -> int:
        return len(self.values)

    @cached_property
    def live(self) -> int:
        """Entries that are not zero throughout, as those that an instrument did not measure are."""
        return max(1, int(self.values.any(axis=1).sum()))

    @property
    def count(self) -> int:
        """Of real numbers in the data."""
        return 2 * self.live * len(self.s)

    @cached_property
    def weights(self) -> Real:
        return np.asarray(self.kept / self.level)

    @cached_property
    def weighted(self) -> Complex:
        """The weighted values, shaped (groups that share weights, entries in each, samples)."""
        return (self.values * self.weights).reshape(len(self.level), -1, len(self.s))

    @cached_property
    def reach(self) -> Real:
        """The largest magnitude in each group."""
        largest = np.abs(self.values * self.kept).reshape(len(self.level), -1).max(axis=1)
        return np.where(largest > 0, largest, 1.0)

    @cached_property
    def omega(self) -> Real:
        """The distinct frequencies."""
        omega = np.unique(self.s.imag[self.kept])
        return omega if len(omega) > 1 else np.unique(np.abs(self.s))

    @cached_property
    def _gaps(self) -> tuple[Real, Real]:
        return (self.omega[1:] + self.omega[:-1]) / 2, np.diff(self.omega)

    def gap(self, omega: Real) -> Real:
        """How wide a resonance at `omega` could be and still slip between, or beyond, the samples."""
        beyond = np.maximum(self.omega[0] - omega, omega - self.omega[-1])
        return np.asarray(np.minimum(np.maximum(np.interp(omega, *self._gaps), 0.3 * beyond), omega))
