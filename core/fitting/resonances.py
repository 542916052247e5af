"""The physical resonances among a fit's poles. The rest stand for a background, ripple or the shape of a peak."""

from dataclasses import asdict, dataclass

import numpy as np

from loewner.core.arrays import Complex, Mask, Real
from loewner.core.fitting.band import error_variance
from loewner.core.fitting.growth import settle
from loewner.core.fitting.modes import Mode, mode_of
from loewner.core.fitting.projection import Solution
from loewner.core.fitting.task import Units
from loewner.core.fitting.uncertainty import Uncertainty, worth
from loewner.core.fitting.weighting import Found

_SUPPORTED = 2.0  # times its price, that a resonance is worth
_BEYOND_DOUBT = 10.0  # likewise, for one that lies inside a stronger one
_VISIBLE = 0.02  # of the response there, that its own part must reach, unless it stands alone over plain noise
_ALONE = 0.8  # of its term, that no other pole can give
_MINOR = 0.15  # of a peak's height: a pole under it that is lower than that only trims its shape
_ALIKE = 12.0  # the ratio of widths up to which one pole can trim another
_VAGUE = 0.25  # the standard error of Q over Q, from which a resonance that the samples resolve is no finding
_EDGE = 3  # samples that must lie on each side of one that they do not resolve, or of a jump


@dataclass(frozen=True)
class Resonance(Mode):
    shape: Complex  # over the outputs, with its largest value 1


def resonances(
    found: Found, solution: Solution, uncertainty: Uncertainty, variance: float, units: Units
) -> list[Resonance]:
    """By rising frequency. `solution` is the found one with its ranks lowered, and `variance` scales `uncertainty`."""
    fit = found.solution
    if not len(fit.terms.pairs):
        return []
    strength, own, heights = _evidence(fit)
    for _ in range(3):
        if not (trims := _trims(fit, strength, own, heights, found.is_noise)).any():
            break
        # One peak is then read from one pole, if that still follows the data to a small share of the peak.
        plain = settle(fit, fit.terms.without(np.flatnonzero(trims).tolist()), 4)
        if plain.misfit > 2 * found.solution.misfit + (_VISIBLE / 2) ** 2 * np.sum(np.abs(fit.problem.weighted) ** 2):
            break
        fit = solution = plain
        uncertainty, variance = Uncertainty.of(plain), max(variance, error_variance(plain))
        strength, own, heights = _evidence(plain)
        trims = np.zeros(len(strength), bool)

    problem, pairs = fit.problem, fit.terms.pairs
    response = np.abs([fit(1j * (pairs.imag + side * pairs.real)) for side in (-1, 0, 1)]).max(axis=0)
    entry, each = np.argmax(heights / problem.scale / _levels(fit), axis=0), np.arange(len(pairs))
    visible = (own * heights[entry, each] > _VISIBLE * response[entry, each]) | (found.is_noise & (own > _ALONE))
    place = np.searchsorted(problem.s.imag, pairs.imag)
    breaks = np.array([0, len(problem.s), *(jump.sample for jump in found.survey.jumps)])
    narrow = np.abs(pairs.real) < problem.gap(pairs.imag)
    clear = ~narrow | (np.abs(place[:, None] - breaks).min(axis=1) > _EDGE) | ((strength > 100) & (place > _EDGE))
    residues = solution.terms.residues(solution.coefficients * problem.scale)
    found_here = []
    for k in np.flatnonzero(_in_band(fit) & visible & clear & ~trims & (strength > _SUPPORTED)).tolist():
        mode = mode_of(uncertainty, k, variance, units.s)
        if narrow[k] or mode.q_std < _VAGUE * abs(mode.q):
            shape = np.linalg.svd(residues[:, k].reshape(units.shape)).U[:, 0]
            found_here.append(Resonance(**asdict(mode), shape=shape / shape[np.argmax(np.abs(shape))]))
    return sorted(found_here, key=lambda resonance: resonance.frequency_hz)


def _evidence(fit: Solution) -> tuple[Real, Real, Real]:
    """For each pair: its worth over its price, the share of its term that is its own, and its height in each entry."""
    terms, m = fit.terms, len(fit.terms.pairs)
    columns = np.arange(2 * m).reshape(2, m).T
    c = fit.coefficients.reshape(len(fit.R), -1, terms.size)[..., columns].transpose(0, 2, 3, 1)
    rows, basis = fit.inverse[:, columns], fit.R[:, : terms.size].mT[:, columns]
    alone = np.sum(c * (np.linalg.pinv(rows @ rows.mT, hermitian=True) @ c), axis=(0, 2, 3))
    whole = np.sum(c * (basis @ basis.mT @ c), axis=(0, 2, 3))
    heights = np.abs(terms.residues(fit.coefficients * fit.problem.scale)[:, :m] / terms.pairs.real)
    return worth(fit)[0][:m] / (2 * fit.pole_price), np.sqrt(alone / (whole + 1e-300)), heights


def _trims(fit: Solution, strength: Real, own: Real, heights: Real, is_noise: bool) -> Mask:
    """Pairs that lie inside a higher one, and only correct its shape."""
    pairs, width = fit.terms.pairs, np.abs(fit.terms.pairs.real)
    size = np.linalg.norm(heights / fit.problem.scale, axis=0)
    narrow = width < fit.problem.gap(pairs.imag)
    size = np.where(narrow, size * width / fit.problem.gap(pairs.imag), size)  # what the samples can see of it
    # Rows are the higher pair, columns the lower.
    inside = np.abs(pairs.imag[:, None] - pairs.imag) < np.maximum(
        width[:, None] + width, narrow * fit.problem.gap(pairs.imag)
    )
    inside &= (
        (width < _ALIKE * width[:, None])
        & (size < size[:, None])
        & (_in_band(fit) & ((own > _VISIBLE) | (len(pairs) <= 20)))[:, None]
    )
    minor = (size < _MINOR * size[:, None]) & (width[:, None] < _ALIKE * width) & (not is_noise)
    return np.asarray((inside & (minor | (strength < (_SUPPORTED if is_noise else _BEYOND_DOUBT)))).any(axis=0))


def _in_band(fit: Solution) -> Mask:
    """And damped lightly enough to have a peak."""
    pairs, omega = fit.terms.pairs, fit.problem.omega
    return np.asarray(
        (np.abs(pairs) > fit.problem.lowest)
        & (np.abs(pairs) < omega[-1])
        & (np.abs(pairs.real) < np.minimum(pairs.imag, np.ptp(omega) / 2))
    )


def _levels(fit: Solution) -> Real:
    problem = fit.problem
    return np.asarray(
        problem.level[:, np.searchsorted(problem.s.imag, fit.terms.pairs.imag).clip(max=len(problem.s) - 1)]
    )
