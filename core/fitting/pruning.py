"""Taking out of a fit whatever the data does not pay for."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from loewner.core.arrays import Real
from loewner.core.fitting.growth import add_poles, is_better, settle
from loewner.core.fitting.outliers import FEWEST_SAMPLES
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.projection import Solution, outlier_price, parameter_price, project
from loewner.core.fitting.refine import refine
from loewner.core.fitting.residuals import is_noise, local_mean
from loewner.core.fitting.terms import Terms
from loewner.core.fitting.uncertainty import Uncertainty

Move = Callable[[], Solution]


def simplify(solution: Solution, most: int, fixed_order: bool = False) -> Solution:
    """Make small changes of structure, for as long as one of them improves the score."""
    refused: set[str] = set()
    # Where the misfit is not noise there is no true structure to find, and the gains are small.
    tries = 60 + 4 * solution.terms.order if is_noise(solution) or solution.terms.order < 30 else 12
    while not solution.problem.effort.spent:
        for name, move in _moves(solution, most, fixed_order):
            if name in refused or tries <= 0:
                continue
            tries -= 1
            trial = move()
            # A mode that one sample alone speaks for is an outlier, though the mode may cost less.
            waived = outlier_price(solution.problem) if name.startswith("glitch") else 0.0
            if is_better(trial, solution, 0.1 - waived):
                # A real gain in fit changes the outlook for moves that failed before.
                if trial.deviance < solution.deviance - 10:
                    refused.clear()
                refused = {name for name in refused if "@" in name}
                solution = trial
                break
            refused.add(name)
        else:
            break
    return solution


def drop_unsupported(solution: Solution) -> Solution:
    """For errors that are not noise: keep a resonance narrower than its gap only on strong local evidence."""
    problem = replace(solution.problem, narrowness_price=30.0)
    solution = refine(project(problem, solution.terms, solution.variance), 4, enough=2.0)
    for _ in range(5):
        pairs = solution.terms.pairs
        power = np.mean(np.abs(solution.residuals * problem.kept) ** 2, axis=0) / (2 * solution.variance)
        nearby = np.interp(pairs.imag, problem.s.imag, local_mean(power, 15))
        evidence = worth(solution)[0][: len(pairs)] / np.maximum(nearby, 1)
        narrow = np.abs(pairs.real) < 0.7 * problem.gap(pairs.imag)
        weak = np.flatnonzero(narrow & (evidence < 8 * parameter_price(problem) * (problem.live + 1)))
        if not len(weak):
            break
        solution = refine(project(problem, solution.terms.without(weak.tolist()), solution.variance), 3, 2.0)
    return solution


def lift_slow_poles(solution: Solution) -> Solution:
    """A real pole far under the band gives a huge gain at 0 Hz. Bring it closer, unless the data objects."""
    terms, lowest = solution.terms, solution.problem.omega[0]
    allowed = 4.0 if is_noise(solution) else 4 + 0.02 * solution.problem.count
    for share in (0.3, 0.03) if (np.abs(terms.reals) < 0.01 * lowest).any() else ():
        slow = np.abs(terms.reals) < 0.01 * lowest
        reals = np.where(slow, -share * lowest / np.cumsum(slow).clip(1), terms.reals)
        trial = project(solution.problem, replace(terms, reals=reals), solution.variance)
        if trial.deviance < solution.deviance + allowed:
            return trial
    return solution


def resize(solution: Solution, order: int) -> Solution:
    """A fit with exactly this many poles."""
    while (excess := solution.terms.order - order) != 0:
        terms = solution.terms
        if excess < 0:
            solution = add_poles(solution, min(-excess, 2 + 2 * (terms.order // 10)))
            continue
        weakest = np.argsort(worth(solution)[0])[: max(1, min(excess // 2, terms.order // 12))].tolist()
        smaller = terms.without(weakest)
        if smaller.order < order:
            smaller = smaller.adding([-abs(terms.poles[weakest[-1]])])
        solution = settle(solution, smaller)
    return solution


def _moves(solution: Solution, most: int, fixed_order: bool) -> Iterator[tuple[str, Move]]:
    """Changes worth a try, each with a name that outlasts small shifts of the poles."""
    terms, problem = solution.terms, solution.problem
    poles, price = terms.poles, parameter_price(problem) * (problem.live + 1)
    attempt = partial(_attempt, solution, problem)
    modes, constant, slope = worth(solution)

    def at(mode: int) -> str:
        return f"@{np.log(abs(poles[mode]) + 1e-300):.2f}"

    if not fixed_order:
        ranked = np.argsort(modes).tolist()
        idle = [k for k in ranked if modes[k] < 0.5 * price]
        if len(idle) > 2:
            yield "halve", partial(attempt, terms.without(idle[: (len(idle) + 1) // 2]))
        for k in (k for k in ranked[:4] if modes[k] < 4 * price):
            yield "drop" + at(k), partial(attempt, terms.without(k), moving=modes[k] > 0.1 * price)
            if poles[k].imag and -poles[k].real > 0.1 * poles[k].imag:
                single = terms.without(k).adding([np.copysign(abs(poles[k]), poles[k].real)])
                yield "flatten" + at(k), partial(attempt, single, moving=True)
    if terms.slope and slope < 3 * price:
        yield "level", partial(attempt, replace(terms, slope=False))
    if terms.slope and not fixed_order and terms.order < most:
        yield "bend", partial(attempt, replace(terms, slope=False, constant=True).adding([-3]), moving=True)
    if terms.constant and constant < 3 * price:
        yield "proper", partial(attempt, replace(terms, constant=False))
    if terms.delay_is_free:
        yield "prompt", partial(attempt, replace(terms, delay=0.0, delay_is_free=False))
    if terms.delay_is_free and not fixed_order and (np.abs(poles) > 1).any():
        near = terms.with_poles(poles[np.abs(poles) <= 1])  # far poles may only be standing in for delay
        yield "absorb", partial(attempt, near, moving=True, steps=10)
    if not fixed_order and len(poles) and np.abs(poles).max() > 1.5:
        nearer = replace(terms.without(int(np.argmax(np.abs(poles)))), constant=True)
        yield "lump", partial(attempt, nearer, moving=True)
        if problem.may_rise and not terms.slope and not terms.delay_is_free:
            yield "rise", partial(attempt, replace(nearer, slope=True), moving=True)
    if not terms.constant:
        yield "offset", partial(attempt, replace(terms, constant=True))
    if len(terms.reals) and terms.reals.all() and problem.s.all():
        k = int(np.argmin(np.abs(terms.reals)))
        if abs(terms.reals[k]) < 0.1 * problem.omega[0]:
            yield "integrate", partial(attempt, terms.without(len(terms.pairs) + k).adding([0]))
    if fixed_order:
        return
    if terms.order < most and solution.misfit > 0.5 * solution.freedom:
        yield "extend", partial(add_poles, solution, 1)
    if len(problem.s) >= FEWEST_SAMPLES and (~problem.kept).mean() < 0.2:
        for k, sample in _lone_supports(solution):
            fewer = replace(problem, kept=problem.kept & (np.arange(len(problem.s)) != sample))
            yield "glitch" + at(k), partial(_attempt, solution, fewer, terms.without(k), steps=1)


def _attempt(solution: Solution, problem: Problem, terms: Terms, moving: bool = False, steps: int = 5) -> Solution:
    goal = solution.score if is_noise(solution) else solution.score + 3 * parameter_price(problem) * problem.live
    trial = refine(project(problem, terms, solution.variance), steps, goal=goal)
    if moving and trial.score >= solution.score:
        trial = settle(solution, terms, steps, goal=goal)
    return trial


def worth(solution: Solution) -> tuple[Real, float, float]:
    """Wald statistics for each mode, the constant and the slope: about the deviance lost without it."""
    terms, F = solution.terms, Uncertainty.of(solution).entries

    def wald(columns: list[int]) -> float:
        rows, c = F[:, columns], solution.coefficients[:, columns]
        covariance = rows @ rows.mT
        covariance += 1e-12 * covariance * np.eye(len(columns))
        return float(np.sum(c * np.linalg.solve(covariance, c[..., None])[..., 0])) / solution.variance

    modes = np.array([wald(terms.columns(k)) for k in range(len(terms.poles))])
    return modes, wald([terms.order] * terms.constant), wald([terms.size - 1] * terms.slope)


def _lone_supports(solution: Solution) -> Iterator[tuple[int, int]]:
    """Modes whose term is almost all at one sample, with that sample."""
    problem, terms = solution.problem, solution.terms
    for k, pole in enumerate(terms.poles):
        shape = (problem.weights[0] / np.abs(problem.s - pole)) ** 2
        sample = int(np.argmax(shape))
        if shape[sample] > 0.8 * shape.sum():
            yield k, sample
