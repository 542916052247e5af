"""From samples to the fit that they support: its noise model, delay, order and poles."""

from dataclasses import dataclass, replace

import numpy as np

from loewner.core.arrays import Complex, Index, Real
from loewner.core.fitting import weighting
from loewner.core.fitting.delay import delay_for_poles, delayed_start
from loewner.core.fitting.growth import add_poles, grow, settle, without_poles
from loewner.core.fitting.outliers import review_outliers
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.projection import Solution, project
from loewner.core.fitting.pruning import drop_unsupported, lift_slow_poles, resize, simplify
from loewner.core.fitting.refine import refine
from loewner.core.fitting.residuals import is_even, is_noise
from loewner.core.fitting.terms import Terms
from loewner.core.fitting.weighting import Weighting
from loewner.core.grid import is_logarithmic, spread
from loewner.core.noise import NoiseKind

_TELLING = 100  # samples enough for the residuals to show a wrong kind of noise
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
    cut_down: bool = False  # whether the data called for more poles than the order that was asked for


def search(task: Task) -> Found:
    if len(task.s) > 1.5 * _COARSE:
        found = _promote(search(task.subset(spread(len(task.s), _COARSE))), task)
    else:
        found = _choose_noise(task)
        simple = simplify(found.solution, task.most)
        found = replace(found, solution=delay_for_poles(simple) if task.delay is None else simple)
    solution = found.solution
    if not is_noise(solution) or not is_even(solution):
        solution = drop_unsupported(solution)
    if task.order is not None and solution.terms.order != task.order:
        found = replace(found, cut_down=found.cut_down or solution.terms.order > task.order)
        solution = simplify(resize(solution, task.order), task.order, fixed_order=True)
    if (reviewed := review_outliers(solution)) is not solution:
        solution = review_outliers(simplify(reviewed, task.most, fixed_order=task.order is not None))
    solution = _reweighed(solution, found.weighting, task)
    solution = refine(solution, 12 if is_noise(solution) else 1, enough=0.02)
    return replace(found, solution=lift_slow_poles(solution))


def _choose_noise(task: Task) -> Found:
    """Fit under each kind of noise that is allowed, until one leaves residuals that look like it."""
    kinds = task.kinds if len(task.kinds) == 1 else weighting.likelier_first(task.values)
    plain: dict[NoiseKind, Found] = {}
    plausible = []
    for kind in kinds:
        weights = Weighting(kind, _sigma(task), np.ones((len(task.values), 1)))
        if not plain:
            found = _first_fit(task, weights)
        else:
            found = _carried_over(plain[kinds[0]], weights, task)
            if kind == "absolute" or is_even(found.solution) or _neglects(task, plain["absolute"], found):
                found = _grown(found, task)
        plain[kind] = found
        if task.sigma is None and (is_even(found.solution) or (kind == "absolute" and is_noise(found.solution))):
            # Twice, since under common weights a noisy entry spoils the fit of a quiet one.
            found = _with_entry_scales(_with_entry_scales(found, task), task)
        if is_noise(found.solution) and is_even(found.solution):
            plausible.append(found)
            if _is_beyond_doubt(task, found):
                break
    if plausible:
        return min(plausible, key=_score_across_weightings)
    # Neither kind describes the errors, so take plain least squares, unless it lets the small values go.
    if len(plain) == 2 and not _neglects(task, plain["absolute"], plain["relative"]):
        return plain["absolute"]
    return plain.get("relative") or plain["absolute"]


def _with_entry_scales(found: Found, task: Task) -> Found:
    change = weighting.entry_scales(found.solution.residuals[:, found.solution.problem.kept])
    if (change == 1).all():
        return found
    weights = replace(found.weighting, entry_scale=found.weighting.entry_scale * change)
    return _grown(_carried_over(found, weights, task), task)


def _is_beyond_doubt(task: Task, found: Found) -> bool:
    """Whether the other kind of noise need not be tried."""
    kept = found.solution.problem.kept
    error = np.abs(task.values - found.solution.fitted * found.weighting.entry_scale)[:, kept]
    size = weighting.magnitude(task.values)[:, kept]
    relative = error / size
    if found.solution.variance == 1:
        return bool(relative.max() < 1e-7)
    # Where the values are mostly noise, any noise looks relative.
    drowned = found.weighting.kind == "relative" and np.mean(relative > 0.2) > 0.05
    live = error.any(axis=1)
    spreads = [np.log(np.mean(x[live] ** 2, axis=1)).sum() for x in (error, relative)]
    lead = len(task.s) * (spreads[0] - spreads[1] - 2 * np.log(size[live]).mean(axis=1).sum())  # of relative noise
    return (
        len(task.s) >= _TELLING and not drowned and bool((lead if found.weighting.kind == "relative" else -lead) > 20)
    )


def _score_across_weightings(found: Found) -> float:
    problem, scales = found.solution.problem, found.weighting.entry_scale
    levels = (problem.level * scales)[problem.values.any(axis=1)]
    return found.solution.score + 4 * float(np.log(levels).sum()) + 6 * (len(np.unique(scales)) - 1)


def _neglects(task: Task, absolute: Found, relative: Found) -> bool:
    """Whether the absolute fit loses far more, beside the response's envelope, than the other does outright."""
    errors = np.array([np.abs(task.values - fit.solution.fitted) for fit in (absolute, relative)])
    errors *= absolute.solution.problem.kept & relative.solution.problem.kept
    outright, beside = (np.linalg.norm(e, axis=(1, 2)) for e in (errors, errors / weighting.envelope(task.values)))
    # Log sweeps are read on log axes, where it is the relative error that shows.
    lead = 0.9 if is_logarithmic(absolute.solution.problem.omega) else 1.35
    return bool(beside[0] / beside[1] > lead * outright[1] / outright[0])


def _carried_over(found: Found, weights: Weighting, task: Task) -> Found:
    solution = _reweighed(found.solution, weights, task, found.weighting)
    return Found(review_outliers(settle(solution, solution.terms)), weights)


def _grown(found: Found, task: Task) -> Found:
    return replace(found, solution=grow(found.solution, task.most))


def _first_fit(task: Task, weights: Weighting) -> Found:
    size, kept = weighting.magnitude(task.values), np.ones(len(task.s), bool)
    problem = weights.problem(Problem(task.s, task.values, size, kept, task.stable, task.may_rise), task.values, size)
    start, most = without_poles(problem, Terms(slope=task.may_rise, delay=task.delay or 0.0)), task.most
    delayed = delayed_start(problem, most) if task.delay is None and most else None
    # A delay that shows no clear lead at low order is looked for again at the end.
    if delayed and delayed.misfit < 0.5 * add_poles(start, min(6, most)).misfit:
        delayed = grow(delayed, most)
        solution = min(grow(start, min(most, delayed.terms.order + 4)), delayed, key=lambda fit: fit.score)
    else:
        solution = grow(start, most)
    if weights.kind == "relative":
        solution = refine(_reweighed(solution, weights, task), 2)
    return Found(solution, weights)


def _promote(coarse: Found, task: Task) -> Found:
    """Carry a fit from some of the samples to all of them, which may show finer detail."""
    weights = replace(coarse.weighting, sigma=_sigma(task))
    blank = replace(coarse.solution.problem, s=task.s, kept=np.ones(len(task.s), bool))
    solution = _reweighed(replace(coarse.solution, problem=blank), weights, task)
    start = review_outliers(refine(solution, 3))
    grown = grow(start, task.most, patience=1)
    return Found(start if grown is start else simplify(grown, task.most), weights, coarse.cut_down)


def _reweighed(solution: Solution, weights: Weighting, task: Task, before: Weighting | None = None) -> Solution:
    """The same terms under `weights`, with relative levels taken from the fit."""
    fitted = solution.fitted * (before or weights).entry_scale
    problem = weights.problem(solution.problem, task.values, weighting.magnitude(task.values, fitted))
    variance = np.mean(np.abs((task.values - fitted) / weights.entry_scale * problem.weights) ** 2) / 2
    return project(problem, solution.terms, max(1.0, float(variance)))


def _sigma(task: Task) -> Real:
    if task.sigma is None:
        return np.full(len(task.s), weighting.ROUNDING)
    return np.maximum(task.sigma, weighting.ROUNDING)
