"""Finding a pure delay: from the slope of the phase, or from the poles that stand in for it."""

from dataclasses import replace

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.fitting.growth import add_poles, grow, settle, without_poles
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.projection import Solution, project
from loewner.core.fitting.pruning import simplify
from loewner.core.fitting.refine import refine
from loewner.core.fitting.residuals import is_noise
from loewner.core.fitting.terms import Terms
from loewner.core.grid import spread


def delayed_start(problem: Problem, most: int) -> Solution | None:
    """A fit of low order with a delay, if the phase suggests one."""
    guess, starts = _likely_delay(problem), []
    for share in (1.0, 0.8) if guess else ():  # the guess includes the lag of the poles
        solution = refine(without_poles(problem, Terms(delay=share * guess, delay_is_free=share == 1)), 2)
        if solution.misfit <= solution.freedom:
            return solution
        solution = add_poles(solution, min(4, most))
        free = replace(solution.terms, delay_is_free=True)
        starts.append(refine(project(problem, free, solution.variance), 5, enough=5.0))
    return min(starts, key=lambda solution: solution.score, default=None)


def delay_for_poles(solution: Solution) -> Solution:
    """Heavily damped poles can mimic about two radians of delay each. Try a delay in their place."""
    terms, problem = solution.terms, solution.problem
    sharp = terms.with_poles(terms.poles[(np.abs(terms.poles.real) < 0.1) & (np.abs(terms.poles) < 1)])
    broad = terms.order - sharp.order
    if not 2 <= broad <= 24 or problem.s.real.any() or not is_noise(solution) or problem.effort.spent:
        return solution
    sharp = replace(sharp.adding([-0.3]), constant=True, slope=False, delay_is_free=False)
    delays = terms.delay + np.arange(0, 2.5 * broad + 2, 0.8)
    trials = [project(problem, replace(sharp, delay=float(delay)), solution.variance) for delay in delays]
    best = min(trials, key=lambda trial: trial.misfit)
    if best.misfit > 0.1 * trials[0].misfit:  # a true delay stands out far more
        return solution
    start = refine(project(problem, replace(best.terms, delay_is_free=True), best.variance), 6)
    delayed = grow(settle(start, start.terms), terms.order)
    return simplify(delayed, terms.order) if delayed.score < solution.score else solution


def _likely_delay(problem: Problem) -> float:
    """The least typical group delay among the entries, or 0 if it turns the phase by too little to matter."""
    omega, first = np.unique(problem.s.imag, return_index=True)
    if len(omega) < 8 or problem.s.real.any():
        return 0.0
    values = problem.values[:, first]
    delays = [_group_delay(omega, row) for row in values[spread(len(values), 36)] if row.any()]
    delay = min((delay for delay in delays if np.isfinite(delay)), default=0.0)
    return delay if delay * (omega[-1] - omega[0]) > 0.5 else 0.0


def _group_delay(omega: Real, values: Complex) -> float:
    """The median over the band, which passes over the jumps at resonances. NaN if the phase is noise."""
    steps, turns = np.diff(omega), np.exp(1j * np.diff(np.angle(values)))
    # On a log sweep the phase may wrap between the last samples, so find the rough slope before unwrapping.
    trials = np.append(0, np.geomspace(0.5 / steps.max(), np.pi / np.quantile(steps, 0.25), 120))
    some = spread(len(steps), 200)
    agreement = (np.exp(1j * trials[:, None] * steps[some]) @ turns[some]).real / len(some)
    if agreement.max() < 0.5:
        return np.nan
    rough = trials[np.argmax(agreement)]
    phase = np.unwrap(np.angle(values * np.exp(1j * omega * rough)))
    knots = np.unique(np.searchsorted(omega, np.linspace(omega[0], omega[-1], 25)).clip(max=len(omega) - 1))
    spans = np.diff(omega[knots])
    slopes = -np.diff(phase[knots]) / spans
    return float(rough + np.quantile(slopes, 0.4, weights=spans, method="inverted_cdf"))
