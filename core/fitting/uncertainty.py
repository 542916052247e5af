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

    `entries` has, per entry, a row for each row of the basis with its derivatives. `poles` has a
    row for each of the terms' parameters.
    """

    terms: Terms
    entries: Real
    poles: Real
    scale: Real  # of each entry

    @classmethod
    def of(cls, solution: Solution) -> "Uncertainty":
        terms, (groups, each, _) = solution.terms, solution.problem.weighted.shape
        size, order, known = terms.size, terms.order, terms.known
        poles = np.zeros((0, 0))
        if order or terms.delay_is_free:
            J = jacobian(solution)[0]
            scale = column_scale(J)
            _, sizes, Vt = np.linalg.svd(J / scale)
            poles = Vt.T / np.maximum(sizes, 1e-13) / scale[:, None] * J.any(axis=0, keepdims=True).T

        coefficients = solution.coefficients.reshape(groups, each, size)
        squares = terms.jacobian(coefficients, np.eye(known - size)) @ poles
        coupling = solution.R[:, None, :size, size:known] @ squares
        F = np.zeros((groups, each, known, size + len(poles)))
        F[..., :size, :size] = solution.inverse[:, None]
        F[..., :size, size:] = -solution.inverse[:, None] @ coupling
        F[..., size:known, size:] = squares
        return cls(terms, F.reshape(groups * each, *F.shape[2:]), poles, solution.problem.scale)

    def deviations(self, s: Complex, entry: int) -> Complex:
        """The entry's error is g @ this, with g real and standard normal. Shaped (draws, points)."""
        return self._deviations(self.terms.basis(s, derivatives=True), entry) * np.exp(-s * self.terms.delay)

    def variance(self, s: Complex) -> tuple[Real, Real]:
        """Of the response's error e, per entry and point: E|e|², and |E e²|, which is 0 for round errors."""
        total, uneven = np.empty((2, len(self.entries), len(s)))
        for run in blocks(len(s), self.entries.shape[1], 2**16):
            basis = self.terms.basis(s[run], derivatives=True)
            for k in range(len(self.entries)):
                error = self._deviations(basis, k)
                total[k, run] = np.vecdot(error.T, error.T).real
                uneven[k, run] = np.abs(np.einsum("ij,ij->j", error, error))
        delayed = np.exp(-2 * s.real * self.terms.delay)
        return total * delayed, uneven * delayed

    def _deviations(self, basis: Complex, entry: int) -> Complex:
        return np.asarray((self.scale[entry] * self.entries[entry].T @ basis.view(float)).view(complex))


def worth(solution: Solution) -> tuple[Real, float, float]:
    """Wald statistics for each mode, the constant and the slope: about the deviance lost without it."""
    terms, m = solution.terms, len(solution.terms.pairs)
    F, c = Uncertainty.of(solution).entries[:, : terms.size], solution.coefficients
    spread = np.sqrt(np.vecdot(F, F))
    t = c / spread
    rho = np.vecdot(F[:, :m], F[:, m : 2 * m]) / (spread[:, :m] * spread[:, m : 2 * m])
    pairs = t[:, :m] ** 2 + (t[:, m : 2 * m] - rho * t[:, :m]) ** 2 / np.maximum(1 - rho**2, 1e-12)
    wald = np.nan_to_num(np.append(pairs.sum(axis=0), np.sum(t[:, 2 * m :] ** 2, axis=0))) / solution.variance
    modes = len(terms.poles)
    return wald[:modes], float(wald[modes]) if terms.constant else 0.0, float(wald[-1]) if terms.slope else 0.0
