"""From samples to the fit that they support. Every choice between fits is made by one score."""

from dataclasses import replace

import numpy as np

from loewner.core.arrays import Real, rms
from loewner.core.fitting.compression import compressed
from loewner.core.fitting.delay import common_delay, delay_for_poles, delayed_start, group_delays
from loewner.core.fitting.growth import extended, grow, likely_pairs
from loewner.core.fitting.misfit import USABLE
from loewner.core.fitting.outliers import review_outliers, without_bursts
from loewner.core.fitting.problem import SMALL
from loewner.core.fitting.projection import Solution, project
from loewner.core.fitting.pruning import lift_slow_poles, prune
from loewner.core.fitting.refine import refine
from loewner.core.fitting.sizing import as_asked
from loewner.core.fitting.task import Task
from loewner.core.fitting.terms import Terms
from loewner.core.fitting.uncertainty import worth
from loewner.core.fitting.weighting import Found, looks_white, reweighed, unbent, weighed

_HEAT = 10  # the order at which a start with a delay must lead
_ROUNDS = 8  # exact data needs most, as its level falls by a few decades in each
_SLIGHT_GAIN = 0.2  # in score per datum, which is a tenth of the error: a round that gains less is the last
_ALIKE = 0.15  # the spread of the logarithms of the entries' weights that costs 5% in precision if they share one
_LOUD = 1.5  # times the quiet parts' noise. Over a misfit it takes 10, since the weights are then flatter anyway
_LOUD_OVER_MISFIT = 10.0
_BOLD_TRIES = 3
_FAINT = 10.0  # times its price: what a narrow pair can gain from a few samples of much louder noise


def search(task: Task, quick: bool = False) -> Found:
    """A `quick` search only shows whether the data can be fitted."""
    found = weighed(task, group_delays(task.s, task.values), Terms(slope=task.may_rise, delay=task.delay or 0.0))
    found = _rounds(found, _best_start(found, task), task, task.most)
    if quick:
        return found
    found = _with_faint_poles_as_noise(_with_loud_parts_fitted(found, task), task)
    if task.delay is None and (start := delay_for_poles(lightened(found), found.is_noise)):
        found = min(found, _rounds(found, start, task, found.solution.terms.order), key=lambda rival: rival.score)
    found = as_asked(_with_own_weights(found, task), task)
    if found.to_tolerance:
        return found
    steps = 12 if found.is_noise and found.solution.terms.order <= SMALL else 2
    return replace(found, solution=lift_slow_poles(refine(found.solution, steps, enough=0.05), found.is_noise))


def lightened(found: Found) -> Solution:
    """The same fit on compressed samples, which still show its poles and the likeliest next one."""
    solution = found.solution
    problem = compressed(solution.problem, np.append(solution.terms.poles, likely_pairs(solution, 1)), found.noise)
    return solution if problem is solution.problem else project(problem, solution.terms, solution.variance)


def _best_start(found: Found, task: Task) -> Solution:
    """Grown with the delay that the phase suggests, and without."""
    plain, heat = lightened(found), min(_HEAT, task.most)
    omega = plain.problem.omega
    if task.delay is not None or not heat or not (guess := common_delay(found.survey.delays, omega)):
        return plain
    if guess < 0 and not task.may_lead:
        return plain
    delayed, plain = grow(delayed_start(plain, guess, heat), heat, rough=True), grow(plain, heat, rough=True)
    # Pruning can take a delay out but not put one in. A negative one gets no such favour: any rising response has it.
    doubt = 2 * delayed.pole_price * np.sign(guess)
    if not common_delay(np.array([delayed.terms.delay]), omega) or plain.score < delayed.score - doubt:
        return plain
    delayed = grow(delayed, task.most, rough=True)
    # Without the delay it may take many poles to gain at all. Beside a fit at the noise level, that is no rival.
    plain = grow(plain, task.most if delayed.excess > 2 else min(task.most, delayed.terms.order + 4), rough=True)
    return plain if plain.score < delayed.score - doubt else delayed


def _rounds(found: Found, solution: Solution, task: Task, most: int) -> Found:
    """Grow, prune, and judge the noise again, until that gains little."""
    for turn in range(_ROUNDS):
        solution = grow(solution, most, rough=not turn)
        overstated = solution.excess < 0.5 and solution.variance > solution.problem.least and turn < _ROUNDS - 1
        if pruning := turn > 0 and not overstated:
            white = found.is_noise or looks_white(solution)
            solution = prune(without_bursts(solution) if white else solution, thorough=white)
            if white and solution.terms.order <= SMALL and (longer := extended(solution, most)) is not solution:
                solution = prune(longer, thorough=True)
        before, found = found, reweighed(found, review_outliers(_whole(solution, found)), task, shared=True)
        if pruning and before.score - found.score < _SLIGHT_GAIN * solution.problem.count:
            break
        solution = refine(lightened(found), 2, enough=2.0)
    return found


def _with_loud_parts_fitted(found: Found, task: Task) -> Found:
    """A stretch of the sweep counts as loud noise only if poles cannot explain it."""
    for _ in range(_BOLD_TRIES if task.sigma is None else 0):
        profile, order, problem = found.reported.profile, found.solution.terms.order, found.solution.problem
        loud = _LOUD if found.is_noise else _LOUD_OVER_MISFIT if order <= SMALL else np.inf
        if profile.max() < loud * np.quantile(profile, 0.25):
            break
        bold = unbent(found)
        bold = _rounds(bold, lightened(bold), task, min(task.most, 2 * order + _HEAT))
        added = max(bold.solution.parameters - found.solution.parameters, 0)
        gain = found.score - bold.score - problem.price * (1 + added / 2)  # dearer, since they were chosen to fit it
        found = bold if gain > 0 else found
        if gain < 0.05 * problem.count:
            break
    return found


def _with_faint_poles_as_noise(found: Found, task: Task) -> Found:
    """And the other way round: narrow poles may have taken the samples that would have shown a floor or a burst."""
    solution, pairs = found.solution, found.solution.terms.pairs
    if task.sigma is not None or not found.is_noise or solution.terms.order > SMALL:
        return found
    faint = worth(solution)[0][: len(pairs)] < _FAINT * 2 * solution.pole_price
    if not (modes := np.flatnonzero(faint & (np.abs(pairs.real) < solution.problem.gap(pairs.imag))).tolist()):
        return found
    every = replace(solution.problem, kept=np.ones(len(task.s), bool))
    rival = replace(found, solution=project(every, solution.terms.without(modes), solution.variance))
    for _ in range(2):
        rival = reweighed(rival, review_outliers(refine(rival.solution, 3)), task, shared=True)
    before, after = (rms(task.values - each.solution.fitted) for each in (found, rival))
    harmless = after < 2 * before + USABLE * rms(task.values)  # or the model has let go of a part of the sweep
    return rival if harmless and rival.score < found.score else found


def _with_own_weights(found: Found, task: Task) -> Found:
    """So far, to be quick, the entries shared the course of their weights."""
    if not found.is_noise or np.std(np.log(found.noise / _levels(found))) < _ALIKE:
        return found
    found = reweighed(found, found.solution, task, shared=False)
    thorough = found.solution.coefficients.size <= 6 * SMALL
    return reweighed(found, prune(refine(found.solution, 3), thorough), task, shared=False)


def _levels(found: Found) -> Real:
    return np.asarray(found.solution.problem.level * found.solution.problem.scale)


def _whole(solution: Solution, found: Found) -> Solution:
    """Back on all the samples."""
    light, problem = solution.problem, found.solution.problem
    if light.stands_for is None:
        return solution
    return project(replace(problem, kept=~np.isin(problem.s, light.s[~light.kept])), solution.terms, solution.variance)
