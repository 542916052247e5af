"""Starts with a pure delay: from the slope of the phase, or from the poles that stand in for it."""

from dataclasses import replace

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.fitting.growth import add_poles
from loewner.core.fitting.problem import SMALL
from loewner.core.fitting.projection import Solution, project
from loewner.core.fitting.refine import refine
from loewner.core.fitting.terms import Terms
from loewner.core.grid import spread

_SLIGHT = (-0.5, 4.0)  # radians across the band: a delay between these is looked for among the poles, at the end
_FIRST_ORDER = 4
_COHERENT = 0.5  # the mean cosine between the steps of the phase and a delay's
_SHARP = 0.1  # of the band: a narrower pole is no stand-in for a delay
_PER_POLE = 2.5  # radians of delay that a heavily damped pole can mimic, at most
_SCAN_STEP = 0.8  # radians
_PROBE = 4  # half periods: enough to stand clear of what a descent leaves
_STANDS_OUT = 0.1  # of the misfit without it, that a delay in place of poles must reach


def group_delays(s: Complex, values: Complex) -> Real:
    """Each entry's typical group delay, which passes over the jumps at resonances. NaN where the phase is noise."""
    omega, first = np.unique(s.imag, return_index=True)
    if len(omega) < 8 or s.real.any():
        return np.full(len(values), np.nan)
    steps, turns = np.diff(omega), np.diff(np.angle(values[:, first]), axis=1)
    # On a log sweep the phase may wrap between the last samples, so find the rough slope before unwrapping.
    low, high = 0.5 / steps.max(), 0.99 * np.pi / np.sort(steps)[len(steps) // 4]
    trials = np.geomspace(low, high, min(120, int(15 * np.log(high / low))))
    trials, some = np.concatenate([[0], trials, -trials]), spread(len(steps), 100)
    agreement = (np.exp(1j * turns[:, some]) @ np.exp(1j * steps[some, None] * trials)).real / len(some)
    rough = trials[np.argmax(agreement, axis=1), None]
    lag = np.cumsum(np.pi - (turns + steps * rough + np.pi) % (2 * np.pi), axis=1)
    knots = np.unique(np.searchsorted(omega, np.linspace(omega[0], omega[-1], 25)).clip(1, len(omega) - 1))
    spans = np.diff(omega[knots], prepend=omega[0])
    slopes = np.diff(lag[:, knots - 1], axis=1, prepend=0) / spans
    ranked = np.argsort(slopes, axis=1)
    typical = np.argmax(np.cumsum(spans[ranked], axis=1) >= 0.4 * spans.sum(), axis=1)  # resonances only add lag
    delays = rough[:, 0] + np.sort(slopes, axis=1)[np.arange(len(values)), typical]
    return np.where((agreement.max(axis=1) > _COHERENT) & values.any(axis=1), delays, np.nan)


def common_delay(delays: Real, omega: Real) -> float:
    """The delay that all entries have, or 0 if it turns the phase by too little to matter."""
    delays = delays[np.isfinite(delays)]
    delay = float(np.clip(0, delays.min(), delays.max())) if len(delays) else 0.0
    return 0.0 if _SLIGHT[0] < delay * (omega[-1] - omega[0]) < _SLIGHT[1] else delay


def delayed_start(plain: Solution, guess: float, most: int) -> Solution:
    """A fit of low order, with a free delay."""
    starts, problem, variance = [], plain.problem, plain.variance
    for delay in (guess, guess - 0.2 * abs(guess)):  # the guess includes the lag of the poles
        starts.append(add_poles(project(problem, Terms(delay=delay), variance), min(_FIRST_ORDER, most)))
    start = min(starts, key=lambda solution: solution.score)
    return refine(project(problem, replace(start.terms, delay_is_free=True), start.variance), 5, enough=5.0)


def delay_for_poles(solution: Solution, is_noise: bool) -> Solution | None:
    """A start with a delay in place of the broad and far poles, if one stands out."""
    terms, problem = solution.terms, solution.problem
    low, high = problem.omega[[0, -1]]
    span, size = high - low, np.abs(terms.poles)
    sharp = terms.with_poles(terms.poles[(-terms.poles.real < _SHARP * span) & (size < high) & (size > low - span)])
    broad, narrow = terms.order - sharp.order, span < _SHARP * low
    if broad < 2 or terms.order > SMALL or problem.s.real.any() or not (is_noise or narrow):
        return None
    # Over a narrow band any real pole gives the same background. One at 0 is held, and cannot take the delay's place.
    sharp = replace(sharp.adding([0 if narrow else -0.3]), constant=True, slope=False, delay_is_free=True)
    delays = terms.delay + np.arange(0, _PER_POLE * broad + 2, _SCAN_STEP) / span
    trials = [project(problem, replace(sharp, delay=float(delay)), solution.variance) for delay in delays]
    start = refine(min(trials, key=lambda trial: trial.misfit), 6)
    if start.terms.delay == terms.delay or start.misfit > max(_STANDS_OUT * trials[0].misfit, 2 * solution.misfit):
        return None
    return _with_real_background(start) if narrow else start


def _with_real_background(start: Solution) -> Solution:
    """Over a narrow band, a shift of the delay by under a quarter period gives the constant any phase.

    The misfit then has a minimum at every half period. A descent cannot cross them, but they lie on a parabola.
    """
    terms, centre = start.terms, start.problem.omega.mean()
    background = start.coefficients[:, terms.order] + start.coefficients[:, terms.order - 1] / (1j * centre)
    delay, terms = terms.delay - np.angle(np.sum(background**2)) / (2 * centre), terms.without(len(terms.poles) - 1)

    def shifted(halves: float) -> Solution:
        trial = replace(terms, delay=float(delay + halves * np.pi / centre))
        return refine(project(start.problem, trial, start.variance), 3, enough=0.05)

    before, here, after = map(shifted, (-_PROBE, 0, _PROBE))
    if not (curvature := before.misfit + after.misfit - 2 * here.misfit) > 0:
        return here
    lowest = shifted(np.round(_PROBE * (before.misfit - after.misfit) / (2 * curvature)))
    return lowest if lowest.misfit < here.misfit and lowest.terms.delay > 0 else here
