"""A fit of the size that the caller asked for: an order, or the smallest that meets a tolerance."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from loewner.core.arrays import rms
from loewner.core.fitting.growth import add_poles, grow, settle
from loewner.core.fitting.projection import Solution, project
from loewner.core.fitting.pruning import prune
from loewner.core.fitting.task import Task
from loewner.core.fitting.uncertainty import worth
from loewner.core.fitting.weighting import Found, reweighed

_STEP = 12  # one mode in so many is added or taken at a time, since the others must follow


def as_asked(found: Found, task: Task) -> Found:
    solution, shared = found.solution, len(found.solution.problem.level) == 1
    if task.order is not None and solution.terms.order != task.order:
        found = replace(found, cut_down=solution.terms.order > task.order)
        solution = prune(resize(solution, task.order), found.is_noise, fixed_order=True)
    elif task.tolerance is not None:
        return _within(found, task, task.tolerance)
    return found if solution is found.solution else reweighed(found, solution, task, shared)


def resize(solution: Solution, order: int) -> Solution:
    """A fit with exactly this many poles."""
    while (excess := solution.terms.order - order) != 0:
        terms = solution.terms
        if excess < 0:
            solution = add_poles(solution, min(-excess, 2 + 2 * (terms.order // _STEP)))
            continue
        weakest = np.argsort(worth(solution)[0])[: max(1, min(excess // 2, terms.order // _STEP))].tolist()
        smaller = terms.without(weakest)
        if smaller.order < order:
            smaller = smaller.adding([-abs(terms.poles[weakest[-1]])])
        solution = settle(solution, smaller)
    return solution


def _within(found: Found, task: Task, tolerance: float) -> Found:
    """Under the noise's weights first. Even ones give the least relative error, but may let small values go."""
    problem = replace(found.solution.problem, thrifty=False)

    def meets(fit: Solution) -> bool:
        kept = fit.problem.kept
        return rms((task.values - fit.fitted) * kept) < tolerance * rms(task.values * kept)

    def meets_without_loss(fit: Solution) -> bool:
        return meets(fit) and not found.misfit(fit).loses_a_part

    solution = found.solution
    if not meets(solution) and not found.is_noise:
        solution = grow(project(problem, solution.terms, solution.variance), task.most)
    solution = _smallest(solution, meets)
    even = replace(problem.under(np.full(task.values.shape, tolerance * rms(task.values)), shared=True), least=1e-12)
    even_fit = _smallest(settle(project(even, solution.terms, 1.0), solution.terms), meets_without_loss)
    if meets_without_loss(even_fit) and (even_fit.terms.order < solution.terms.order or not meets(solution)):
        solution = even_fit
    if solution is found.solution or not meets(solution):
        return found
    return replace(found, solution=solution, is_noise=False, to_tolerance=True)


def _smallest(solution: Solution, will_do: Callable[[Solution], bool]) -> Solution:
    step = max(2, solution.terms.order // 4)
    while solution.terms.order and will_do(solution):
        order = solution.terms.order
        if will_do(smaller := resize(solution, max(order - step, 0))):
            solution = smaller
        elif step == 1:
            break
        else:
            step = step // 2
    return solution
