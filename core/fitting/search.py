"""From samples to the fit that they support: its noise model, delay, order and poles."""

from dataclasses import dataclass, replace

import numpy as np

from loewner.core.arrays import Complex, Index, Real
from loewner.core.fitting import weighting
from loewner.core.fitting.delay import likely_delay
from loewner.core.fitting.growth import add_poles, grow
from loewner.core.fitting.outliers import review_outliers
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.projection import Solution, parameter_price, project
from loewner.core.fitting.pruning import resize, simplify
from loewner.core.fitting.refine import refine
from loewner.core.fitting.residuals import is_noise
from loewner.core.fitting.terms import Terms
from loewner.core.fitting.weighting import Weighting
from loewner.core.grid import spread
from loewner.core.noise import NoiseKind

_COARSE = 1_600  # samples that a long sweep is first searched on


@dataclass(frozen=True)
class Task:
    """Samples by rising frequency, scaled to |s| ≤ 1 and |values| ≤ 1, and what the caller settled."""

    s: Complex
    values: Complex  # (entries, samples)
    sigma: Real | None
    kinds: tuple[NoiseKind, ...]
    order: int | None
    most: int
    delay: float | None
    stable: bool
    may_rise: bool

    def subset(self, samples: Index) -> "Task":
        sigma = None if self.sigma is None else self.sigma[samples]
        return replace(self, s=self.s[samples], values=self.values[:, samples], sigma=sigma)


@dataclass(frozen=True)
class Found:
    solution: Solution
    weighting: Weighting


def search(task: Task) -> Found:
    if len(task.s) > 1.5 * _COARSE:
        found = _promote(search(task.subset(spread(len(task.s), _COARSE))), task)
    else:
        found = _reweigh(_first_fit(task), task)
    solution = found.solution
    if task.order is not None and solution.terms.order != task.order:
        solution = simplify(resize(solution, task.order), task.order, fixed_order=True)
    for _ in range(3):
        before, solution = solution, review_outliers(solution)
        if solution is before:
            break
        solution = simplify(solution, task.most, fixed_order=task.order is not None)
    found = _weighed(Found(solution, found.weighting), task, (found.weighting.kind,))
    return replace(found, solution=refine(found.solution, 12, enough=0.02))


def _first_fit(task: Task) -> Found:
    magnitude = weighting.data_magnitude(task.values)
    kind, scale = task.kinds[0], np.ones((len(task.values), 1))
    blank = Problem(task.s, task.values, magnitude, np.ones(len(task.s), bool), task.stable, task.may_rise)
    if task.sigma is None:
        rough = weighting.roughness(task.s, task.values)
        kind, scale = weighting.likeliest(rough, magnitude, task.kinds, parameter_price(blank))
    weights = Weighting(kind, _sigma(task), scale)
    problem = weights.problem(blank, task.values, magnitude)

    most, delayed = task.most, None
    guess = likely_delay(problem) if task.delay is None else 0.0
    if guess and most:
        delayed = simplify(grow(_delayed_start(problem, guess, most), most), most)
        most = min(most, delayed.terms.order + 6)
    plain = grow(_start(problem, Terms(slope=task.may_rise, delay=task.delay or 0.0)), most)
    if delayed is None:
        return Found(plain, weights)
    if plain.score < delayed.score + 0.5 * problem.count:
        plain = simplify(plain, most)
    return Found(min(plain, delayed, key=lambda solution: solution.score), weights)


def _start(problem: Problem, terms: Terms) -> Solution:
    return project(problem, terms, max(1.0, float(np.mean(np.abs(problem.weighted) ** 2))))


def _delayed_start(problem: Problem, guess: float, most: int) -> Solution:
    """The guess includes the lag of the poles, so the true delay is that or less."""
    starts = []
    for share in (1.0, 0.9, 0.7):
        solution = refine(_start(problem, Terms(delay=share * guess, delay_is_free=share == 1)), 2)
        if solution.misfit <= solution.freedom:
            return solution
        solution = add_poles(solution, min(4, most))
        free = replace(solution.terms, delay_is_free=True)
        starts.append(refine(project(problem, free, solution.variance), 8))
    return min(starts, key=lambda solution: solution.score)


def _reweigh(found: Found, task: Task) -> Found:
    """Take the noise model from the fit so far, and search on under it."""
    for _ in range(2):
        before = found.weighting
        found = _weighed(found, task, task.kinds)
        solution = refine(found.solution, 3)
        moved = np.abs(np.log(found.weighting.entry_scale / before.entry_scale)).max() > 0.4
        changed = moved or found.weighting.kind != before.kind
        if changed or not is_noise(solution):
            solution = grow(solution, task.most, patience=1)
        found = replace(found, solution=simplify(solution, task.most))
        if not changed:
            break
    return found


def _promote(coarse: Found, task: Task) -> Found:
    """Carry a fit from some of the samples to all of them, which may show finer detail."""
    problem = coarse.solution.problem
    weights = replace(coarse.weighting, sigma=_sigma(task))
    blank = replace(problem, s=task.s, kept=np.ones(len(task.s), bool))
    rough = weights.problem(blank, task.values, weighting.data_magnitude(task.values))
    found = Found(review_outliers(replace(coarse.solution, problem=rough)), weights)
    found = _weighed(found, task, task.kinds)
    start = refine(found.solution, 3)
    grown = grow(start, task.most, patience=1)
    return replace(found, solution=start if grown is start else simplify(grown, task.most))


def _weighed(found: Found, task: Task, kinds: tuple[NoiseKind, ...]) -> Found:
    solution, weights = found.solution, found.weighting
    problem, kept = solution.problem, solution.problem.kept
    magnitude = weighting.model_magnitude(solution) * weights.entry_scale
    errors = np.abs(problem.values - solution.fitted) * weights.entry_scale
    if task.sigma is None:
        choice = weighting.likeliest(errors[:, kept], magnitude[:, kept], kinds, parameter_price(problem))
        weights = Weighting(choice[0], weights.sigma, choice[1])
    problem = weights.problem(problem, task.values, magnitude)
    variance = float(np.mean((errors / weights.entry_scale * problem.weights) ** 2)) / 2
    return Found(project(problem, solution.terms, max(1.0, variance)), weights)


def _sigma(task: Task) -> Real:
    if task.sigma is None:
        return np.full(len(task.s), weighting.ROUNDING)
    return np.maximum(task.sigma, weighting.ROUNDING)
