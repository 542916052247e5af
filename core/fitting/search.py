"""From samples to the fit that they support: its noise model, delay, order and poles."""

from dataclasses import replace

import numpy as np

from loewner.core.fitting.delay import delay_for_poles
from loewner.core.fitting.growth import grow
from loewner.core.fitting.kinds import choose_noise
from loewner.core.fitting.outliers import review_outliers
from loewner.core.fitting.pruning import drop_unsupported, lift_slow_poles, resize, simplify
from loewner.core.fitting.refine import refine
from loewner.core.fitting.residuals import is_even_noise, is_noise
from loewner.core.fitting.task import Found, Task, reweighed, sigma_per_sample
from loewner.core.grid import spread

_COARSE = 1_600  # samples that a long sweep is first searched on


def search(task: Task) -> Found:
    if len(task.s) > 1.5 * _COARSE:
        found = _promote(search(task.subset(spread(len(task.s), _COARSE))), task)
    else:
        found = choose_noise(task)
        simple = simplify(found.solution, task.most)
        found = replace(found, solution=delay_for_poles(simple) if task.delay is None else simple)
    solution = found.solution
    if not is_even_noise(solution):
        solution = drop_unsupported(solution)
    if task.order is not None and solution.terms.order != task.order:
        found = replace(found, cut_down=found.cut_down or solution.terms.order > task.order)
        solution = simplify(resize(solution, task.order), task.order, fixed_order=True)
    if (reviewed := review_outliers(solution)) is not solution:
        solution = review_outliers(simplify(reviewed, task.most, fixed_order=task.order is not None))
    solution = reweighed(solution, found.weighting, task)
    solution = refine(solution, 12 if is_noise(solution) else 1, enough=0.02)
    return replace(found, solution=lift_slow_poles(solution))


def _promote(coarse: Found, task: Task) -> Found:
    """Carry a fit from some of the samples to all of them, which may show finer detail."""
    estimated = np.interp(task.s.imag, coarse.solution.problem.s.imag, coarse.weighting.sigma)
    weights = replace(coarse.weighting, sigma=estimated if task.sigma is None else sigma_per_sample(task))
    blank = replace(coarse.solution.problem, s=task.s, kept=np.ones(len(task.s), bool))
    solution = reweighed(replace(coarse.solution, problem=blank), weights, task)
    start = review_outliers(refine(solution, 3))
    grown = grow(start, task.most, patience=1)
    return Found(start if grown is start else simplify(grown, task.most), weights, coarse.cut_down)
