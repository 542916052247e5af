"""Both bounds for a condensed model. docs/condensing.md has the proof."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from loewner.core.arrays import Complex, Real, rms
from loewner.core.interpolation.bounds.assess import Assessment, assess
from loewner.core.interpolation.bounds.bound import Bound
from loewner.core.interpolation.bounds.correlated import Correlated
from loewner.core.interpolation.bounds.gaussian import radius, spread_of
from loewner.core.interpolation.bounds.resolvent import Norms
from loewner.core.interpolation.condensing.condenser import Condensed
from loewner.core.limits import MAX_MAGNITUDE
from loewner.core.noise.kinds import NoiseKind, noise_scale
from loewner.core.systems.rational import Rational


@dataclass(frozen=True)
class Claim:
    """What the bounds take the noise to be, and how sure they are to be."""

    sigma: float
    kind: NoiseKind
    confidence: float
    freedom: float = np.inf
    own_pilot: bool = False  # whether the condenser came from a fit of the same noisy sweep
    excess: Real | None = None  # per sample, its noise over the condenser's level, going by the noisy value
    largest_share: float = 0.0  # the largest relative sigma, where the noisy values stand in for the true ones

    def stating(self, sigma: float | Real, values: Complex, level: Real) -> "Claim":
        """For these values with noise of this size, whatever `level` the condenser was made for."""
        share = float(np.max(sigma)) if self.kind == "relative" else 0.0
        excess = sigma * noise_scale(values, self.kind) / level
        return replace(self, sigma=rms(np.asarray(sigma)), excess=excess, largest_share=share)


@dataclass(frozen=True)
class Guarantee:
    condensed: Condensed
    claim: Claim

    @cached_property
    def _shortfall(self) -> float:
        """The largest share by which noise may have shrunk a value, and so hidden its own level."""
        return self.claim.largest_share * radius(2, (1 - self.claim.confidence) / (4 * len(self.condensed.condenser.s)))

    @property
    def _inflation(self) -> float:
        return 1 / (1 - self._shortfall) if self._shortfall < 1 else 1.0

    @cached_property
    def _root(self) -> Real:
        """The square root of the covariance of g."""
        Q, excess = self.condensed.condenser.Q, self.claim.excess
        if excess is None or not Q.size:
            return np.eye(Q.shape[1])
        return np.asarray(self._inflation * np.linalg.qr(Q * np.repeat(excess, 2)[:, None]).R.T)

    @cached_property
    def F(self) -> Complex:
        """The noise in the 2n values is F ξ, with ξ real and standard normal."""
        return np.asarray(self.condensed.condenser.F(self.condensed.points) @ self._root)

    @cached_property
    def _correlated(self) -> Correlated | None:
        """None for a pencil that is singular, or has a pole at infinity."""
        pencil = self.condensed.pencil
        if not np.isfinite(pencil.z).all() or len(self.condensed.poles) < pencil.n:
            return None
        try:
            return Correlated(pencil, self.condensed.poles, self.F)
        except np.linalg.LinAlgError:
            return None

    @cached_property
    def _r(self) -> float:
        n, risk, freedom = self.condensed.condenser.n, (1 - self.claim.confidence) / 4, self.claim.freedom
        everywhere = radius(2 * n, risk, freedom)
        # A model that is its own pilot fixes the rows that matter, so a union over just those will do.
        return min(everywhere, radius(2, risk / (n * n + 2 * n), freedom)) if self.claim.own_pilot else everywhere

    def weakest(self, s: Complex) -> tuple[float, Complex]:
        """The lowest threshold over sigma, and the poles that are to blame for it."""
        if not self.condensed.condenser.n:
            return np.inf, np.zeros(0, complex)
        return self._correlated.weakest(s, self._r) if self._correlated else (0.0, np.zeros(0, complex))

    def deviations(self, s: Complex) -> Complex:
        """Rows that give the model's error from ξ, to first order."""
        condensed, condenser = self.condensed, self.condensed.condenser
        rows = (condenser.F(s) + condenser.P(s)) @ self._root
        if self.claim.own_pilot:
            rows = np.hstack([rows, condensed.beyond(s)])
        return np.asarray(rows * self._delayed(s)[:, None])

    def remainder(self, s: Complex) -> tuple[Real, Real]:
        """The threshold over sigma, and a bound on the error beyond `deviations`: NaN where not admissible."""
        factor, rest = np.full((2, len(s)), np.nan)
        if not self.condensed.condenser.n:
            factor, rest = np.full(len(s), np.inf), np.zeros(len(s))
        elif self._correlated:
            factor, first, rest = self._correlated.figures(s, self._r)
            rest += self._r * spread_of(first - self.condensed.condenser.F(s) @ self._root)
        factor = 1 / (1 / (factor * self._inflation) + self._shortfall)
        return factor, np.where(factor > 1, rest, np.nan) * np.abs(self._delayed(s))

    def assessment(self, s: Complex, closer: Rational | None = None) -> Assessment:
        """The sharp bound also takes in the gap to `closer`, a fit with poles that this model has given up."""
        claim, H, rows = self.claim, self.condensed(s), self.deviations(s)
        condition, norms, normwise = self._normwise(s, H)
        factor, rest = self.remainder(s)
        exists = np.isfinite(H) & np.isfinite(condition)
        H, threshold = np.where(exists, H, np.nan), np.where(exists, claim.sigma * factor, np.nan)
        rest += np.abs(closer(s)[:, 0, 0] - H) if closer else 0
        bound = np.where(exists, radius(2, (1 - claim.confidence) / 2, claim.freedom) * spread_of(rows) + rest, np.nan)
        sharp = Bound.around(H, claim.confidence, np.minimum(threshold, MAX_MAGNITUDE), bound)
        rms_error = np.where(sharp.admissible, np.linalg.norm(rows, axis=1), np.nan)
        return Assessment(H, condition, norms, normwise, sharp, rms_error)

    def _normwise(self, s: Complex, H: Complex) -> tuple[Real, Norms, Bound]:
        """The paper's theorem asks only that the noise on each side be no longer than 4√n sigma."""
        claim, condenser, n = self.claim, self.condensed.condenser, self.condensed.condenser.n
        risk = float(np.exp(-max(n, 1) / 2))
        doubt = max(1.0, radius(max(n, 1), risk, claim.freedom) / radius(max(n, 1), risk))
        background = 4 * np.sqrt(max(n, 1)) * doubt * spread_of(condenser.P(s) @ self._root)
        if not n:
            threshold, ones = np.full(len(s), MAX_MAGNITUDE), np.ones(len(s))
            bound = Bound.around(H, 0.0, threshold, background * np.abs(self._delayed(s)))
            return ones, Norms(ones, ones, ones, ones), bound
        pencil = self.condensed.pencil
        shares = np.nan_to_num(self.F / noise_scale(pencil.z, claim.kind)[:, None])
        sigma = doubt * max(np.linalg.norm(np.vstack([side.real, side.imag]), 2) for side in np.split(shares, 2))
        found = assess(pencil, s, float(sigma), claim.kind, sharp=False)
        paper, size = found.normwise, (found.normwise.bound + background) * np.abs(self._delayed(s))
        bound = Bound.around(H, paper.probability, paper.threshold * claim.sigma / sigma, size)
        return found.condition, found.norms, bound

    def _delayed(self, s: Complex) -> Complex:
        return np.asarray(np.exp(-s * self.condensed.condenser.layout.terms.delay))
