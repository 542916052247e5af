"""The weighted data that a fit is held to."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from loewner.core.arrays import Complex, Mask, Real

SMALL = 40  # poles: beyond that, one more or less matters little, and each try is costly
# With more entries a parameter's price is so near what noise gains that their mean variance must be even along the
# sweep. With fewer, the geometric mean of their levels lets fewer weak parts go.
_MANY = 64
_BEYOND = 0.3  # of its distance from the band: how wide a resonance outside it could be, and look no different

_ARITHMETIC = (1e-4, 1e-11)  # of a value, and of the largest: circuit simulators leave a tenth of that


@dataclass
class Effort:
    """Counts arithmetic, so that a search ends in bounded time and yet repeats exactly."""

    left: float = 1.5e11

    @property
    def spent(self) -> bool:
        return self.left <= 0


@dataclass(frozen=True)
class Problem:
    """Samples by rising frequency, with |s| ≤ 1. `values` has one row per entry of the response.

    An error counts in units of `level` × `scale`. `level` has one row if all entries share it, which lets them
    share one factorisation.
    """

    s: Complex
    values: Complex
    level: Real
    scale: Real  # (entries, 1)
    kept: Mask  # false at outliers
    noise: float = 1.0  # the variance of the noise, in those units
    least: float = 1.0  # no fit is credited with less: the noise as stated, or else rounding
    stable: bool = True
    thrifty: bool = True  # whether poles pay extra while the misfit is above the noise
    stands_for: Real | None = None  # after compression, how many samples each one replaces
    rest: float = 0.0  # and the misfit that no fit can change
    effort: Effort = field(default_factory=Effort)

    def under(self, level: Real, shared: bool) -> "Problem":
        """With this level for each value or, if `shared`, the nearest one that the entries can share."""
        if not shared:
            return replace(self, level=level, scale=np.ones((self.entries, 1)))
        logs, live = np.log(level), self.values.any(axis=1) | ~self.values.any()
        along = logs[live].mean(axis=0, keepdims=True)
        scale = np.sqrt(np.mean(np.exp(2 * (logs - along)), axis=1, keepdims=True))
        if self.live > _MANY:
            return replace(self, level=np.sqrt(np.mean((level / scale)[live] ** 2, axis=0, keepdims=True)), scale=scale)
        return replace(self, level=np.exp(along), scale=scale)

    @property
    def entries(self) -> int:
        return len(self.values)

    @cached_property
    def live(self) -> int:
        """Entries that are not zero throughout, as those that an instrument did not measure are."""
        return max(1, int(self.values.any(axis=1).sum()))

    @cached_property
    def outliers(self) -> int:
        return len(self.s) - int(np.count_nonzero(self.kept))

    @cached_property
    def count(self) -> int:
        """Of real numbers in the data."""
        return 2 * self.live * (len(self.s) if self.stands_for is None else round(self.stands_for.sum()))

    @cached_property
    def price(self) -> float:
        """Of a parameter: Schwarz's, for one response. Entries that share their poles share the search for them."""
        return 2 + (max(6.0, float(np.log(self.count / self.live))) - 2) / float(np.sqrt(self.live))

    @cached_property
    def outlier_price(self) -> float:
        """The squared residual that plain noise reaches in one sweep out of a thousand."""
        return 2 * float(np.log(500 * self.count)) + 2 * (self.live - 1)

    @cached_property
    def negligible(self) -> Real:
        """At each value, an error that is the arithmetic of whatever computed it."""
        return np.minimum(_ARITHMETIC[0] * np.abs(self.values), _ARITHMETIC[1])

    @cached_property
    def weights(self) -> Real:
        return np.asarray(self.kept / self.level)

    @cached_property
    def weighted(self) -> Complex:
        """The weighted values, shaped (groups that share weights, entries in each, samples)."""
        return (self.values / self.scale * self.weights).reshape(len(self.level), -1, len(self.s))

    @cached_property
    def reach(self) -> Real:
        """The largest scaled magnitude in each group."""
        largest = np.abs(self.values / self.scale * self.kept).reshape(len(self.level), -1).max(axis=1)
        return np.where(largest > 0, largest, 1.0)

    @cached_property
    def omega(self) -> Real:
        """The distinct frequencies."""
        omega = np.unique(self.s.imag[self.kept])
        return omega if len(omega) > 1 else np.unique(np.abs(self.s))

    @cached_property
    def lowest(self) -> float:
        """The first frequency above 0."""
        return float(self.omega[self.omega > 0][0])

    @cached_property
    def _gaps(self) -> tuple[Real, Real]:
        return (self.omega[1:] + self.omega[:-1]) / 2, np.diff(self.omega)

    def gap(self, omega: Real) -> Real:
        """How wide a resonance at `omega` could be and still slip between, or beyond, the samples."""
        beyond = np.maximum(self.omega[0] - omega, omega - self.omega[-1])
        return np.asarray(np.minimum(np.maximum(np.interp(omega, *self._gaps), _BEYOND * beyond), omega))
