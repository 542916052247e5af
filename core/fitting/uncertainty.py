"""How the noise carries over into the coefficients, the poles and the response, to first order."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Complex, Real, blocks
from loewner.core.fitting.projection import Solution
from loewner.core.fitting.refine import column_scale, jacobian
from loewner.core.fitting.terms import Terms


@dataclass(frozen=True)
class Uncertainty:
    """Square roots F of covariances F Fᵀ, for noise at the problem's stated level.

    `entries` has, per entry, a row for each coefficient, each squared term and the delay. `poles` has a
    row for each of the terms' parameters.
    """

    terms: Terms
    coefficients: Real
    entries: Real
    poles: Real

    @classmethod
    def of(cls, solution: Solution) -> "Uncertainty":
        terms, (groups, each, _) = solution.terms, solution.problem.weighted.shape
        size, order, known = terms.size, terms.order, terms.size + terms.order
        poles = np.zeros((0, 0))
        if order or terms.delay_is_free:
            J = jacobian(solution)[0]
            scale = column_scale(J)
            _, sizes, Vt = np.linalg.svd(J / scale)
            poles = Vt.T / np.maximum(sizes, 1e-13) / scale[:, None] * J.any(axis=0, keepdims=True).T

        coefficients = solution.coefficients.reshape(groups, each, size)
        squares = terms.pole_jacobian(coefficients, np.eye(order)) @ poles[:order]
        coupling = solution.R[:, None, :size, size:known] @ squares
        F = np.zeros((groups, each, known + 1, size + len(poles)))
        if terms.delay_is_free:
            coupling += solution.R[:, :size, known:-each].mT[..., None] * poles[-1]
            F[..., -1, size:] = poles[-1]
        F[..., :size, :size] = solution.inverse[:, None]
        F[..., :size, size:] = -solution.inverse[:, None] @ coupling
        F[..., size:known, size:] = squares
        return cls(terms, solution.coefficients, F.reshape(groups * each, *F.shape[2:]), poles)

    def variance(self, s: Complex) -> tuple[Real, Real]:
        """Of the response's error e, per entry and point: E|e|², and |E e²|, which is 0 for round errors."""
        total, uneven = np.empty((2, len(self.entries), len(s)))
        for run in blocks(len(s), self.entries.shape[1], 2**16):
            basis = self.terms.basis(s[run], derivatives=True)
            for k, F in enumerate(self.entries):
                error = (F[:-1].T @ basis.view(float)).view(complex)
                if self.terms.delay_is_free:
                    error -= F[-1][:, None] * (s[run] * (self.coefficients[k] @ basis[: self.terms.size]))
                total[k, run] = np.sum(error.real**2 + error.imag**2, axis=0)
                uneven[k, run] = np.abs(np.sum(error * error, axis=0))
        delayed = np.exp(-2 * s.real * self.terms.delay)
        return total * delayed, uneven * delayed
