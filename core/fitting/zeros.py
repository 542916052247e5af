"""The zeros of one response."""

import numpy as np
from scipy.linalg import eigvals

from loewner.core.arrays import Complex
from loewner.core.systems.rational import Rational

_INFINITE = 1e8  # times the band's top or the farthest pole: rounding puts zeros at infinity about there


def zeros(rational: Rational, top: float) -> Complex:
    """In rad/s, by rising modulus, with both of each pair. `top` is the highest frequency sampled."""
    poles, residues = rational.poles / top, rational.residues[:, 0, 0] / top
    constant, slope = rational.constant[0, 0], rational.slope[0, 0] * top
    size = np.max(np.abs([constant, slope, *(residues / np.maximum(np.abs(poles), 1))])) or 1.0
    # The real form of [[diag(poles), b], [c, constant]] − s [[I, 0], [0, −slope]], which is singular at a zero.
    upper, b = np.flatnonzero(poles.imag > 0), np.sqrt(np.abs(residues) / size) + 1e-150
    c = residues / size / b
    A = np.diag(np.append(poles.real, constant / size))
    A[upper, upper + 1], A[upper + 1, upper] = poles.imag[upper], -poles.imag[upper]
    A[:-1, -1], A[-1, :-1] = b * (1 + np.sign(poles.imag)), np.where(poles.imag < 0, -c.imag, c.real)
    alpha, beta = eigvals(A, np.diag(np.append(np.ones(len(poles)), -slope / size)), homogeneous_eigvals=True)
    finite = np.abs(alpha) < _INFINITE * np.abs(poles).max(initial=1) * np.abs(beta)
    found = top * alpha[finite] / beta[finite]
    found = found[found.imag >= 0]
    found = np.concatenate([found, found[found.imag > 0].conj()])
    return found[np.lexsort((-found.imag, np.abs(found)))]
