"""The result that both bounds give."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Complex, Mask, Real


@dataclass(frozen=True)
class Bound:
    """A bound on the error that noise causes, per test point. NaN where a quantity does not exist."""

    probability: float
    threshold: Real
    bound: Real
    relative: Real

    @classmethod
    def around(cls, H: Complex, probability: float, threshold: Real, bound: Real) -> "Bound":
        """With the relative bound that follows from the noisy response H."""
        clear = np.abs(H) - bound
        return cls(probability, threshold, bound, bound / np.where(clear > 0, clear, np.nan))

    @property
    def admissible(self) -> Mask:
        return np.asarray(np.isfinite(self.bound))

    @property
    def worst_threshold(self) -> float:
        """The sigma under which every point is admissible; 0 when some point never is."""
        return float(np.nan_to_num(self.threshold).min())
