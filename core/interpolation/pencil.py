"""The Loewner pencil: left points mu with values v, right points gamma with values w."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from loewner.core.arrays import Complex, Index, blocks
from loewner.core.systems.model import Model, equilibrate


@dataclass(frozen=True)
class Pencil:
    """When `mirrored`, each point off the real axis is followed by its mirror image, on its own side."""

    mu: Complex
    v: Complex
    gamma: Complex
    w: Complex
    mirrored: bool = False

    @classmethod
    def of(cls, s: Complex, values: Complex, left: Index, right: Index, mirrored: bool) -> "Pencil":
        if not mirrored:
            return cls(s[left], values[left], s[right], values[right])
        return cls(*_with_mirror_images(s[left], values[left]), *_with_mirror_images(s[right], values[right]), True)

    @property
    def n(self) -> int:
        return len(self.mu)

    @cached_property
    def z(self) -> Complex:
        return np.concatenate([self.v, self.w])

    @cached_property
    def cauchy(self) -> Complex:
        return np.asarray(1 / (self.gamma - self.mu[:, None]))

    @cached_property
    def L(self) -> Complex:
        return np.asarray((self.w - self.v[:, None]) * self.cauchy)

    @cached_property
    def sources(self) -> Index:
        """Where each independent sample starts in `z`. A mirror image shares its sample's noise."""
        if not self.mirrored:
            return np.arange(2 * self.n)
        return np.concatenate([_starts(self.mu), self.n + _starts(self.gamma)])

    @cached_property
    def barycentric_weights(self) -> Complex:
        """One per gamma, and last the denominator's constant: the null vector of [L, −v]."""
        stacked = np.column_stack([self.L, -self.v])
        rows, columns = equilibrate(np.abs(stacked))
        return np.asarray(np.linalg.qr((rows * stacked * columns).conj().T, mode="complete").Q[:, -1] * columns[0])

    def model(self) -> Model:
        """The paper's E = −L, A = −Ls, B = v, C = w; when mirrored, their unitary transform to real."""
        Ls = (self.gamma * self.w - (self.mu * self.v)[:, None]) * self.cauchy
        E, A, B, C = -self.L, -Ls, self.v[:, None], self.w[None]
        if not self.mirrored:
            return Model(E, A, B, C, np.zeros((1, 1), complex))
        J, K = _to_real(self.mu), _to_real(self.gamma).conj().T
        return Model((J @ E @ K).real, (J @ A @ K).real, (J @ B).real, (C @ K).real, np.zeros((1, 1)))

    def response(self, s: Complex) -> Complex:
        """The interpolant in barycentric form: O(n) a point, and with no check of conditioning."""
        null = self.barycentric_weights
        H = np.empty(len(s), complex)
        for run in blocks(len(s), self.n):
            gap = self.gamma - s[run, None]
            with np.errstate(divide="ignore", invalid="ignore"):
                terms = null[:-1] / gap
                part = terms @ self.w / (null[-1] + terms.sum(axis=1))
            point, sample = np.nonzero(gap == 0)
            part[point] = self.w[sample]
            H[run] = part
        return H


def _with_mirror_images(s: Complex, values: Complex) -> tuple[Complex, Complex]:
    keep = np.column_stack([np.ones(len(s), bool), s.imag != 0])
    values = np.where(s.imag == 0, values.real, values)
    return np.column_stack([s, s.conj()])[keep], np.column_stack([values, values.conj()])[keep]


def _starts(points: Complex) -> Index:
    return np.setdiff1d(np.arange(len(points)), np.flatnonzero(points.imag)[1::2])


def _to_real(points: Complex) -> Complex:
    J = np.eye(len(points), dtype=complex)
    for k in np.flatnonzero(points.imag)[::2]:
        J[k : k + 2, k : k + 2] = np.array([[1, 1], [-1j, 1j]]) / np.sqrt(2)
    return J
