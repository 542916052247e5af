"""Adding poles where the residual is largest."""

import numpy as np

from loewner.core.arrays import Complex
from loewner.core.fitting.outliers import review_outliers
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.projection import Solution, project
from loewner.core.fitting.refine import refine
from loewner.core.fitting.relocate import relocate
from loewner.core.fitting.residuals import held_out_score, is_noise
from loewner.core.fitting.terms import Terms


def without_poles(problem: Problem, terms: Terms) -> Solution:
    """Where a search starts: all of the data still counts as misfit."""
    return project(problem, terms, max(1.0, float(np.mean(np.abs(problem.weighted) ** 2))))


def grow(solution: Solution, most: int, patience: int = 2) -> Solution:
    """The best-scoring fit met while adding poles, up to order `most`."""
    best, failures = solution, 0
    while solution.terms.order < most and not solution.problem.effort.spent:
        noise = is_noise(best)
        # A fit that is still far off may gain little for several steps, and then much at once.
        far_off = best.misfit > 0.01 * np.sum(np.abs(best.problem.weighted) ** 2) and not noise
        if failures >= patience + 3 * far_off or best.misfit < 0.5 * best.freedom:
            break
        pairs = 1 if noise else 1 + solution.terms.order // 10
        solution = add_poles(review_outliers(solution), min(2 * pairs, most - solution.terms.order))
        failures = 0 if is_better(solution, best) else failures + 1
        best = best if failures else solution
    return best


def is_better(trial: Solution, best: Solution, margin: float = 0.1) -> bool:
    """By the score, which assumes ample data with independent noise; otherwise by held-out samples."""
    by_score = trial.score < best.score - margin
    ample = best.freedom > 20 * best.problem.live + 3 * best.parameters
    if trial.misfit < 0.1 * best.misfit or (is_noise(best) and (ample or not by_score)):
        return by_score
    if is_noise(best) and trial.parameters <= best.parameters:
        return by_score
    return held_out_score(trial) < held_out_score(best) - margin


def add_poles(solution: Solution, count: int, steps: int = 3) -> Solution:
    terms = solution.terms.adding(_likely_pairs(solution, count // 2))
    if count % 2:
        # Not at a sample's own modulus, where a sample on the real axis would meet it.
        terms = terms.adding([-0.9873 * _likely_pairs(solution, 1)[0].imag])
    return settle(solution, terms, steps)


def settle(solution: Solution, terms: Terms, steps: int = 3, goal: float = np.inf) -> Solution:
    """The fit that `terms` lead to: relocation for as long as it helps, then a descent."""
    problem = solution.problem
    best = project(problem, terms, solution.variance)
    for attempt in range(6):
        terms = relocate(problem, terms)
        if attempt == 0:  # the first move often overshoots, and the second mends it
            terms = relocate(problem, terms)
        trial = project(problem, terms, best.variance)
        gain = best.deviance - trial.deviance
        best = trial if gain > 0 else best
        if not gain > 0.5 * problem.count:
            break
    return refine(best, steps, enough=2.0, goal=goal)


def _likely_pairs(solution: Solution, count: int) -> Complex:
    """Resonances over the runs of samples whose residuals add up to most, one to a run."""
    problem = solution.problem
    z, omega = solution.residuals * problem.kept, np.abs(problem.s)
    sums = np.pad(np.cumsum(z, axis=1), ((0, 0), (1, 0)))
    lengths = np.unique(np.minimum(2 ** np.arange(1, np.log2(len(omega)) + 1).astype(int), len(omega)))
    runs = [(np.arange(0, len(omega) - n + 1, max(1, n // 4)), n) for n in lengths]
    first = np.concatenate([start for start, _ in runs])
    last = np.concatenate([start + n - 1 for start, n in runs])
    gain = np.sum(np.abs(sums[:, last + 1] - sums[:, first]) ** 2, axis=0) / (last - first + 1)
    lowest, poles = problem.omega[problem.omega > 0][0], []
    for k in range(count):
        run = int(np.argmax(gain))
        a, b = first[run], last[run]
        centre = max((omega[(a + b) // 2] + omega[(a + b + 1) // 2]) / 2, lowest) * (1 + 1e-3 * k)
        width = min(max(abs(omega[b] - omega[a]), float(problem.gap(np.array(centre)))) / 2, centre)
        poles.append(-width + 1j * centre)
        gain[(first <= b) & (last >= a)] *= 0.01
    return np.array(poles, complex)
