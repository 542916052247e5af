"""Levenberg–Marquardt on the poles and the delay, with the coefficients projected out."""

from dataclasses import replace

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.projection import Solution, narrowness, project, triangular_factor
from loewner.core.fitting.terms import Terms

FARTHEST = 1e4  # times the highest frequency


def refine(solution: Solution, steps: int, enough: float = 0.5, goal: float = np.inf) -> Solution:
    """Take at most `steps` steps, and stop once one gains less than `enough` in deviance.

    Stop too when the score is not on course to get under `goal`.
    """
    if not solution.terms.order and not solution.terms.delay_is_free:
        return solution
    damping = 1e-6
    for _ in range(steps + 12):
        J, residual = jacobian(solution)
        scale = column_scale(J)
        U, sizes, Vt = np.linalg.svd(J / scale)
        along = U.T @ residual
        for _ in range(6):
            reached = sizes**2 / (sizes**2 + damping)
            if np.sum(along**2 * reached * (2 - reached)) < 0.2 * enough * solution.variance and damping > 1e-7:
                if damping > 1e-6 or along @ along < enough * solution.variance:
                    return solution
                damping = 1e-10
            step = Vt.T @ (along * sizes / (sizes**2 + damping)) / scale
            trial = project(solution.problem, moved(solution, step), solution.variance)
            if trial.deviance < solution.deviance:
                break
            damping = max(30 * damping, 1e-9)
        else:
            return solution
        gain, solution, damping = solution.deviance - trial.deviance, trial, max(damping / 30, 1e-22)
        steps -= gain < 0.3 * solution.problem.count  # steps that cut the error by a large share are free
        if gain < enough or not steps or solution.score - 2 * steps * gain > goal:
            break
    return solution


def jacobian(solution: Solution) -> tuple[Real, Real]:
    """A square matrix and a vector with the normal equations of Kaufman's Jacobian and the residual."""
    terms, problem = solution.terms, solution.problem
    size, order, (groups, each, _) = terms.size, terms.order, problem.weighted.shape
    known, count = size + order, order + terms.delay_is_free
    R, coefficients = solution.R, solution.coefficients.reshape(groups, each, size)

    parts = [terms.pole_jacobian(coefficients, R[:, None, size:known, size:known])]
    if terms.delay_is_free:
        parts.append(R[:, size:known, known:-each].mT[..., None])
    parts.append(R[:, size:known, -each:].mT[..., None])
    main = np.concatenate(parts, axis=-1).reshape(-1, count + 1)

    pairs = np.arange(len(terms.pairs))
    extra = np.zeros((len(pairs) + 1, count + 1))
    prior, slope = narrowness(problem, terms)
    extra[pairs, pairs], extra[pairs, -1] = np.sqrt(solution.variance) * np.array([slope, -prior])
    if terms.delay_is_free:
        a, b = R[:, known:, known:-each], R[:, known:, -each:]
        length = np.linalg.norm(a) or 1.0
        extra[-1, -2:] = length, np.sum(a * b) / length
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
    delay = max(0.0, terms.delay + step[-1]) if terms.delay_is_free else terms.delay
    return replace(terms, pairs=poles_after[:m], reals=poles_after[m:].real, delay=delay)


def confine(problem: Problem, poles: Complex) -> Complex:
    """Keep poles off the imaginary axis, from running off to infinity, and stable if that is asked."""
    least = 1e-15 * np.maximum(np.abs(poles), problem.omega[problem.omega > 0][0])
    side = -1.0 if problem.stable else poles.real
    poles = np.copysign(np.maximum(np.abs(poles.real), least), side) + 1j * poles.imag
    return np.asarray(poles * np.minimum(1, FARTHEST / np.abs(poles)))
