"""Samples that stand alone, far from a fit that their neighbours agree with."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.ndimage import find_objects, label

from loewner.core.arrays import Complex
from loewner.core.fitting.problem import SMALL
from loewner.core.fitting.projection import Solution, project
from loewner.core.fitting.refine import refine
from loewner.core.fitting.uncertainty import Uncertainty, worth
from loewner.core.noise.smoothing import local_median

_FEWEST_SAMPLES = 10
_LARGEST_SHARE = 0.2
_RAYLEIGH_MEDIAN = float(np.sqrt(2 * np.log(2)))  # of |noise|, where each part has unit deviation
_NEIGHBOURS = 11
_LONG = 7  # samples
_DROP = 6.0  # from a glitch to the next sample. A resonance fades more slowly, unless it all but hits one sample
_PLAIN = 3.2  # times the noise, which 99% of samples stay under
_APART = 5  # samples, at most, between the members of a huddle
_NARROW = 0.2  # of a mode's term that lies at one sample, if it is under three samples wide
_REAL = 100.0  # times its price
_SMOOTH = 0.6  # the correlation of neighbours from which a run is detail that the fit needs, and no burst
_COMMON = 6  # real narrow resonances, from which one more is no surprise
_LONE = 0.8  # of a mode's term that lies at one sample


def review_outliers(solution: Solution) -> Solution:
    """Set aside the spikes in the residuals, take back those that the fit now explains, and refit."""
    problem = solution.problem
    count, kept = len(problem.s), problem.kept
    if count < _FEWEST_SAMPLES:
        return solution
    z, spare = np.abs(solution.residuals), solution.freedom / problem.count
    # The level is an estimate, and fitting lowers it.
    limit = np.sqrt(2 * np.log(1000 * z.size) / spare) * (1 + 12 / solution.freedom)
    usual = np.maximum(np.median(z[:, kept], axis=1, keepdims=True) / _RAYLEIGH_MEDIAN, np.sqrt(spare * problem.noise))
    if not problem.outliers and (z < limit * usual).all():
        return solution

    if problem.outliers:  # where a sample was left out, the fit is a prediction with an error of its own
        spread = Uncertainty.of(solution).variance(problem.s[~kept])[0]
        z[:, ~kept] /= np.sqrt(1 + spread / (problem.level[:, ~kept] * problem.scale) ** 2 / 2)
    local = np.maximum(usual, 0.8 * local_median(z * kept, _NEIGHBOURS) / _RAYLEIGH_MEDIAN)
    excess = z / (limit * local) * (z * problem.level * problem.scale > problem.negligible)
    jitter = np.median(np.abs(np.diff(solution.residuals, axis=1)), axis=1) / _RAYLEIGH_MEDIAN / np.sqrt(2 * spare)
    outliers = np.zeros(count, bool)
    runs = [run for (run,) in find_objects(label(excess.max(axis=0) > 1)[0])]
    for run in sorted(runs, key=lambda run: -excess[:, run].max()):
        entry = int(np.argmax(excess[:, run].max(axis=1)))
        plain = _PLAIN * max(jitter[entry], np.sqrt(problem.noise))
        ends = [(run.start, run.start - 1), (run.stop - 1, run.stop)]
        quiet = all(z[entry, beside] < max(z[entry, end] / _DROP, plain) for end, beside in ends if 0 <= beside < count)
        room = outliers.sum() + run.stop - run.start <= _LARGEST_SHARE * count
        outliers[run] = quiet and room
    for (run,) in find_objects(label(~kept)[0]):  # a long run comes back as a whole, or not at all
        if run.stop - run.start >= _LONG:
            outliers[run] |= (
                np.median(np.abs(solution.residuals[:, run]) / np.sqrt(problem.noise), axis=1).max() > _PLAIN
            )
    if (outliers != kept).all() or len(np.unique(problem.s[~outliers])) < 3:
        return solution
    trial = refine(project(replace(problem, kept=~outliers), solution.terms, solution.variance), 3, enough=2.0)
    return trial if trial.plain_score < solution.plain_score else solution


def without_bursts(solution: Solution) -> Solution:
    """Narrow modes that only a short run of samples speaks for are a glitch or a burst of noise, and so outliers."""
    if len(solution.problem.s) < _FEWEST_SAMPLES or solution.terms.order > 2 * SMALL:
        return solution
    for poles, run, weight in _suspects(solution):
        problem, terms = solution.problem, solution.terms
        kept, apart = problem.kept.copy(), np.abs(terms.poles - poles[:, None])
        kept[run] = False
        # An earlier suspect may have taken some of them.
        left = apart.min(axis=1, initial=np.inf) <= np.maximum(problem.gap(poles.imag) / 2, np.abs(poles.real))
        if np.mean(~kept) > _LARGEST_SHARE or not left.any():
            continue
        terms = terms.without(apart[left].argmin(axis=1).tolist())
        smaller = project(replace(problem, kept=kept), terms, solution.variance)
        z = smaller.residuals[:, run] / np.sqrt(solution.variance)
        power = float(np.vdot(z, z).real)
        if abs(np.vdot(z[:, 1:], z[:, :-1])) > _SMOOTH * power:
            continue
        # One value is an outlier, and several have a noise level of their own.
        as_noise = problem.outlier_price + 2 * (z.size - 1) * (1 + np.log(max(power / z.size / 2, 1)))
        as_poles = weight * problem.price * (solution.parameters - smaller.parameters)
        limit = solution.deviance + as_poles + problem.outlier_price * np.sum(~problem.kept[run]) - as_noise
        if smaller.deviance < limit + 2 * as_poles and (trial := refine(smaller, 1)).deviance < limit:
            solution = trial
    return solution


def _suspects(solution: Solution) -> Iterator[tuple[Complex, slice, int]]:
    """Narrow modes, the samples that hold their terms, and the factor on their price: 2 if chosen to fit those."""
    problem, poles = solution.problem, solution.terms.poles
    shares = (problem.weights[0] / np.abs(problem.s - poles[:, None])) ** 2
    shares /= shares.sum(axis=1, keepdims=True)
    peak, place = shares.max(axis=1), shares.argmax(axis=1)
    # A resonance that shows in samples beyond its own run is real.
    beyond = worth(solution)[0] * (1 - peak) > _REAL * solution.pole_price
    narrow = peak > _NARROW
    doubt = 1 if np.sum(narrow & beyond) > _COMMON else 2
    for k in np.flatnonzero((peak > _LONE / 2) & ~beyond):
        yield poles[[k]], slice(place[k], place[k] + 1), doubt if peak[k] > _LONE else 1
    at = np.sort(np.append(place[narrow], np.flatnonzero(~problem.kept)))
    for group in np.split(at, np.flatnonzero(np.diff(at) > _APART) + 1):
        if len(group) > 1 and doubt > 1 and (members := narrow & np.isin(place, group)).any():
            yield poles[members], slice(max(group[0] - 2, 0), group[-1] + 3), 2
