"""Planted systems, and the disguises that a caller's model may come in."""

from dataclasses import replace

import numpy as np

from loewner.core.systems.model import Model
from loewner.core.systems.rational import Rational


def rational(terms=(), constant=0.0, slope=0.0, delay=0.0):
    """From (pole, residue) terms. A complex pole brings its mirror image."""
    terms = [(complex(pole), np.atleast_2d(residue)) for pole, residue in terms]
    zero = np.zeros(np.broadcast_shapes((1, 1), np.shape(constant), np.shape(slope), *(r.shape for _, r in terms)))
    poles, residues = [], []
    for pole, residue in terms:
        poles += [pole, pole.conjugate()] if pole.imag else [pole]
        residues += [residue, residue.conj()] if pole.imag else [residue]
    residues = np.array(residues, complex).reshape(len(poles), *zero.shape)
    return Rational(np.array(poles, complex), residues, zero + constant, zero + slope, delay)


def resonance(omega, q, peak=1.0):
    """The term of peak · (ω/Q) s / (s² + (ω/Q) s + ω²)."""
    pole = omega * (-0.5 / q + 1j * np.sqrt(1 - 0.25 / q**2))
    return pole, np.asarray(peak) * omega / q * pole / (2j * pole.imag)


def random_rational(seed, shape=(2, 2), pairs=4, unit=1.0, decades=2, rank=None):
    """Stable, with each mode's peak near 1, at frequencies from `unit` upwards."""
    rng = np.random.default_rng(seed)
    terms = [(-unit, unit * rng.standard_normal(shape) / 2)]
    for omega in unit * 10 ** rng.uniform(0, decades, pairs):
        pole = omega * (1j - 10 ** rng.uniform(-2.5, -0.7))
        left, right = (rng.standard_normal((n, rank or min(shape), 2)) @ [1, 1j] for n in shape)
        residue = left @ right.T
        terms.append((pole, -pole.real * residue / np.linalg.norm(residue, 2)))
    return rational(terms, rng.standard_normal(shape) / 4)


def typed(A, B, C, D=0.0, E=None, delay=0.0):
    A, B, C = (np.array(matrix, float) for matrix in (A, B, C))
    E = np.eye(len(A)) if E is None else np.array(E, float)
    return Model(E, A, B, C, np.zeros((len(C), B.shape[1])) + D, delay)


def mixed(model, seed=0, imaginary=0):
    """The same response from dense matrices."""
    rng = np.random.default_rng(seed)
    P, Q = (np.linalg.qr(rng.standard_normal((*model.A.shape, 2)) @ [1, imaginary])[0] for _ in range(2))
    return replace(model, E=P @ model.E @ Q, A=P @ model.A @ Q, B=P @ model.B, C=model.C @ Q)


def loewner_pencil(s, values, real=True):
    """The interpolant of one response, with the samples dealt to each side in turn."""
    (mu, v), (gamma, w) = (s[0::2], values[0::2]), (s[1::2], values[1::2])
    J = np.eye(len(mu))
    if real:
        J = np.kron(J, [[1, 1], [-1j, 1j]]) / np.sqrt(2)
        mu, v, gamma, w = (np.column_stack([x, x.conj()]).ravel() for x in (mu, v, gamma, w))
    gaps = mu[:, None] - gamma
    L, Ls = (v[:, None] - w) / gaps, ((mu * v)[:, None] - gamma * w) / gaps
    matrices = -J @ L @ J.conj().T, -J @ Ls @ J.conj().T, J @ v[:, None], w[None] @ J.conj().T
    return Model(*(matrix.real if real else matrix for matrix in matrices), np.zeros((1, 1)))


def lossless(ports, states):
    """S = I − Bᵀ (sI − J + BBᵀ/2)⁻¹ B with J skew, which is unitary at every frequency."""
    rng = np.random.default_rng(0)
    J = np.kron(np.diag(rng.uniform(1, 20, states // 2)), [[0, 1], [-1, 0]])
    B = 0.3 * rng.standard_normal((states, ports))
    poles, V = np.linalg.eig(J - B @ B.T / 2)
    terms = zip(poles, map(np.outer, -V.T @ B, np.linalg.solve(V, B)), strict=True)
    return rational([term for term in terms if term[0].imag > 0], np.eye(ports))


def swept_excess(system, quantity):
    """A dense sweep, and how far past the limit the system is there, as a share of its response."""
    sizes = np.abs(system.poles[system.poles != 0]) if system.poles.any() else np.ones(1)
    near = np.abs(system.poles.imag + np.linspace(-6, 6, 120)[:, None] * system.poles.real).ravel()
    omega = np.concatenate([np.geomspace(1e-6 * sizes.min(), 1e6 * sizes.max(), 3000), near])
    omega = omega[np.isfinite(system(1j * omega)).all(axis=(1, 2))]
    H = system(1j * omega)
    gain = np.linalg.norm(H, 2, axis=(1, 2))
    return omega, gain - 1 if quantity == "S" else -np.linalg.eigvalsh(H + H.conj().mT)[:, 0] / (2 * gain)
