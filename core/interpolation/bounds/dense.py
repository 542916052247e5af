"""G⁻¹ by dense algebra, O(n³) a point: the fallback, and the oracle for the structured version."""

import numpy as np

from loewner.core.arrays import Complex, Index, Real
from loewner.core.interpolation.bounds.resolvent import Norms, Sensitivity
from loewner.core.interpolation.pencil import Pencil
from loewner.core.noise.kinds import NoiseKind, noise_scale
from loewner.core.systems.model import equilibrate, solve_each


class Dense:
    def __init__(self, pencil: Pencil, s: Complex) -> None:
        self.pencil = pencil
        self.P = (s[:, None] - pencil.mu)[:, :, None] * pencil.cauchy
        self.Q = (pencil.gamma - s[:, None])[:, None, :] * pencil.cauchy
        self.G = pencil.v[:, None] * self.P + self.Q * pencil.w
        rows, columns = equilibrate(np.abs(self.G))
        scaled = rows * self.G * columns
        self.inverse = columns.mT * solve_each(scaled, np.eye(pencil.n)) * rows.mT
        # Solves of their own are backward stable, where products with the inverse are not.
        self.state = (columns.mT * solve_each(scaled, rows * pencil.v[:, None]))[:, :, 0]
        self.costate = (rows * solve_each(scaled.mT, columns.mT * pencil.w[:, None]))[:, :, 0]
        self.response: Complex = self.state @ pencil.w

    def norms(self, noise: NoiseKind) -> Norms:
        F_E = noise_scale(self.pencil.v, noise)[:, None] * self.P
        F_A = self.Q * noise_scale(self.pencil.w, noise)
        f = _norm(F_E) + _norm(F_A)
        return Norms(_norm(self.G), _norm(self.inverse), f, np.linalg.norm(self.state, axis=1))

    def a(self) -> Complex:
        return np.concatenate([self.costate, np.matvec(self.Q.mT, self.costate) - 1], axis=1)

    def b(self) -> Complex:
        return np.concatenate([1 - np.matvec(self.P, self.state), -self.state], axis=1)

    def sensitivity(self, points: Index) -> Sensitivity:
        inverse_U = np.concatenate([self.inverse[points], self.inverse[points] @ self.Q[points]], axis=2)
        K = np.concatenate([self.P[points] @ inverse_U, inverse_U], axis=1)
        return Sensitivity(np.abs(self.a()[points]), np.abs(self.b()[points]), np.abs(K))


def _norm(matrices: Complex) -> Real:
    result = np.full(len(matrices), np.nan)
    finite = np.isfinite(matrices).all(axis=(1, 2))
    result[finite] = np.linalg.svdvals(matrices[finite])[:, 0]
    return result
