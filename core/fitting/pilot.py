"""A bare fit of one response, with no band, ranks or verdict: the pilot for condensing a sweep."""

from dataclasses import dataclass, replace

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.fitting.causality import Fault, checked
from loewner.core.fitting.growth import settle
from loewner.core.fitting.options import FitOptions
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.projection import project
from loewner.core.fitting.search import search
from loewner.core.fitting.sizing import resize
from loewner.core.fitting.task import prepare
from loewner.core.fitting.terms import Terms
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
    fault: Fault | None  # why no stable model follows the data

    @classmethod
    def of(cls, s: Complex, values: Complex, options: FitOptions) -> "Pilot":
        """`values` is shaped (samples,)."""
        with np.errstate(all="ignore"):
            task, units = prepare(s, values[:, None, None], options)
            found, causality = checked(task, search(task))
            solution, law = found.solution, found.reported
            return cls(
                rational=units.rational(solution),
                level=np.where(solution.problem.kept, found.noise[0] * units.value, np.inf)[units.samples],
                noise=law.kind,
                sigma=float(law.sigma[0, 0]) * (units.value if law.kind == "absolute" else 1),
                profile=law.profile[units.samples],
                knee=float(law.knee) * units.value,
                is_noise=found.is_noise,
                fault=causality.fault,
            )


def refit(s: Complex, values: Complex, level: Real, terms: Terms, order: int | None = None) -> Terms:
    """The best fit near `terms` or, with `order`, the best that it leads to with so many poles."""

    def scaled(t: Terms, k: float) -> Terms:
        return replace(t, pairs=t.pairs * k, reals=t.reals * k, delay=t.delay / k)

    s, values = np.where(s.imag < 0, s.conj(), s), np.where(s.imag < 0, values.conj(), values)
    rows, unit, size = np.argsort(s.imag), np.abs(s).max(), np.abs(values).max() or 1.0
    problem = Problem(
        s[rows] / unit, values[None, rows] / size, level[None, rows] / size, np.ones((1, 1)), np.ones(len(s), bool)
    )
    solution = project(problem, scaled(terms, 1 / unit), 1.0)
    solution = settle(solution, solution.terms) if order is None else resize(solution, order)
    return scaled(solution.terms, unit)
