"""Relaxed pole relocation (vector fitting). It makes the long moves that a descent cannot."""

import numpy as np

from loewner.core.arrays import Complex, Real, blocks
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.projection import triangular_factor
from loewner.core.fitting.refine import column_scale, confine
from loewner.core.fitting.terms import Terms
from loewner.core.grid import spread

_MOST_ENTRIES = 4  # each costs a factorisation, and the descent that follows sees them all


def relocate(problem: Problem, terms: Terms) -> Terms:
    """Move the poles to the zeros of the function f that makes f·H fit best on the present poles."""
    order, size = terms.order, terms.size
    if not order:
        return terms
    width = size + order + 1
    weights, values = _representatives(problem)
    R, mean = np.zeros((len(values), 0, width)), np.zeros(order + 1)
    for run in blocks(len(problem.s), 1, max(1024, 4 * width)):
        s = problem.s[run]
        basis = terms.basis(s)
        mean += np.append(basis[:order].real.sum(axis=1), len(s)) / len(problem.s)
        factors = []
        for k, y in enumerate(values[:, run] * np.exp(s * terms.delay)):
            rows = np.empty((width, 2 * len(s) + R.shape[1]))
            data = rows[:, : 2 * len(s)].view(complex)
            np.multiply(basis, weights[k, run], out=data[:size])
            np.multiply(basis[:order], y, out=data[size:-1])
            data[-1] = y
            rows[:, 2 * len(s) :] = R[k].T
            factors.append(triangular_factor(rows))
        R = np.array(factors)
        problem.effort.left -= len(values) * 2 * len(s) * width * (2 * width + 60)

    # Minimise over f with a mean of 1. The slight pull towards f = 1 holds the poles that the data does not.
    scale = column_scale(R[:, :, size:].reshape(-1, order + 1))
    stacked = np.vstack([R[:, size:, size:].reshape(-1, order + 1) / scale, 1e-14 * np.eye(order + 1)])
    square = triangular_factor(stacked.T.copy())
    f = np.linalg.solve(square, np.linalg.solve(square.T, mean / scale)) / scale
    f /= f @ mean
    zeros = _zeros(terms, f[:-1] / np.copysign(max(abs(f[-1]), 1e-8), f[-1]))
    return terms.with_poles(confine(problem, zeros)) if np.isfinite(zeros).all() else terms


def _representatives(problem: Problem) -> tuple[Real, Complex]:
    """Weights and weighted values of a few entries, or mixtures of entries, that show all the poles."""
    weighted = problem.weighted.reshape(problem.entries, -1)
    if len(problem.weights) > 1:
        chosen = spread(problem.entries, _MOST_ENTRIES)
        return problem.weights[chosen], weighted[chosen]
    if problem.entries > _MOST_ENTRIES:
        flat = np.ascontiguousarray(weighted).view(float)
        weighted = np.linalg.eigh(flat @ flat.T).eigenvectors[:, -_MOST_ENTRIES:].T @ weighted
    return np.broadcast_to(problem.weights, weighted.shape), weighted


def _zeros(terms: Terms, c: Real) -> Complex:
    m = len(terms.pairs)
    k = np.arange(m)
    A = np.diag(np.concatenate([terms.pairs.real, terms.pairs.real, terms.reals]))
    A[k, m + k], A[m + k, k] = terms.pairs.imag, -terms.pairs.imag
    A -= np.outer(np.repeat([2.0, 0.0, 1.0], [m, m, len(terms.reals)]), c)
    return np.linalg.eigvals(A) + 0j if np.isfinite(A).all() else np.full(1, np.nan)
