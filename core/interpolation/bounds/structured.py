"""G⁻¹ in O(n²) a point, from G(s) = (L + v hᵀ) diag(gamma − s), with h = 1/(gamma − s), and one inverse.

That is the inverse of M = L + v h0ᵀ, where h0 is h at a base point: 0, for infinity, unless a pole is out there.
With c = M⁻¹v, d = 1 + c·(h − h0) and y = M⁻ᵀ(h − h0) / d, Sherman and Morrison give G⁻¹ = diag(h) (M⁻¹ − c yᵀ).
Up to a diagonal similarity, K is then a fixed matrix plus p qᵀ.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import zgetrf, zgetrs

from loewner.core.arrays import EPS, Complex, Index, Real
from loewner.core.interpolation.bounds.lanczos import largest_singular_values
from loewner.core.interpolation.bounds.resolvent import Norms, Sensitivity
from loewner.core.interpolation.pencil import Pencil
from loewner.core.noise.kinds import NoiseKind, noise_scale
from loewner.core.systems.model import equilibrate

# Cancellation, and the relative error that may go with it. With little of it, dense algebra would do no better.
_ACCURATE = (np.inf, 1e-9), (300, 1e-5), (30, 1e-3)


@dataclass(frozen=True)
class Factors:
    """The parts that do not depend on s. Not finite when M is singular."""

    pencil: Pencil
    h0: Complex
    inverse: Complex
    c: Complex
    p: Complex
    fixed: Complex
    condition: float  # of M, equilibrated
    lu: tuple[Complex, Index, Real, Real]  # the factors, their pivots, and the row and column scales

    @classmethod
    def of(cls, pencil: Pencil, base: complex | None = None) -> "Factors":
        h0 = np.zeros(pencil.n) if base is None else 1 / (pencil.gamma - base)
        M, cauchy = pencil.L + pencil.v[:, None] * h0, pencil.cauchy - h0
        rows, columns = equilibrate(np.abs(M))
        M, sides = rows * M * columns, np.column_stack([np.eye(pencil.n), rows * pencil.v[:, None]])
        lu, pivots, _ = zgetrf(M)
        solved = zgetrs(lu, pivots, sides)[0]
        inverse, c = columns.T * solved[:, :-1] * rows.T, columns[0] * solved[:, -1]
        right = np.hstack([inverse, inverse @ pencil.cauchy])
        p = np.concatenate([1 + cauchy @ c, -c])
        condition = float(np.linalg.norm(M) * np.linalg.norm(solved[:, :-1]))
        fixed = np.vstack([-cauchy @ right, right])
        return cls(pencil, h0, inverse, c, p, fixed, condition, (lu, pivots, rows, columns))

    def divide(self, x: Complex) -> Complex:
        """x M⁻¹ for each row x. A solve is backward stable, where a product with the inverse is not."""
        lu, pivots, rows, columns = self.lu
        return np.asarray(zgetrs(lu, pivots, (x * columns).T, trans=1)[0].T * rows.T)


class Structured:
    def __init__(self, factors: Factors, s: Complex) -> None:
        self.factors, self.s = factors, s
        pencil, c = factors.pencil, factors.c
        self.h = 1 / (pencil.gamma - s[:, None])
        self.d = 1 + (self.h - factors.h0) @ c
        self.y = factors.divide(self.h - factors.h0) / self.d[:, None]
        response = self.h @ (c * pencil.w) / self.d
        self.response: Complex = np.where(self._accurate(), response, np.nan)

    def _accurate(self) -> Real:
        """The rank-one update cancels when s is near a gamma, or M is nearer to singular than G is."""
        inverse, c = self.factors.inverse, self.factors.c
        probe = np.exp(1j * np.arange(len(c))[:, None] ** 2 * np.array([1.0, 2.0]))
        whole = self.h[:, :, None] * (inverse @ probe)
        rest = whole - (self.h * c)[:, :, None] * (self.y @ probe)[:, None, :]
        growth = np.linalg.norm(whole, axis=(1, 2)) / np.linalg.norm(rest, axis=(1, 2))
        error = growth * self.factors.condition * EPS
        return np.asarray(np.any([(growth < most) & (error < allowed) for most, allowed in _ACCURATE], axis=0))

    def norms(self, noise: NoiseKind) -> Norms:
        pencil, inverse, c = self.factors.pencil, self.factors.inverse, self.factors.c
        L, v, n = pencil.L, pencil.v, pencil.n
        L_bar, inverse_bar = L.conj(), inverse.conj()
        gap = pencil.gamma - self.s[:, None]

        def gram_of_G(x: Complex, gap: Complex, gap_bar: Complex) -> Complex:
            image = (gap * x) @ L.T + x.sum(axis=1)[:, None] * v
            return np.asarray(gap_bar * (image @ L_bar) + (image @ v.conj())[:, None])

        def gram_of_inverse(x: Complex, h2: Real, y_bar: Complex) -> Complex:
            image = h2 * (x @ inverse.T - np.vecdot(y_bar, x)[:, None] * c)
            return np.asarray(image @ inverse_bar - (image @ c.conj())[:, None] * y_bar)

        def scaled_cauchy(scales: Real, gram: Complex) -> Real:
            if real := not gram.imag.any():  # as it is when the samples are on the imaginary axis
                gram = gram.real.copy()
            return largest_singular_values(lambda x, d: d * ((d * x) @ gram), [scales], n, real)

        cauchy = pencil.cauchy
        F_E = scaled_cauchy(noise_scale(v, noise) * np.abs(self.s[:, None] - pencil.mu), cauchy @ cauchy.conj().T)
        F_A = scaled_cauchy(noise_scale(pencil.w, noise) * np.abs(gap), cauchy.conj().T @ cauchy)
        return Norms(
            largest_singular_values(gram_of_G, [gap, gap.conj()], n),
            largest_singular_values(gram_of_inverse, [np.abs(self.h) ** 2 + 0j, self.y.conj()], n),
            F_E + F_A,
            np.linalg.norm(self.h * c, axis=1) / np.abs(self.d),
        )

    def sensitivity(self, points: Index) -> Sensitivity:
        factors, pencil = self.factors, self.factors.pencil
        h, y = self.h[points], self.y[points]
        u = factors.divide(h * (pencil.w - self.response[points, None]) + factors.h0 * self.response[points, None])
        a = np.hstack([u, u @ pencil.cauchy - h])
        q = np.hstack([y, y @ pencil.cauchy])
        K, entries = np.empty((len(q), *factors.fixed.shape)), np.empty_like(factors.fixed)
        for k, row in enumerate(q):  # one at a time, to stay in the cache
            np.multiply(factors.p[:, None], row, out=entries)
            entries += factors.fixed
            np.abs(entries, out=K[k])
        return Sensitivity(np.abs(a), np.abs(factors.p / self.d[points, None]), K)
