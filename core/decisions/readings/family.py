"""A model with its neighbours, one for each direction in which the noise may have moved it.

A reading is worked out for them all at once, and their spread is its standard error. Arrays of members start with
the model itself.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.optimize import brentq

from loewner.core.arrays import Complex, Real
from loewner.core.decisions.estimate import Estimate
from loewner.core.errors import Notice

Members: TypeAlias = Real

_SHARE = 0.01  # of one standard deviation: small enough for first order, and far over rounding
_STEP = 1e-3  # of the grid's step there, for derivatives by differences
_CIRCLE = np.exp(2j * np.pi * (np.arange(16) + 0.5) / 16)
_CLEARANCE = 0.2  # a circle's radius over the distance to the next pole, which leaves an error of 0.2¹⁶


@dataclass
class Family:
    estimate: Estimate
    notices: list[Notice] = field(default_factory=list)

    @cached_property
    def grid(self) -> tuple[Real, Complex]:
        omega, H = self.estimate.grid(*self.estimate.band)
        usable = np.isfinite(H) & (omega > 0)
        return omega[usable], H[usable]

    def at(self, s: Complex) -> Complex:
        """Shaped (members, points)."""
        return np.asarray(self.estimate.response(s) + self._changes(s))

    def _changes(self, s: Complex) -> Complex:
        return np.vstack([np.zeros(len(s)), _SHARE * self.estimate.deviations(s).T])

    def following(self, omega: Members) -> Complex:
        """Each member at its own frequency."""
        return np.asarray(self.estimate.response(1j * omega) + self._changes(1j * omega[:1])[:, 0])

    def log_slope(self, omega: Members, step: float) -> Complex:
        """d(log H)/dω, of each member at its own frequency."""
        offsets = np.array([-step, step]) * _STEP
        H = self.estimate.response(1j * (omega[:, None] + offsets).ravel()).reshape(-1, 2)
        H = H + self._changes(1j * (omega[0] + offsets))
        return np.asarray(np.log(H[:, 1] / H[:, 0]) / (2 * step * _STEP))

    def root(self, f: Callable[[Complex], Real], k: int) -> float:
        """Where f(H) is 0 for the model itself, between points k and k + 1 of the grid."""
        low, high = self.grid[0][k : k + 2]

        def own(omega: float) -> float:
            return float(np.nan_to_num(f(self.estimate.response(np.array([1j * omega])))[0]))  # NaN on a lossless pole

        return float(brentq(own, low, high, xtol=_STEP**2 * (high - low))) if own(low) * own(high) < 0 else float(low)

    def crossing(self, f: Callable[[Complex], Real], omega: float, offset: Members | float = 0.0) -> Members:
        """Where f(H) is `offset` for each member, by one Newton step from the model's own `omega`."""
        step = _STEP * self.step_at(omega)
        H = self.at(1j * (omega + np.array([0, -step, step])))
        slope = (f(H[0, 2]) - f(H[0, 1])) / (2 * step)
        return np.asarray(omega - (f(H[:, 0]) - offset) / slope)

    def step_at(self, omega: float) -> float:
        grid = self.grid[0]
        k = int(np.clip(np.searchsorted(grid, omega), 1, len(grid) - 1))
        return float(grid[k] - grid[k - 1])

    def terms(self, poles: Complex) -> tuple[Complex, Complex]:
        """Each member's own version of these poles and their residues, without the delay: (members, poles).

        They are the first two moments of the response on a small circle around each pole.
        """
        gaps = np.abs(poles[:, None] - self.estimate.poles)
        reach = np.minimum(
            np.where(gaps > 0, gaps, np.inf).min(axis=1, initial=np.inf), np.maximum(np.abs(poles), self.grid[0][0])
        )
        offsets = _CLEARANCE * reach[:, None] * _CIRCLE
        s = (poles[:, None] + offsets).ravel()
        H = self.undelayed(s)
        H = H.reshape(len(H), *offsets.shape)
        residues = np.mean(H * offsets, axis=2)
        return poles + np.mean(H * offsets**2, axis=2) / residues, residues

    def undelayed(self, s: Complex) -> Complex:
        return np.asarray(self.at(s) * np.exp(s * self.estimate.delay))


def standard_error(members: Members) -> Real:
    return np.asarray(np.linalg.norm(members[1:] - members[0], axis=0) / _SHARE)


def widened(members: Members, error: float) -> Members:
    """With one more source of error, of this size."""
    return np.append(members, members[0] + _SHARE * error)


def sign_changes(x: Real) -> Real:
    """Each k for which x changes its sign from k to k + 1."""
    return np.flatnonzero((x[:-1] > 0) != (x[1:] > 0))


def decibels(H: Complex) -> Real:
    return np.asarray(20 * np.log10(np.abs(H)))
