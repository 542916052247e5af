"""The physical resonances among a fit's poles. The rest stand for a background, ripple or the shape of a peak."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace

import numpy as np

from loewner.core.arrays import Complex, Mask, Real
from loewner.core.fitting.growth import grow, settle
from loewner.core.fitting.modes import Mode, mode_of
from loewner.core.fitting.problem import SMALL
from loewner.core.fitting.projection import Solution, project
from loewner.core.fitting.refine import refine
from loewner.core.fitting.task import Units
from loewner.core.fitting.uncertainty import Uncertainty, worth
from loewner.core.fitting.weighting import Found, error_variance

# A pair's strength is its worth over its price. Its own share is the part of its term that no other pole can give.
_SUPPORTED = 2.0  # the least strength
_BEYOND_DOUBT = 10.0  # for one that lies inside a higher one
_VISIBLE = 0.02  # of the response there, that its own part must reach, unless it stands alone over plain noise
_ALONE = 0.8  # own share
_BROAD, _DISTINCT = 0.1, 0.25  # from this damping on, a pair is background unless it has this own share
_MINOR = 0.15  # of a peak's height: over a misfit, a lower pole inside it only trims its shape
_ALIKE = 12.0  # the ratio of widths up to which one pole can trim another
_VAGUE = 0.25  # the standard error of Q over Q, from which a resonance that the samples resolve is no finding
_EDGE = 3  # samples that must lie between one that they do not resolve and an end, an outlier or a jump
_COARSE = 0.01  # the relative error at which a coarse fit stops
_PASSES = 3


@dataclass(frozen=True)
class Resonance(Mode):
    shape: Complex  # over the outputs, with its largest value 1


@dataclass(frozen=True)
class _Pairs:
    """The evidence for each of a fit's pairs."""

    fit: Solution
    strength: Real
    own: Real
    heights: Real  # (entries, pairs)
    narrow: Mask  # than the gap between samples
    peaked: Mask  # inside the band, and lightly enough damped to have a peak there

    @classmethod
    def of(cls, fit: Solution) -> "_Pairs":
        terms, problem, pairs = fit.terms, fit.problem, fit.terms.pairs
        columns, width, omega = np.arange(2 * len(pairs)).reshape(2, -1).T, np.abs(pairs.real), problem.omega
        c = fit.coefficients.reshape(len(fit.R), -1, terms.size)[..., columns].transpose(0, 2, 3, 1)
        rows, basis = fit.inverse[:, columns], fit.R[:, : terms.size].mT[:, columns]
        own = np.sum(c * (np.linalg.pinv(rows @ rows.mT, hermitian=True) @ c), axis=(0, 2, 3))
        whole = np.sum(c * (basis @ basis.mT @ c), axis=(0, 2, 3))
        flank = width * (width > _BROAD * pairs.imag)  # a broad one that the band cuts off is only a background
        inside = (np.abs(pairs) - flank > problem.lowest) & (np.abs(pairs) + flank < omega[-1])
        return cls(
            fit,
            strength=worth(fit)[0][: len(pairs)] / (2 * fit.pole_price),
            own=np.sqrt(own / (whole + 1e-300)),
            heights=np.abs(terms.residues(fit.coefficients * problem.scale)[:, : len(pairs)]) / width,
            narrow=width < problem.gap(pairs.imag),
            peaked=inside & (width < np.minimum(pairs.imag, np.ptp(omega) / 2)),
        )

    def trims(self, is_noise: bool) -> Mask:
        """Those that lie inside a higher one, and only correct its shape."""
        pairs, problem = self.fit.terms.pairs, self.fit.problem
        width, gap = np.abs(pairs.real), problem.gap(pairs.imag)
        size = np.linalg.norm(self.heights / problem.scale, axis=0) * np.minimum(width / gap, 1)  # as sampled
        # Rows are the higher pair, columns the lower.
        inside = np.abs(pairs.imag[:, None] - pairs.imag) < np.maximum(width[:, None] + width, self.narrow * gap)
        inside &= (width < _ALIKE * width[:, None]) & (size < size[:, None])
        inside &= (self.peaked & ((self.own > _VISIBLE) | (self.fit.terms.order <= SMALL)))[:, None]
        minor = (size < _MINOR * size[:, None]) & (width[:, None] < _ALIKE * width) & (not is_noise)
        weak = self.strength < np.where(is_noise & ~self.narrow, _SUPPORTED, _BEYOND_DOUBT)
        return np.asarray((inside & (minor | weak)).any(axis=0))

    def physical(self, found: Found) -> Mask:
        fit, problem, pairs = self.fit, self.fit.problem, self.fit.terms.pairs
        place, each = np.searchsorted(problem.s.imag, pairs.imag).clip(max=len(problem.s) - 1), np.arange(len(pairs))
        response = np.abs([fit(1j * (pairs.imag + side * pairs.real)) for side in (-1, 0, 1)]).max(axis=0)
        entry = np.argmax(self.heights / (problem.scale * problem.level[:, place]), axis=0)  # where it shows best
        visible = self.own * self.heights[entry, each] > _VISIBLE * response[entry, each]
        visible |= found.is_noise & (self.own > _ALONE)
        visible &= (self.own > _DISTINCT) | (np.abs(pairs.real) < _BROAD * pairs.imag)
        breaks = np.array(
            [0, len(problem.s), *np.flatnonzero(~problem.kept)[:1000], *(jump.sample for jump in found.survey.jumps)]
        )
        clear = ~self.narrow | (np.abs(place[:, None] - breaks).min(axis=1) > _EDGE)
        jumps = problem.s.imag[[jump.sample for jump in found.survey.jumps]]
        clear &= (np.abs(pairs.imag[:, None] - jumps) > np.abs(pairs.real)[:, None]).all(axis=1)
        clear |= (self.strength > _BEYOND_DOUBT**2) & (place > _EDGE)
        return np.asarray(self.peaked & visible & clear & (self.strength > _SUPPORTED) & ~self.trims(found.is_noise))


def resonances(found: Found, ranked: Solution, errors: Uncertainty, variance: float, units: Units) -> list[Resonance]:
    """By rising frequency. `ranked` is the fit with its ranks lowered, and `variance` scales its `errors`."""

    def read(fit: Solution) -> list[Resonance]:
        if not len(fit.terms.pairs):
            return []
        pairs = _untrimmed(fit, found.is_noise)
        chosen, fit = np.flatnonzero(pairs.physical(found)).tolist(), pairs.fit
        if chosen and not found.is_noise and fit.problem.entries > 1 and fit.terms.order <= 2 * SMALL:
            fit = _by_trust(fit)
        if fit is found.solution:
            return _listed(chosen, pairs.narrow, ranked, errors, variance, units)
        return _listed(chosen, pairs.narrow, fit, Uncertainty.of(fit), float(error_variance(fit, True).mean()), units)

    readings = map(read, [found.solution, *_coarse(found)])
    return min(readings, key=lambda each: (-len(each), sum(abs(r.q_std / r.q) for r in each)))


def _listed(
    chosen: list[int], narrow: Mask, fit: Solution, errors: Uncertainty, variance: float, units: Units
) -> list[Resonance]:
    residues, result = fit.terms.residues(fit.coefficients * fit.problem.scale), []
    for k in chosen:
        mode = mode_of(errors, k, variance, units.s)
        if narrow[k] or mode.q_std < _VAGUE * abs(mode.q):
            shape = np.linalg.svd(residues[:, k].reshape(units.shape)).U[:, 0]
            result.append(Resonance(**asdict(mode), shape=shape / shape[np.argmax(np.abs(shape))]))
    return sorted(result, key=lambda resonance: resonance.frequency_hz)


def _coarse(found: Found) -> Iterator[Solution]:
    """A fit that stops short of fine ripple, since the poles that follow that blur the resonances."""
    fit, problem = found.solution, found.solution.problem
    enough = _COARSE**2 * float(np.sum(np.abs(problem.weighted) ** 2)) / problem.count
    if not found.is_noise and problem.entries == 1 and fit.variance < enough / 2 and fit.terms.order <= 2 * SMALL:
        bare = replace(fit.terms.with_poles(np.zeros(0, complex)), constant=True, delay_is_free=False)
        coarse = grow(
            project(replace(problem, least=enough, noise=enough), bare, enough), min(fit.terms.order, SMALL // 2)
        )
        free = replace(coarse.terms, delay_is_free=fit.terms.delay_is_free)
        yield refine(project(problem, free, coarse.variance), 4)


def _untrimmed(fit: Solution, is_noise: bool) -> _Pairs:
    """One peak is read from one pole, if that still follows the data to a small share of it."""
    pairs = _Pairs.of(fit)
    allowed = 2 * fit.misfit + (_VISIBLE / 2) ** 2 * np.sum(np.abs(fit.problem.weighted) ** 2)
    for _ in range(_PASSES):
        if not (trims := np.flatnonzero(pairs.trims(is_noise)).tolist()):
            break
        fit = settle(fit, fit.terms.without(trims), 4)
        if fit.misfit > allowed or not len(fit.terms.pairs):
            break
        pairs = _Pairs.of(fit)
    return pairs


def _by_trust(fit: Solution) -> Solution:
    """With each entry weighted by its own misfit, so that a rippled one does not blur what a clean one shows."""
    variances = error_variance(fit, by_entry=True)
    scale = fit.problem.scale * np.sqrt(np.where(variances > 0, variances, 1))
    return refine(project(replace(fit.problem, scale=scale, noise=1.0), fit.terms, 1.0), 1)
