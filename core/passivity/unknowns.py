"""What enforcement may change: the residues, the constant and the slope, as real coefficients."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import orth

from loewner.core.arrays import Complex, Real
from loewner.core.passivity.gauge import hermitian
from loewner.core.systems.rational import Rational, from_upper_terms

_SYMMETRY, _RANK = 1e-10, 1e-13  # shares of a matrix under which asymmetry, and a singular value, are rounding


@dataclass(frozen=True)
class Term:
    """One matrix of the model, as `rows` of the coefficients: its real part, then any imaginary part."""

    rows: slice
    lossless: bool = False  # it must be Hermitian and positive semidefinite
    columns: Complex | None = None  # an orthonormal basis that its columns must stay within

    def matrix(self, coefficients: Real) -> Complex:
        own = coefficients[self.rows]
        return np.asarray(own[0] + 1j * own[1] if len(own) == 2 else own[0])

    def parts(self, matrix: Complex) -> Real:
        return np.array([matrix.real, matrix.imag])[: self.rows.stop - self.rows.start]


@dataclass(frozen=True)
class Unknowns:
    """Coefficients are shaped (functions, outputs, inputs): the poles' first, then the constant and slope."""

    start: Rational  # stable, and with a slope or a delay only where a passive model may have one
    scattering: bool
    keep_ranks: bool = False

    @cached_property
    def reciprocal(self) -> bool:
        matrices = [*self.start.residues, self.start.constant, self.start.slope]
        if len(self.start.constant) != len(self.start.constant.T):
            return False
        return all(np.abs(matrix - matrix.T).max() <= _SYMMETRY * np.abs(matrix).max() for matrix in matrices)

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        outputs, inputs = self.start.constant.shape
        return len(self.start.poles) + 1 + bool(self.start.slope.any()), outputs, inputs

    @cached_property
    def terms(self) -> list[Term]:
        """One for each real pole or pair, one for the constant, and one for the slope if there is one."""
        terms, n = [], len(self.start.poles)
        for k in np.flatnonzero(self.start.poles.imag >= 0):
            pole, residue = self.start.poles[k], self.start.residues[k]
            columns = orth(residue if pole.imag else residue.real, _RANK)
            held = self.keep_ranks and pole.real and 0 < columns.shape[1] < min(residue.shape)
            terms.append(Term(slice(k, k + 1 + bool(pole.imag)), not pole.real, columns if held else None))
        return [*terms, Term(slice(n, n + 1)), Term(slice(n + 1, n + 2), True)][: len(terms) + self.shape[0] - n]

    def functions(self, s: Complex) -> Complex:
        """What each coefficient multiplies, shaped (points, functions), without the delay; 0 on a pole."""
        gaps = s[:, None] - self.start.poles
        F = np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps != 0)
        upper = np.flatnonzero(self.start.poles.imag > 0)
        F[:, upper], F[:, upper + 1] = F[:, upper] + F[:, upper + 1], 1j * (F[:, upper] - F[:, upper + 1])
        return np.column_stack([F, np.ones(len(s)), s])[:, : self.shape[0]]

    def ties(self) -> Real:
        """Independent rows, shaped like the coefficients, to which the coefficients must be orthogonal."""
        found = [np.zeros((0, *self.shape))]
        for term in self.terms:
            if not term.lossless and term.columns is None:
                continue
            own = Term(slice(0, term.rows.stop - term.rows.start))
            shape = own.rows.stop, *self.shape[1:]
            units = np.eye(np.prod(shape)).reshape(-1, *shape)
            kept = np.array([own.parts(self._allowed(term, own.matrix(unit))) for unit in units])
            share, directions = np.linalg.eigh(kept.reshape(len(units), -1))
            rows = np.zeros((np.count_nonzero(share < 0.5), *self.shape))
            rows[:, term.rows] = directions.T[share < 0.5].reshape(len(rows), *shape)
            found.append(rows)
        return np.concatenate(found)

    def rational(self, coefficients: Real) -> Rational:
        """The model, with its symmetries, ranks and signs made exact."""
        matrices = []
        for term in self.terms:
            matrix = self._allowed(term, term.matrix(coefficients))
            if term.lossless:
                sizes, V = np.linalg.eigh(matrix)
                matrix = self._allowed(term, (V * np.maximum(sizes, 0)) @ V.conj().T) if sizes[0] < 0 else matrix
            matrices.append(matrix)
        poles = self.start.poles[self.start.poles.imag >= 0]
        constant, slope, *_ = *matrices[len(poles) :], np.zeros(self.shape[1:])
        return from_upper_terms(list(zip(poles, matrices, strict=False)), constant, slope, self.start.delay)

    def _allowed(self, term: Term, matrix: Complex) -> Complex:
        """An orthogonal projection."""
        if (U := term.columns) is not None:
            inner = U.conj().T @ matrix
            matrix = U @ (inner @ U.conj() @ U.T if self.reciprocal else inner)
        if self.reciprocal:
            matrix = (matrix + matrix.T) / 2
        return hermitian(matrix) if term.lossless else matrix
