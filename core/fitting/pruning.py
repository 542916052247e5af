"""Taking out of a fit whatever the data does not pay for."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from loewner.core.fitting.growth import settle
from loewner.core.fitting.problem import SMALL
from loewner.core.fitting.projection import Solution, project
from loewner.core.fitting.refine import refine
from loewner.core.fitting.terms import Terms
from loewner.core.fitting.uncertainty import worth

_DOUBTFUL = 3.0  # times its price: a term's worth is a linear estimate, and can be that much too high
_TRIES = 3  # of the weakest modes
_FAR = 3.0  # times the highest frequency: where a pole that replaces a slope starts
_SLOW = 0.1  # times the lowest frequency: a real pole under that may be an integrator


def prune(solution: Solution, thorough: bool, fixed_order: bool = False) -> Solution:
    """Make the fit simpler, for as long as that improves the score.

    Be `thorough` where the residuals are noise. Otherwise there is no true order to find, and the gains are small.
    """
    thorough = thorough and solution.terms.order <= SMALL
    refused: set[str] = set()
    while not solution.problem.effort.spent:
        for name, terms, relocating in _simpler(solution, thorough, fixed_order):
            if name in refused:
                continue
            steps, goal = 5 if thorough else 2, solution.plain_score
            trial = refine(project(solution.problem, terms, solution.variance), steps, goal=goal)
            if relocating and trial.score >= solution.score:
                trial = settle(solution, terms, steps, goal=goal)
            if trial.score < solution.score or (trial.is_exact and trial.terms.size < solution.terms.size):
                solution, refused = trial, {name for name in refused if "@" in name or not thorough}
                break
            refused.add(name)
        else:
            break
    return solution


def lift_slow_poles(solution: Solution, is_noise: bool) -> Solution:
    """A real pole far under the band gives a huge gain at 0 Hz. Bring it closer, unless the data objects."""
    terms, lowest = solution.terms, solution.problem.omega[0]
    slow = np.abs(terms.reals) < _SLOW**2 * lowest
    allowed = 4.0 + 3 * solution.surcharge * (not is_noise)  # two standard errors, or what a few poles must gain
    for share in (0.3, 0.03) if slow.any() else ():
        reals = np.where(slow, -share * lowest / np.cumsum(slow).clip(1), terms.reals)
        trial = project(solution.problem, replace(terms, reals=reals), solution.variance)
        if trial.deviance < solution.deviance + allowed:
            return trial
    return solution


def _simpler(solution: Solution, thorough: bool, fixed_order: bool) -> Iterator[tuple[str, Terms, bool]]:
    """Terms worth a try: a name that outlasts small shifts of the poles, and whether the poles may have far to go."""
    terms, problem = solution.terms, solution.problem
    poles, price = terms.poles, solution.pole_price
    modes, constant, slope = worth(solution)
    if not fixed_order:
        modes = modes / (price * (1 + (poles.imag > 0)))
        ranked = np.argsort(modes).tolist()
        idle = [k for k in ranked if modes[k] < 0.5]
        while len(idle) > 2 and terms.order > SMALL:
            idle = idle[: (len(idle) + 1) // 2]
            yield f"batch@{len(idle).bit_length()}", terms.without(idle), False
        for k in (k for k in ranked[: _TRIES if thorough else 1] if modes[k] < (_DOUBTFUL if thorough else 1)):
            place = f"@{np.log(abs(poles[k]) + 1e-300):.1f}"
            yield "drop" + place, terms.without(k), thorough
            if poles[k].imag and not problem.omega[0] < poles[k].imag < problem.omega[-1]:  # a narrow band's background
                yield "flatten" + place, terms.without(k).adding([np.copysign(abs(poles[k]), poles[k].real)]), True
    if terms.delay_is_free:
        yield "prompt", replace(terms, delay=0.0, delay_is_free=False), False
    if terms.slope and slope < _DOUBTFUL * price:
        yield "level", replace(terms, slope=False), False
    if terms.slope and not fixed_order:
        yield "bend", replace(terms, slope=False, constant=True).adding([-_FAR]), thorough
    if terms.constant and constant < _DOUBTFUL * price:
        yield "proper", replace(terms, constant=False), False
    if len(terms.reals) and terms.reals.all() and problem.s.all():
        k = int(np.argmin(np.abs(terms.reals)))
        if abs(terms.reals[k]) < _SLOW * problem.omega[0]:
            yield "integrate", terms.without(len(terms.pairs) + k).adding([0]), False
