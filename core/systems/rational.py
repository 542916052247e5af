"""A real system in pole-residue form, and its state-space realization."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from loewner.core.arrays import EPS, Complex, Real, blocks
from loewner.core.systems.model import Model, equilibrate

_SVD_ROUNDING = 16 * EPS  # per row or column: a smaller singular value gets no state


@dataclass(frozen=True)
class Rational:
    """H(s) = exp(−s·delay) · (constant + slope·s + Σ residue / (s − pole)), with s in rad/s.

    `poles` lists each real pole, with an imaginary part of exactly 0, and both poles of each pair, the
    upper one first and its mirror image next. `residues` is shaped (poles, outputs, inputs);
    `constant` and `slope` are real and shaped (outputs, inputs).
    """

    poles: Complex
    residues: Complex
    constant: Real
    slope: Real
    delay: float = 0.0

    def __call__(self, s: Complex) -> Complex:
        """The response, shaped (points, outputs, inputs); NaN on a pole."""
        H = self.constant + s[:, None, None] * self.slope + 0j
        with np.errstate(divide="ignore", invalid="ignore"):
            for run in blocks(len(s), len(self.poles) + self.constant.size):
                H[run] += np.tensordot(1 / (s[run, None] - self.poles), self.residues, 1)
            H[~np.isfinite(H)] = np.nan
        return np.asarray(H * np.exp(-s * self.delay)[:, None, None] if self.delay else H)

    def pole_term_sizes(self, s: Complex) -> Real:
        """Σ |residue / (s − pole)|, without a pole that s lies on."""
        sizes = np.empty((len(s), *self.constant.shape))
        for run in blocks(len(s), len(self.poles) + self.constant.size):
            distances = np.abs(s[run, None] - self.poles)
            sizes[run] = np.tensordot(1 / np.where(distances > 0, distances, np.inf), np.abs(self.residues), 1)
        return sizes

    def rounding(self, s: Complex) -> Real:
        """About the most error that rounding leaves in the response. It shows where terms cancel."""
        return np.asarray(2 * EPS * self.pole_term_sizes(s) * np.exp(-s.real * self.delay)[:, None, None])

    def realize(self) -> Model:
        """Real block-diagonal matrices, with as many states per pole as its residue has rank.

        E is the identity, but for two states per rank of `slope`.
        """
        outputs, inputs = self.constant.shape
        parts = [(np.zeros((0, 0)), np.zeros((0, 0)), np.zeros((0, inputs)), np.zeros((outputs, 0)))]
        for pole, residue in zip(self.poles, self.residues, strict=True):
            if pole.imag == 0:
                for c, b in _rank_one_terms(residue.real):
                    parts.append((np.eye(1), np.array([[pole.real]]), b[None], c[:, None]))
            elif pole.imag > 0:
                A = np.array([[pole.real, -pole.imag], [pole.imag, pole.real]])
                for c, b in _rank_one_terms(2 * residue):
                    parts.append((np.eye(2), A, np.array([b.real, b.imag]), np.array([c.real, -c.imag]).T))
        for c, b in _rank_one_terms(self.slope):
            parts.append((np.eye(2, k=1), np.eye(2), np.array([0 * b, b]), np.array([-c, 0 * c]).T))
        Es, As, Bs, Cs = zip(*parts, strict=True)
        return Model(block_diag(*Es), block_diag(*As), np.vstack(Bs), np.hstack(Cs), self.constant, self.delay)


def from_upper_terms(upper: list[tuple[complex, Complex]], constant: Real, slope: Real, delay: float) -> Rational:
    """From the real poles, and the upper pole of each pair."""
    poles, residues = [], []
    for pole, residue in upper:
        poles += [pole, pole.conjugate()] if pole.imag else [pole]
        residues += [residue, residue.conj()] if pole.imag else [residue]
    shape = len(poles), *constant.shape
    return Rational(np.array(poles, complex), np.array(residues, complex).reshape(shape), constant, slope, delay)


def _rank_one_terms(matrix: Complex) -> list[tuple[Complex, Complex]]:
    """Columns c and rows b with matrix = Σ c b. Scaling first keeps entries in small units."""
    rows, columns = equilibrate(np.abs(matrix))
    U, sizes, Vh = np.linalg.svd(rows * matrix * columns)
    terms = []
    for k in np.flatnonzero(sizes > max(matrix.shape) * _SVD_ROUNDING * sizes[0]):
        c, b = U[:, k] * sizes[k] / rows[:, 0], Vh[k] / columns[0]
        balance = np.sqrt(np.abs(b).max() / np.abs(c).max())
        terms.append((c * balance, b / balance))
    return terms
