"""The poles of one response at any order, for choosing where to interpolate or to measure."""

from dataclasses import dataclass, replace

import numpy as np

from loewner.core.arrays import Complex
from loewner.core.fitting.options import FitOptions
from loewner.core.fitting.projection import Solution
from loewner.core.fitting.search import search
from loewner.core.fitting.sizing import resize
from loewner.core.fitting.task import prepare
from loewner.core.noise.kinds import NoiseKind


@dataclass(frozen=True)
class PoleEstimate:
    """A fit with no delay, and no demand for stability: an interpolant knows neither."""

    solution: Solution
    unit: float

    @classmethod
    def of(cls, s: Complex, values: Complex, sigma: float, noise: NoiseKind, most: int = 110) -> "PoleEstimate":
        if len(np.unique(s.real + 1j * np.abs(s.imag))) < 2:  # a point and its mirror image tell of no pole
            s, values = np.append(s, 2 * s), np.append(values, values)
        options = FitOptions(sigma=sigma, noise=noise, stable=False, delay=0.0)
        task, units = prepare(s, values[:, None, None], options)
        with np.errstate(all="ignore"):
            found = search(replace(task, most=min(task.most, most + 4), may_rise=False))
        return cls(found.solution, units.s)

    @property
    def order(self) -> int:
        return self.solution.terms.order

    def resized(self, order: int) -> "PoleEstimate":
        with np.errstate(all="ignore"):
            return replace(self, solution=resize(self.solution, order))

    def poles(self, order: int) -> Complex:
        """Both poles of each pair, in rad/s. Beyond the fit's order, real poles past the band fill up."""
        terms = self.resized(min(order, self.order)).solution.terms
        far = -np.geomspace(3, 30, order - terms.order)
        return np.concatenate([self.unit * part for part in (terms.pairs, terms.pairs.conj(), terms.reals, far)])
