"""The Hamiltonian test: every frequency at which a model can pass from passive to active.

These are the imaginary zeros of Φ(s) = Z(s) + Z(−s)ᵀ, or of Φ(s) = [[I, S(s)], [S(−s)ᵀ, I]], and so
eigenvalues of Φ's system pencil. Inverting the pencil about a real shift gives an ordinary eigenproblem
that needs no inverse of D + Dᵀ or I − DᵀD, and takes a slope as it comes.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import block_diag

from loewner.core.arrays import Complex, Real
from loewner.core.passivity.gauge import TOLERANCE, Gauge, between_ports, port_sizes, term_sizes
from loewner.core.systems.rational import Rational

_SPAN = 1e7  # of the poles that one shift serves
_SHIFTS = (0.7071, 1.1892, 1.6487)  # near 1, and not round, so that a made-up model has no zero on them
_ADDED_LOSS = 1e-3 * TOLERANCE  # on Z or Y: enough for a regular pencil, too little to move a crossing
_AT_INFINITY = 1e-30  # an inverted eigenvalue under this is no finite zero


def crossings(gauge: Gauge) -> Real:
    """A set of frequencies, in rad/s, that holds every crossing.

    Deciding which eigenvalues lie exactly on the axis is the classic way to miss a violation. So all that
    are anywhere near it are returned, and the caller looks at the response between them.
    """
    zeros = np.concatenate([_zeros(gauge, shift) for shift in _shifts(np.abs(gauge.rational.poles))])
    return np.unique(np.abs(zeros.imag[np.abs(zeros.real) <= np.abs(zeros.imag)]))


def _shifts(moduli: Real) -> Iterator[float]:
    moduli = np.sort(moduli[moduli > 0]) if moduli.any() else np.ones(1)
    while len(moduli):
        served, moduli = np.split(moduli, [np.searchsorted(moduli, _SPAN * moduli[0])])
        yield float(np.sqrt(served[0] * served[-1]))


def _zeros(gauge: Gauge, unit: float) -> Complex:
    H = gauge.rational
    size = 1.0 if gauge.scattering else between_ports(port_sizes(term_sizes(H, np.array([unit]))[0]))
    m = Rational(H.poles / unit, H.residues / (unit * size), H.constant / size, H.slope * unit / size).realize()
    if not m.order:
        return np.zeros(0, complex)
    # The limit is moved by the tolerance, which keeps a lossless model's pencil regular.
    if gauge.scattering:
        outputs, inputs = m.D.shape
        B = np.block([[np.zeros((m.order, outputs)), m.B], [m.C.T, np.zeros((m.order, inputs))]])
        C = block_diag(m.C, -m.B.T)
        D = np.block([[(1 + TOLERANCE) * np.eye(outputs), m.D], [m.D.T, (1 + TOLERANCE) * np.eye(inputs)]])
    else:
        B, C = np.vstack([m.B, m.C.T]), np.hstack([m.C, -m.B.T])
        D = m.D + m.D.T + _ADDED_LOSS * np.eye(len(m.D))
    A, E = block_diag(m.A, -m.A.T), block_diag(m.E, m.E.T)

    # A shift that falls on a zero would swamp the others, so take the one where Φ is furthest from singular.
    shift = max(_SHIFTS, key=lambda x: _clearance(gauge, x * unit, size))
    right = np.vstack([E, np.zeros((len(D), len(E)))])
    inverse = np.linalg.eigvals(np.linalg.solve(np.block([[A - shift * E, B], [C, D]]), right)[: len(E)])
    return np.asarray(unit * (shift + 1 / inverse[np.abs(inverse) > _AT_INFINITY]))


def _clearance(gauge: Gauge, s: float, size: Real | float) -> float:
    ahead, behind = np.nan_to_num(gauge.rational(np.array([s, -s], complex)) / size)
    Phi = np.eye(len(ahead)) - ahead @ behind.T if gauge.scattering else ahead + behind.T
    return float(np.linalg.slogdet(Phi).logabsdet)
