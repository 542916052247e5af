"""Adding poles where the residual is largest, for as long as they pay."""

import numpy as np

from loewner.core.arrays import Complex
from loewner.core.fitting.outliers import review_outliers
from loewner.core.fitting.projection import Solution, project
from loewner.core.fitting.refine import refine
from loewner.core.fitting.relocate import relocate
from loewner.core.fitting.terms import Terms

_GROWTH = 0.4  # of the order, added in one step at most
_NEAR = 1.3  # times the noise's misfit, or its inverse: there, each pair must pay in full
_OVERSTATED = 0.25  # of the noise's misfit: the noise is then judged again, before any more poles
_FAR_OFF = 0.1  # a weighted relative error at which a fit may gain little for several steps, and then much at once
_PATIENCE = 3  # steps without gain, when far off
_RELOCATIONS = 4
_WORTH_A_MOVE = 0.1  # of the misfit, that a relocation must remove to earn another. At 1, multiports stall


def grow(solution: Solution, most: int, rough: bool = False) -> Solution:
    """The best-scoring fit met while adding poles, up to order `most`. A `rough` one ends near the noise."""
    problem, best, failures = solution.problem, solution, 0.0
    signal = float(np.sum(np.abs(problem.weighted) ** 2))
    while (room := most - solution.terms.order) > 0 and not is_done(best) and not problem.effort.spent:
        near = 1 / _NEAR < best.excess < _NEAR
        if rough and best.excess < _NEAR and _needed(best, 0.25):
            break
        # Spend about half of what there is to gain.
        affordable = problem.count * max(abs(np.log(best.excess)) - 0.1, 0) / (2 * solution.pole_price)
        count = 2 + 2 * int(min(_GROWTH * solution.terms.order, affordable) / 2)
        before, solution = solution, add_poles(review_outliers(solution), min(count, room))
        if solution.score < best.score:
            best, failures = solution, 0
            continue
        # A step that earns half of its price may be on the way to more.
        earned = before.score - solution.score > (0 if near else -0.5 * count * solution.pole_price)
        failures += 0.5 if earned else 1
        far_off = best.misfit > _FAR_OFF**2 * signal and not near and (needed := _needed(best))
        if failures >= (_PATIENCE if far_off else 1) and not (far_off and solution.terms.order < needed < most):
            break
    return best


def extended(solution: Solution, most: int) -> Solution:
    """With one more real pole, if that pays. Growth goes by pairs."""
    if solution.terms.order >= most or is_done(solution):
        return solution
    return min(solution, add_poles(solution, 1), key=lambda rival: rival.score)


def _needed(solution: Solution, coherence: float = 0.5) -> float:
    """The order at which the residual's phase can be followed: a pole turns it by π. 0 if it is noise."""
    z = solution.residuals * solution.problem.kept
    turns = np.sum(z[:, :-1] * z[:, 1:].conj(), axis=0)
    if not np.abs(turns.sum()) > coherence * np.vdot(z, z).real:
        return 0.0
    return solution.terms.order + max(1.1 * float(np.angle(turns).sum()) / np.pi, 1.0)


def is_done(solution: Solution) -> bool:
    """Whether the fit is exact, or closer than its noise level says that it can be."""
    least = solution.freedom * solution.problem.least
    return solution.excess < _OVERSTATED or solution.misfit < 0.5 * least or solution.is_exact


def add_poles(solution: Solution, count: int) -> Solution:
    pairs = likely_pairs(solution, (count + 1) // 2)
    # Not at a sample's own modulus, where a sample on the real axis would meet it.
    return settle(solution, solution.terms.adding(np.append(pairs[: count // 2], -0.9873 * pairs[count // 2 :].imag)))


def settle(solution: Solution, terms: Terms, steps: int = 3, goal: float = np.inf) -> Solution:
    """The fit that `terms` lead to: relocation for as long as it helps much, then a descent."""
    problem = solution.problem
    best = project(problem, terms, solution.variance)
    terms = relocate(problem, terms)  # the first move often overshoots, and the second mends it
    for _ in range(_RELOCATIONS):
        terms = relocate(problem, terms)
        trial = project(problem, terms, best.variance)
        gain = best.deviance - trial.deviance
        best = trial if gain > 0 else best
        if not gain > _WORTH_A_MOVE * problem.count:
            break
    return refine(best, steps, enough=2.0, goal=goal)


def likely_pairs(solution: Solution, count: int) -> Complex:
    """Resonances over the runs of samples whose residuals add up to most, one to a run."""
    problem = solution.problem
    omega, sums = np.abs(problem.s), np.zeros((problem.entries, len(problem.s) + 1), complex)
    np.cumsum(solution.residuals * problem.kept, axis=1, out=sums[:, 1:])
    lengths = np.minimum(2 << np.arange(int(np.log2(len(omega)))), len(omega))
    starts = [np.arange(0, len(omega) - n + 1, max(1, n // 4)) for n in lengths]
    first, length = np.concatenate(starts), np.repeat(lengths, [len(start) for start in starts])
    last, totals = first + length - 1, sums[:, first + length] - sums[:, first]
    gain, runs = np.vecdot(totals.T, totals.T).real / length, []
    for _ in range(count):
        runs.append(run := int(np.argmax(gain)))
        gain[(first <= last[run]) & (last >= first[run])] *= 0.01
    a, b = first[runs], last[runs]
    centre = np.maximum((omega[(a + b) // 2] + omega[(a + b + 1) // 2]) / 2, problem.lowest)
    width = np.minimum(np.maximum(np.abs(omega[b] - omega[a]), problem.gap(centre)) / 2, centre)
    return np.asarray(-width * (1 + 1e-3 * np.arange(count)) + 1j * centre)  # no two alike
