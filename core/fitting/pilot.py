"""A bare fit of one response, with no band, ranks or verdict: the pilot for condensing a sweep."""

from dataclasses import dataclass, field, replace

import numpy as np

from loewner.core.arrays import Complex, Real, rms
from loewner.core.fitting.fit import _rational
from loewner.core.fitting.options import FitOptions, Units, prepare
from loewner.core.fitting.projection import Solution
from loewner.core.fitting.pruning import resize
from loewner.core.fitting.residuals import correlation, is_noise
from loewner.core.fitting.search import search
from loewner.core.noise.kinds import NoiseKind
from loewner.core.systems.rational import Rational


@dataclass(frozen=True)
class Pilot:
    """Arrays are per sample, in the caller's order and units."""

    rational: Rational
    level: Real  # the standard deviation of each part, as stated or estimated; infinite at outliers
    noise: NoiseKind
    sigma: float
    profile: Real  # each sample's sigma over the rms of them all
    knee: float  # the magnitude under which relative noise gives way to a floor; 0 if it has none
    is_noise: bool  # whether the residuals look like noise
    _solution: Solution = field(repr=False)
    _units: Units = field(repr=False)

    @classmethod
    def of(cls, s: Complex, values: Complex, options: FitOptions) -> "Pilot":
        """`values` is shaped (samples,)."""
        with np.errstate(all="ignore"):
            task, units = prepare(s, values[:, None, None], options)
            found = search(task)
            solution, weights, back = found.solution, found.weighting, np.argsort(units.rows)
            white = 1.0 if is_noise(solution) else max(1 - correlation(solution), 1e-3)
            used = 1.0 if task.sigma is not None else max(1.0, solution.misfit / solution.freedom * white) ** 0.5
            return cls(
                rational=_rational(solution, np.full((1, 1), units.value), units, (1, 1)),
                level=np.where(solution.problem.kept, used * solution.problem.level[0] * units.value, np.inf)[back],
                noise=weights.kind,
                sigma=used * rms(weights.sigma) * (units.value if weights.kind == "absolute" else 1),
                profile=weights.sigma[back] / rms(weights.sigma),
                knee=weights.knee * units.value,
                is_noise=is_noise(solution),
                _solution=solution,
                _units=units,
            )

    def resized(self, order: int) -> "Pilot":
        """The best fit with exactly this many poles, under the same noise."""
        with np.errstate(all="ignore"):
            solution = resize(self._solution, order)
            rational = _rational(solution, np.full((1, 1), self._units.value), self._units, (1, 1))
            return replace(self, rational=rational, is_noise=is_noise(solution), _solution=solution)
