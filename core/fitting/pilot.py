"""A bare fit of one response, with no band, ranks or verdict: the pilot for condensing a sweep."""

from dataclasses import dataclass, field, replace

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.fitting.options import FitOptions
from loewner.core.fitting.projection import Solution
from loewner.core.fitting.search import search
from loewner.core.fitting.sizing import resize
from loewner.core.fitting.task import Units, prepare
from loewner.core.fitting.weighting import looks_white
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
            solution, law = found.solution, found.reported
            return cls(
                rational=units.rational(solution),
                level=np.where(solution.problem.kept, found.noise[0] * units.value, np.inf)[units.samples],
                noise=law.kind,
                sigma=float(law.sigma[0, 0]) * (units.value if law.kind == "absolute" else 1),
                profile=law.profile[units.samples],
                knee=float(law.knee) * units.value,
                is_noise=found.is_noise,
                _solution=solution,
                _units=units,
            )

    def resized(self, order: int) -> "Pilot":
        """The best fit with exactly this many poles, under the same noise."""
        with np.errstate(all="ignore"):
            solution = resize(self._solution, order)
            is_noise = looks_white(solution) or (self.is_noise and solution.misfit < 1.02 * self._solution.misfit)
            return replace(self, rational=self._units.rational(solution), is_noise=is_noise, _solution=solution)
