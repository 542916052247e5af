"""The size of a change to the model, as the noise weighs it."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Complex, Real, blocks
from loewner.core.passivity.gauge import between_ports, grid, hermitian, port_sizes, term_sizes
from loewner.core.passivity.unknowns import Unknowns

_RIDGE = 1e-11  # keeps poles that all but coincide from making the problem singular
_REACH = 4  # decades past the poles over which the pull acts; by then the response is flat
_SIZING_SAMPLES = 2_000  # enough to find how small each entry gets


@dataclass(frozen=True)
class Whitening:
    """coefficients = centre + a linear map of y, where ‖y‖² is the distance. Tied directions are left out."""

    centre: Real
    inverse: Real  # (entries, functions, functions)
    tied: Real  # orthonormal columns, in y's space

    def coefficients(self, y: Real) -> Real:
        change = self.inverse @ y.reshape(len(self.inverse), -1, 1)
        return np.asarray(self.centre + change[:, :, 0].T.reshape(self.centre.shape))

    def rows(self, rows: Real) -> Real:
        """Linear functions of the coefficients, as functions of y."""
        entries, functions, _ = self.inverse.shape
        G = rows.reshape(len(rows), functions, entries).transpose(2, 0, 1) @ self.inverse
        G = G.transpose(1, 0, 2).reshape(len(rows), entries * functions)
        return np.asarray(G - G @ self.tied @ self.tied.T)


@dataclass(frozen=True)
class Distance:
    """Two least-squares terms, each a triangular factor [R, c] per entry, meaning ‖R x − c‖².

    `measured` is the change at the samples, in units of the noise. Outside the band that term is all but
    flat, and a fit can be wild there. So `pull` draws the response, at all frequencies, towards the nearest
    passive value. It is about 1 for a change as large as the response itself.
    """

    measured: Real
    pull: Real
    shape: tuple[int, int, int]

    def cost(self, coefficients: Real) -> float:
        x = np.vstack([coefficients.reshape(len(coefficients), -1), -np.ones(len(self.measured))])
        return float(np.sum((self.measured @ x.T[:, :, None]) ** 2))

    def whitening(self, strength: float, ties: Real) -> Whitening:
        """For measured + strength · pull."""
        n = self.shape[0]
        both = np.concatenate([self.measured, np.sqrt(strength) * self.pull], axis=1)
        norms = np.linalg.norm(both[:, :, :n], axis=1)
        ridge = _RIDGE * norms[:, :, None] * np.eye(n, n + 1)
        R = np.asarray(np.linalg.qr(np.concatenate([both, ridge], axis=1), mode="r"))
        inverse = np.linalg.inv(R[:, :n, :n])
        centre = (inverse @ R[:, :n, n:])[:, :, 0].T.reshape(self.shape)
        free = Whitening(centre, inverse, np.zeros((centre.size, 0)))
        if not len(ties):
            return free
        Q, T = np.linalg.qr(free.rows(ties).T)
        y = Q @ np.linalg.solve(T.T, -np.tensordot(ties, centre, 3))
        return Whitening(free.coefficients(y), inverse, Q)


def distance_from(unknowns: Unknowns, s: Complex, response: Complex, weights: Real) -> Distance:
    """`response` is the unrepaired model's at the samples `s`; `weights` is 1 over the noise there."""
    start = unknowns.start
    if unknowns.reciprocal:  # then the nearest model is reciprocal too
        weights = np.hypot(weights, weights.mT) / np.sqrt(2)
    turn = np.exp(-s * start.delay)[:, None, None]
    measured = _factor(unknowns, s, response / turn, weights * np.abs(turn))

    omega = grid(start, reach=_REACH)
    omega = omega[np.isfinite(start(1j * omega)).all(axis=(1, 2))]
    H = start(1j * omega) * np.exp(1j * omega * start.delay)[:, None, None]
    if unknowns.scattering:
        U, gains, Vh = np.linalg.svd(H, full_matrices=False)
        nearest, sizes = (U * np.minimum(gains, 1)[:, None]) @ Vh, np.ones(H.shape)
    else:
        least = np.abs(response[:: 1 + len(s) // _SIZING_SAMPLES]).min(axis=0)
        sizes = between_ports(port_sizes(term_sizes(start, omega) + least))
        levels, V = np.linalg.eigh(hermitian(H / sizes))
        nearest = H - sizes * ((V * np.minimum(levels, 0)[:, None]) @ V.conj().mT)
    pull = _factor(unknowns, 1j * omega, nearest, 1 / (sizes * np.sqrt(len(omega) * min(H.shape[1:]))))
    return Distance(measured, pull, unknowns.shape)


def _factor(unknowns: Unknowns, s: Complex, target: Complex, weights: Real) -> Real:
    n, entries = unknowns.shape[0], target[0].size
    target, weights = target.reshape(-1, entries), weights.reshape(-1, entries)
    R = np.zeros((entries, n + 1, n + 1))
    for run in blocks(len(s), n):
        F = unknowns.functions(s[run])
        for e in range(entries):
            rows = weights[run, e, None] * np.column_stack([F, target[run, e]])
            R[e] = np.linalg.qr(np.vstack([R[e], rows.real, rows.imag]), mode="r")
    return R
