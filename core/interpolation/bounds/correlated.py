"""The sharp bound for samples whose noise is correlated, derived in docs/condensing.md, whose letters these are."""

from functools import cached_property

import numpy as np

from loewner.core.arrays import Complex, Real, blocks
from loewner.core.interpolation.bounds.gaussian import spread_from, spread_of
from loewner.core.interpolation.bounds.perron import neumann_excess, spectral_radius
from loewner.core.interpolation.pencil import Pencil

_BLAME_STEPS = 20  # of power iteration; only the largest entry of the Perron vectors matters


class Correlated:
    """The interpolant of `pencil`, whose n `poles` are given, when the noise in its values is F ξ.

    ξ is real and standard normal. Raises LinAlgError where a pole has no residue.
    """

    def __init__(self, pencil: Pencil, poles: Complex, F: Complex) -> None:
        # With the fastest pole first, the thresholds came out highest.
        self.poles, self.F = poles[np.argsort(-np.abs(poles), kind="stable")], F
        self.x = x = np.concatenate([pencil.mu, pencil.gamma])
        # In logarithms, since products of many differences overflow.
        self.log_w = 2 * _log_product(x[:, None] - poles) - _log_product(x[:, None] - x + np.eye(len(x)))
        self.phi = self._basis(x)
        weighted = self.phi * np.exp(self.log_w - self.log_w.real.mean())
        psi = np.linalg.solve((weighted * pencil.z) @ self.phi.T, weighted)
        e, W = psi @ F, psi @ self._phi_F
        e, W = e[:, None], W.reshape(pencil.n, pencil.n, -1)
        self.e = spread_of(e[:, 0])
        self._powers = np.vecdot(W, W).real, np.vecdot(W, e), np.vecdot(e, e).real
        self._squares = np.sum(W * W, axis=-1), np.sum(W * e, axis=-1), np.sum(e * e, axis=-1)

    @cached_property
    def _phi_F(self) -> Complex:
        return np.asarray(self.phi.T[:, :, None] * self.F[:, None]).reshape(len(self.x), -1)

    def _basis(self, s: Complex) -> Complex:
        """Takenaka and Malmquist's functions: 1/(s − p) for lone poles, and still independent where poles meet."""
        p = self.poles[:, None]
        all_pass = np.cumprod((s + p[:-1].conj()) / (s - p[:-1]), axis=0)
        return np.asarray(np.vstack([np.ones(len(s)), all_pass]) / (s - p))

    def _coupling(self, s: Complex) -> Real:
        """The spread of each entry of W(s), per point."""
        phi = self._basis(s).T[:, None]
        (WW, We, ee), (WW2, We2, ee2) = self._powers, self._squares
        return spread_from(WW - 2 * (phi * We).real + np.abs(phi) ** 2 * ee, WW2 + phi * (phi * ee2 - 2 * We2))

    def weakest(self, s: Complex, r: float) -> tuple[float, Complex]:
        """The lowest factor by which the noise may grow, and the poles that set it: the most to blame first."""
        W, n = np.nan_to_num(r * self._coupling(s)), len(self.poles)
        sizes = spectral_radius(W, np.ones(n), np.ones((len(s), n)))
        worst, left, right = W[np.argmax(sizes)], np.ones(n), np.ones(n)
        for _ in range(_BLAME_STEPS):
            left, right = (left / left.max()) @ worst, worst @ (right / right.max())
        # A pole that fails by itself is to blame whatever becomes of the others.
        alone = np.diagonal(W, axis1=1, axis2=2).max(axis=0)
        blamed = [int(np.argmax(left * right)), *(k for k in np.argsort(-alone) if alone[k] > 1)]
        return float(1 / sizes.max()), self.poles[blamed]

    def figures(self, s: Complex, r: float) -> tuple[Real, Complex, Real]:
        """Per point: the factor by which the noise may grow, the error's first-order row, and a bound on the rest.

        `r` is the most that any row's error may be, over its spread. The rest is NaN where the factor is under 1.
        """
        n, ones = len(self.poles), np.ones(len(self.poles))
        factor, rest = np.full((2, len(s)), np.nan)
        first = np.empty((len(s), self.F.shape[1]), complex)
        for run in blocks(len(s), n * self.F.shape[1], 2**17):
            c, W = self._lagrange(s[run]), r * self._coupling(s[run])
            first[run], e = c @ self.F, np.broadcast_to(r * self.e, W.shape[:2])
            factor[run] = 1 / spectral_radius(W, ones, e)
            if (ok := factor[run] > 1).any():
                g = (c[ok] @ self._phi_F).reshape(ok.sum(), n, -1)
                g -= self._basis(s[run][ok]).T[:, :, None] * first[run][ok, None]
                rest[run][ok] = r * np.vecdot(spread_of(g), e[ok] + neumann_excess(W[ok], ones, e[ok]))
        return factor, first, rest

    def _lagrange(self, s: Complex) -> Complex:
        """c(s): how each value moves the response, to first order."""
        gaps = s[:, None] - self.x
        logs = np.log(np.where(gaps == 0, 1, gaps))
        c = np.exp((logs.sum(axis=1) - 2 * _log_product(s[:, None] - self.poles))[:, None] + self.log_w - logs)
        return np.asarray(np.where((gaps == 0).any(axis=1, keepdims=True), gaps == 0, c))


def _log_product(factors: Complex) -> Complex:
    return np.asarray(np.log(factors).sum(axis=-1))
