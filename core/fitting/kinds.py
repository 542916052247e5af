"""Fitting under each kind of noise, to find the one that the residuals bear out."""

from dataclasses import replace

import numpy as np

from loewner.core.fitting import weighting
from loewner.core.fitting.delay import delayed_start
from loewner.core.fitting.growth import add_poles, grow, settle, without_poles
from loewner.core.fitting.outliers import review_outliers
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.pruning import drop_unsupported
from loewner.core.fitting.refine import refine
from loewner.core.fitting.residuals import is_even, is_even_noise, is_noise, local_mean
from loewner.core.fitting.task import Found, Task, reweighed, sigma_per_sample
from loewner.core.fitting.terms import Terms
from loewner.core.fitting.weighting import Weighting
from loewner.core.grid import is_logarithmic
from loewner.core.noise.kinds import NoiseKind

_TELLING = 100  # samples enough for the residuals to show a wrong kind of noise
_FLOOR_PRICE = 15.0  # in deviance; chance gains that much once in ten thousand sweeps


def choose_noise(task: Task) -> Found:
    """Fit under each kind of noise that is allowed, until one leaves residuals that look like it."""
    kinds = task.kinds if len(task.kinds) == 1 else weighting.likelier_first(task.values)
    plain: dict[NoiseKind, Found] = {}
    plausible = []
    for kind in kinds:
        weights = Weighting(kind, sigma_per_sample(task), np.ones((len(task.values), 1)))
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
        if is_even_noise(found.solution):
            plausible.append(found)
            if _is_beyond_doubt(task, found):
                break
    if len(kinds) == 2 and (mixed := _with_floor(task, plausible or list(plain.values()))):
        plausible.append(mixed)
    if not plausible and task.sigma is None and len(task.s) >= _TELLING:
        plausible = [uneven for fit in plain.values() if (uneven := _with_profile(task, fit))]
    if plausible:
        return min(plausible, key=_score_across_weightings)
    # Neither kind describes the errors, so take plain least squares, unless it lets the small values go.
    if len(plain) == 2 and not _neglects(task, plain["absolute"], plain["relative"]):
        return plain["absolute"]
    return plain.get("relative") or plain["absolute"]


def _with_floor(task: Task, fits: list[Found]) -> Found | None:
    """Relative noise over an absolute floor, as most receivers have, if that clearly describes the errors."""
    if any(fit.solution.variance == 1 for fit in fits):
        return None
    for again in (False, True):
        # Each plain kind fits its own part of the sweep well, so take the errors from whichever is closer.
        kept = np.all([fit.solution.problem.kept for fit in fits], axis=0)
        fitted = np.array([fit.fitted for fit in fits])
        closer = local_mean(np.abs(task.values - fitted) ** 2 * kept, 9).argmin(axis=0)
        best = np.take_along_axis(fitted, closer[None], 0)[0]
        error, size = (task.values - best)[:, kept], weighting.magnitude(task.values, best)[:, kept]
        knee, gain = weighting.likeliest_knee(np.abs(error), size)
        z = error / np.hypot(size, knee)
        # Smooth errors are seldom noise of any kind, unless the weights were so wrong that they bent the fit.
        smooth = abs(np.vdot(z[:, :-1], z[:, 1:])) > 0.5 * np.vdot(z, z).real
        if not gain > (z.size if smooth else _FLOOR_PRICE / 3):
            return None
        weights = Weighting("relative", sigma_per_sample(task), np.ones((len(task.values), 1)), knee)
        found = min((_carried_over(fit, weights, task) for fit in fits), key=_score_across_weightings)
        fits = [found if again else _grown(found, task)]
    found = _with_entry_scales(found, task)
    return found if is_even_noise(found.solution) else None


def _with_profile(task: Task, found: Found) -> Found | None:
    """Noise whose level changes along the sweep, as it does from one of an instrument's ranges to the next."""
    z = found.solution.residuals * found.solution.problem.kept
    power = np.abs(z) ** 2
    # A resonance that the fit has missed is loud too, but smooth.
    by_chance = np.sqrt(np.sum(power[:, 1:] * power[:, :-1]))
    if not abs(np.vdot(z[:, :-1], z[:, 1:])) < min(3 * by_chance, 0.35 * power.sum()):
        return None
    found = replace(found, solution=drop_unsupported(found.solution))  # poles that fit the loudest noise hide it
    for again in (False, True):
        profile = weighting.profile(found.solution.residuals * found.weighting.sigma, found.solution.problem.kept)
        found = _carried_over(found, replace(found.weighting, sigma=weighting.ROUNDING * profile), task)
        whitened = np.abs(found.solution.residuals[:, found.solution.problem.kept]) ** 2
        # Gaussian noise gives 2. More means peaks too sharp for the profile, which poles would then fit.
        if np.mean(np.mean(whitened**2, axis=1) / (np.mean(whitened, axis=1) ** 2 + 1e-300)) > 2.3:
            return None
        found = found if again else _grown(found, task)
    found = _with_entry_scales(found, task)
    return found if is_even_noise(found.solution) else None


def _with_entry_scales(found: Found, task: Task) -> Found:
    change = weighting.entry_scales(found.solution.residuals[:, found.solution.problem.kept])
    if (change == 1).all():
        return found
    weights = replace(found.weighting, entry_scale=found.weighting.entry_scale * change)
    return _grown(_carried_over(found, weights, task), task)


def _is_beyond_doubt(task: Task, found: Found) -> bool:
    """Whether the other kind of noise need not be tried."""
    kept = found.solution.problem.kept
    error = np.abs(task.values - found.fitted)[:, kept]
    size = weighting.magnitude(task.values)[:, kept]
    relative = error / size
    if found.solution.variance == 1:
        return bool(relative.max() < 1e-7)
    # Where the values are mostly noise, any noise looks relative.
    drowned = found.weighting.kind == "relative" and np.mean(relative > 0.2) > 0.05
    gain = weighting.deviance(error, np.ones_like(size)) - weighting.deviance(error, size**2)
    lead = gain / 2 / kept.mean()  # of relative noise, in log likelihood over the whole sweep
    return (
        len(task.s) >= _TELLING and not drowned and bool((lead if found.weighting.kind == "relative" else -lead) > 20)
    )


def _score_across_weightings(found: Found) -> float:
    problem, scales = found.solution.problem, found.weighting.entry_scale
    levels = (problem.level * scales)[problem.values.any(axis=1)]
    price = 6 * (len(np.unique(scales)) - 1) + _FLOOR_PRICE * (found.weighting.knee > 0)
    return found.solution.score + 4 * float(np.log(levels).sum()) + price


def _neglects(task: Task, absolute: Found, relative: Found) -> bool:
    """Whether the absolute fit loses far more, beside the response's envelope, than the other does outright."""
    errors = np.array([np.abs(task.values - fit.solution.fitted) for fit in (absolute, relative)])
    errors *= absolute.solution.problem.kept & relative.solution.problem.kept
    outright, beside = (np.linalg.norm(e, axis=(1, 2)) for e in (errors, errors / weighting.envelope(task.values)))
    # Log sweeps are read on log axes, where it is the relative error that shows.
    lead = 0.9 if is_logarithmic(absolute.solution.problem.omega) else 1.35
    return bool(beside[0] / beside[1] > lead * outright[1] / outright[0])


def _carried_over(found: Found, weights: Weighting, task: Task) -> Found:
    solution = reweighed(found.solution, weights, task, found.weighting)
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
        solution = refine(reweighed(solution, weights, task), 2)
    return Found(solution, weights)
