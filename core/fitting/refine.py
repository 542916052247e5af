"""Levenberg–Marquardt on the poles and the delay, with the coefficients projected out."""

from dataclasses import replace

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.projection import Solution, narrowness, project, triangular_factor
from loewner.core.fitting.terms import Terms

FARTHEST = 1e4  # times the highest frequency
_FIRST_DAMPING = 1e-6
_RETRIES = 6
_LARGE_GAIN = 0.3  # per datum: a step that cuts the misfit by a quarter is not counted
_FREE_STEPS = 12  # at most
_SLIGHT = 1.0  # of a pole's surcharge: where the misfit is not noise, smaller gains mean nothing


def refine(solution: Solution, steps: int, enough: float = 0.5, goal: float = np.inf) -> Solution:
    """Take at most `steps` steps, and stop once one gains less than `enough` in deviance.

    Stop too when the score is not on course to get under `goal`.
    """
    if not solution.terms.order and not solution.terms.delay_is_free:
        return solution
    damping = solution.terms.damping or _FIRST_DAMPING
    for _ in range(steps + _FREE_STEPS):
        J, residual = jacobian(solution)
        scale, least = column_scale(J), max(enough, _SLIGHT * solution.surcharge)
        if residual @ residual < least * solution.variance:
            break
        U, sizes, Vt = np.linalg.svd(J / scale)
        along = U.T @ residual
        for _ in range(_RETRIES):
            reached = sizes**2 / (sizes**2 + damping)
            if np.sum(along**2 * reached * (2 - reached)) < 0.2 * least * solution.variance and damping > 1e-7:
                if damping > _FIRST_DAMPING:
                    return solution
                damping = 1e-10
            step = Vt.T @ (along * sizes / (sizes**2 + damping)) / scale
            trial = project(solution.problem, replace(moved(solution, step), damping=damping / 5), solution.variance)
            if trial.deviance < solution.deviance:
                break
            damping = max(30 * damping, 1e-9)
        else:
            break
        gain, solution, damping = solution.deviance - trial.deviance, trial, max(damping / 10, 1e-22)
        if gain > _LARGE_GAIN * solution.problem.count:
            continue
        steps -= 1
        if gain < least or not steps or solution.plain_score - 2 * steps * gain > goal:
            break
    return solution


def jacobian(solution: Solution) -> tuple[Real, Real]:
    """A square matrix and a vector with the normal equations of Kaufman's Jacobian and the residual."""
    terms, problem = solution.terms, solution.problem
    size, known, (groups, each, _) = terms.size, terms.known, problem.weighted.shape
    R, count = solution.R[:, size:known], terms.order + terms.delay_is_free
    columns = terms.jacobian(solution.coefficients.reshape(groups, each, size), R[:, None, :, size:known])
    main = np.concatenate([columns, R[:, :, known:].mT[..., None]], axis=-1).reshape(-1, count + 1)

    pairs, (prior, slope) = np.arange(len(terms.pairs)), narrowness(problem, terms)
    extra = np.zeros((len(pairs), count + 1))
    extra[pairs, pairs], extra[pairs, -1] = np.sqrt(solution.variance) * np.array([slope, -prior])
    square = triangular_factor(np.vstack([main, extra]).T.copy())
    square[:, 2 * len(pairs) + np.flatnonzero(terms.reals == 0)] = 0
    return square[:-1, :-1], square[:-1, -1]


def column_scale(J: Real) -> Real:
    lengths = np.linalg.norm(J, axis=0)
    return np.where(lengths > 0, lengths, 1.0)


def moved(solution: Solution, step: Real) -> Terms:
    terms, problem, m = solution.terms, solution.problem, len(solution.terms.pairs)
    poles = terms.poles
    change = np.concatenate([step[:m] + 1j * step[m : 2 * m], step[2 * m : terms.order]])
    change *= np.minimum(1, 3 * np.abs(poles) / np.maximum(np.abs(change), 1e-300))
    real = poles.real + change.real
    if problem.stable:  # towards the axis the step is taken in the logarithm, and so never crosses
        shrink = np.clip(change.real / np.minimum(poles.real, -1e-300), -4, 0)
        real = np.where(change.real > 0, poles.real * np.exp(shrink), real)
    poles_after = real + 1j * np.abs(poles.imag + change.imag)
    poles_after = np.where(poles == 0, 0, confine(problem, poles_after))
    delay = terms.delay + step[-1] if terms.delay_is_free else terms.delay
    if delay < 0 <= terms.delay:  # a negative delay can mimic any fault of causality, so it is only tried on purpose
        delay = 0.0
    return replace(terms, pairs=poles_after[:m], reals=poles_after[m:].real, delay=delay)


def confine(problem: Problem, poles: Complex) -> Complex:
    """Keep poles off the imaginary axis, from running off to infinity, and stable if that is asked."""
    least = 1e-15 * np.maximum(np.abs(poles), problem.lowest)
    side = -1.0 if problem.stable else poles.real
    poles = np.copysign(np.maximum(np.abs(poles.real), least), side) + 1j * poles.imag
    return np.asarray(poles * np.minimum(1, FARTHEST / np.abs(poles)))
