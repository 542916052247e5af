"""How far a fitted response may be from the truth. It is an estimate, not a bound."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import fdtri

from loewner.core.arrays import Complex, Real
from loewner.core.fitting.growth import add_poles, is_done
from loewner.core.fitting.projection import Solution, project
from loewner.core.fitting.search import lightened
from loewner.core.fitting.uncertainty import Uncertainty, worth
from loewner.core.fitting.weighting import Found, correlation, error_variance
from loewner.core.noise.smoothing import local_mean

_FAINT = 100.0  # times a pole's price: where a mode is worth less than that, fainter ones probably hide in the noise
_BARELY = 30.0  # likewise, for resonances that are too narrow for a richer fit to find them all
_UNSEEN = 0.4  # the squared radius, in noise variances, that each of those adds if it is one sample wide; three at most
_HIDDEN = 3.0  # the hidden dynamics' squared radius, over the squared change that a few more poles make
_EXTRA = 6  # poles in the richer fit, if the data has room
_SPANS = (5, 21)  # samples over which a misfit is averaged; the larger mean counts


@dataclass(frozen=True)
class Band:
    """In the task's units. Radii are shaped (entries, points)."""

    uncertainty: Uncertainty
    variance: float  # of the noise in units of the level, raised where neighbouring errors go together
    freedom: float
    confidence: float
    omega: Real  # of the samples that count
    unexplained: Real  # the squared radius at each of them, for what is neither noise nor in a richer fit
    fits: tuple[Solution, Solution] | None  # with full ranks, and with more poles
    hiding: bool  # whether the fit has faint modes, which suggest fainter ones

    @classmethod
    def of(cls, found: Found, uncertainty: Uncertainty, variance: float, freedom: float, confidence: float) -> "Band":
        fit, problem = found.solution, found.solution.problem
        omega = problem.s.imag[problem.kept]
        if not found.is_noise:  # an error of the fit or of the instrument, and the data cannot say which
            misfit = min(1.0, 3 * correlation(fit)) * _around_the_data(fit, freedom, confidence)
            variance = max(variance, float(error_variance(fit)[0, 0]))
            return cls(uncertainty, variance, freedom, confidence, omega, misfit, fits=None, hiding=False)
        pairs, strength = fit.terms.pairs, worth(fit)[0] / fit.pole_price
        sharpness = np.minimum(problem.gap(pairs.imag) / np.abs(pairs.real), 1)[strength[: len(pairs)] < _BARELY]
        unseen = _UNSEEN * min(sharpness.sum(), 3) * variance * (problem.level * problem.scale)[:, problem.kept] ** 2
        extra, fits = min(_EXTRA, 2 * (int(fit.freedom / (problem.live + 1)) // 8)), None
        if extra and not is_done(fit):
            light = lightened(found)
            fits = light, _richer(light, extra, may_be_narrow=bool((sharpness > 0.3).any()))
        return cls(uncertainty, variance, freedom, confidence, omega, unseen, fits, bool((strength < _FAINT).any()))

    def holding_the_data(self, fit: Solution) -> "Band":
        """For a fit so poor that what looks like noise may be a response that changes too fast."""
        return replace(self, unexplained=self.unexplained + _around_the_data(fit, self.freedom, self.confidence))

    def radius(self, s: Complex) -> Real:
        return np.asarray(np.sqrt(self._squared_radius(self.uncertainty, s) + self._squared_bias(s, hiding=True)))

    def bias(self, s: Complex) -> Real:
        """The part of the radius that is not the noise's first-order effect, as far as the data gives a sign of it."""
        return np.asarray(np.sqrt(self._squared_bias(s, self.hiding)))

    def _squared_bias(self, s: Complex, hiding: bool) -> Real:
        squared = np.array([np.interp(np.abs(s.imag), self.omega, row) for row in self.unexplained])
        if hiding and self.fits:
            ours, richer = (self._squared_radius(Uncertainty.of(fit), s) for fit in self.fits)
            squared += np.maximum(richer - ours, 0) + _HIDDEN * np.abs(self.fits[1](s) - self.fits[0](s)) ** 2
        return squared

    def _squared_radius(self, uncertainty: Uncertainty, s: Complex) -> Real:
        """Between that of an error that is round in the complex plane, and one that lies along a line."""
        circle, line = 2 * fdtri(2, self.freedom, self.confidence), fdtri(1, self.freedom, self.confidence)
        total, uneven = uncertainty.variance(s)
        return np.asarray(self.variance * (line * (total + uneven) + (circle - line) * (total - uneven)) / 2)


def _around_the_data(fit: Solution, freedom: float, confidence: float) -> Real:
    """The squared radius that holds the data itself, from the misfit at the samples nearby."""
    misfit = np.abs((fit.problem.values - fit.fitted)[:, fit.problem.kept]) ** 2
    return np.asarray(fdtri(2, freedom, confidence) * np.max([local_mean(misfit, span) for span in _SPANS], axis=0))


def _richer(fit: Solution, extra: int, may_be_narrow: bool) -> Solution:
    """With more resonances where the residual is largest, and real poles for whatever is smooth."""
    if extra == 2:
        return add_poles(fit, 1)
    problem, terms = fit.problem, add_poles(fit, extra - 2).terms
    if not may_be_narrow:  # a new pole on one sample's noise would only put a spike in the band
        gap = problem.gap(terms.pairs.imag)
        new = np.abs(terms.pairs[:, None] - fit.terms.pairs).min(axis=1, initial=np.inf) > gap / 2
        terms = terms.without(np.flatnonzero(new & (np.abs(terms.pairs.real) < gap)).tolist())
    smooth = -np.geomspace(problem.lowest / 2, 2 * problem.omega[-1], 4)
    return project(problem, replace(terms.adding(smooth), constant=True), fit.variance)
