"""The descriptor state-space model that every route returns or takes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigvals
from scipy.sparse.csgraph import connected_components

from loewner.core.arrays import EPS, Complex, Index, Real, blocks
from loewner.core.errors import LimitError
from loewner.core.limits import MAX_EVALUATION_COST, MAX_VALUES
from loewner.core.systems.quantity import Quantity

NEUTRAL_GROWTH = 1e-12  # of a pole's size: a real part under this is rounding, and not instability
_STATE_COST, _SPARE_ENTRIES = 50, 8  # numpy's overhead on small blocks: per state and entry, in multiplications
_QZ_ROUNDING = 8 * EPS  # per state: a β under this is a pole at infinity
_SINGULAR_GAIN = 0.25 / EPS  # a solution that grows this much has no correct digit


@dataclass(frozen=True)
class Model:
    """H(s) = exp(−s·delay) · (C (sE − A)⁻¹ B + D), with s in rad/s. A real model has float arrays."""

    E: Complex
    A: Complex
    B: Complex
    C: Complex
    D: Complex
    delay: float = 0.0
    quantity: Quantity = Quantity()
    reference_impedance: tuple[float, ...] | None = None  # ohms, one per port
    band_hz: tuple[float, float] | None = None

    @property
    def order(self) -> int:
        return len(self.A)

    @property
    def real(self) -> bool:
        return not any(np.iscomplexobj(m) for m in (self.E, self.A, self.B, self.C, self.D))

    def decoupled(self) -> list[Index]:
        """The sets of states that do not act on each other. A fitted model's have one or two."""
        if not self.order:
            return []
        count, labels = connected_components((self.E != 0) | (self.A != 0), directed=False)
        return [np.flatnonzero(labels == k) for k in range(count)]

    def __call__(self, s: Complex) -> Complex:
        """The response, shaped (points, outputs, inputs); NaN where sE − A is singular to rounding."""
        parts = self.decoupled()
        cost = sum(len(states) ** 3 for states in parts) + _STATE_COST * self.order * (self.D.size + _SPARE_ENTRIES)
        most = min(MAX_EVALUATION_COST // max(cost, 1), MAX_VALUES // self.D.size)
        if len(s) > most:
            message = (
                f"This model can be evaluated at {most:,} points per request, not {len(s):,}. "
                "Split the points over several requests."
            )
            raise LimitError(message, "points")
        H = np.zeros((len(s), *self.D.shape), complex) + self.D
        for states in parts:
            E, A = self.E[np.ix_(states, states)], self.A[np.ix_(states, states)]
            for run in blocks(len(s), len(states) * (len(states) + self.D.shape[1]) + self.D.size):
                H[run] += self.C[:, states] @ _solve(E, A, self.B[states], s[run])
        return H * np.exp(-s * self.delay)[:, None, None] if self.delay else H

    def poles(self) -> Complex:
        """The finite poles in rad/s, by rising modulus."""
        found = np.concatenate([np.zeros(0, complex), *self._poles_by_part()])
        return found[np.lexsort((-found.imag, np.abs(found)))]

    def _poles_by_part(self) -> Iterator[Complex]:
        for states in self.decoupled():
            E, A = self.E[np.ix_(states, states)], self.A[np.ix_(states, states)]
            if not E.any():
                continue
            scale = np.abs(A).max() / np.abs(E).max() or 1.0
            rows, columns = equilibrate(np.abs(A) + scale * np.abs(E))
            E, A = rows * E * columns * scale, rows * A * columns
            alpha, beta = eigvals(A, E, homogeneous_eigvals=True)
            finite = np.abs(beta) > len(E) * _QZ_ROUNDING * np.abs(E).max()
            yield scale * alpha[finite] / beta[finite]


def equilibrate(size: Real) -> tuple[Real, Real]:
    """Row and column factors that bring the largest entry in each line of `size` to 1."""
    rows = size.max(axis=-1, keepdims=True)
    rows = 1 / np.where(rows > 0, rows, 1)
    columns = (rows * size).max(axis=-2, keepdims=True)
    return rows, 1 / np.where(columns > 0, columns, 1)


def solve_each(G: Complex, B: Complex) -> Complex:
    """Solve a stack of systems, with NaN for the singular ones where numpy would refuse them all."""
    try:
        return np.linalg.solve(G, B)
    except np.linalg.LinAlgError:
        regular = np.linalg.slogdet(G).sign != 0
        G = np.where(regular[:, None, None], G, np.eye(G.shape[-1]))
        return np.where(regular[:, None, None], np.linalg.solve(G, B), np.nan)


def _solve(E: Complex, A: Complex, B: Complex, s: Complex) -> Complex:
    rows, columns = equilibrate(np.abs(s)[:, None, None] * np.abs(E) + np.abs(A))
    # One more right-hand side, of no special direction, shows how large the inverse is.
    probe = np.broadcast_to(np.exp(1j * np.arange(len(A)) ** 2)[:, None], rows.shape)
    X = solve_each(rows * (s[:, None, None] * E - A) * columns, np.concatenate([rows * B, probe], axis=2))
    X[~(np.abs(X[:, :, -1]).max(axis=1) < _SINGULAR_GAIN)] = np.nan
    return np.asarray(columns.transpose(0, 2, 1) * X[:, :, :-1])
