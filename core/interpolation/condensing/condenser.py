"""The linear map from a sweep to 2n values and a background, and the model that it gives."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag, solve_triangular

from loewner.core.arrays import Complex, Real, rms
from loewner.core.grid import spread
from loewner.core.interpolation.choosing.picking import most_volume
from loewner.core.interpolation.condensing.layout import Layout
from loewner.core.interpolation.pencil import Pencil
from loewner.core.interpolation.samples import Split
from loewner.core.systems.model import Model
from loewner.core.systems.rational import Rational

_CANDIDATES = 200  # of the sweep's frequencies; with those at the poles, more gave no higher threshold
_REAL_CANDIDATES = 30
_DISTINCT = 1e-11  # the least share of a column that must be new for it to count, well over rounding


def _stacked(rows: Complex) -> Real:
    """Real and imaginary parts as rows of their own, with one column for each row given."""
    return np.ascontiguousarray(rows, complex).view(float).T


class Condenser:
    """It depends on the points, their noise levels and the layout, and on no measured value."""

    def __init__(self, s: Complex, level: Real, layout: Layout) -> None:
        self.s, self.level, self.layout, self.n = s, level, layout, layout.order
        T = _stacked(np.vstack([layout.tangent(s), layout.background.basis(s)]) / level)
        lengths = np.linalg.norm(T, axis=0)
        self.Q, R = np.linalg.qr(T / lengths)
        self.inverse: Real = solve_triangular(R, np.eye(len(R)), check_finite=False) / lengths[:, None]
        self.undelay: Complex = np.exp(s * layout.terms.delay)

    def F(self, s: Complex) -> Complex:
        """The rows that give the Loewner part from g."""
        return np.asarray(self.layout.tangent(s).T @ self.inverse[: 2 * self.n])

    def P(self, s: Complex) -> Complex:
        """The rows that give the background from g."""
        return np.asarray(self.layout.background.basis(s).T @ self.inverse[2 * self.n :])

    @cached_property
    def points(self) -> tuple[Complex, Split]:
        """Those that say most about the Loewner part: frequencies, and for an odd order two of the real axis."""
        n, pairs, sizes = self.n, self.layout.proper.pairs, np.abs(self.layout.proper.poles)
        if not n:
            return np.zeros(0, complex), Split.alternating(np.arange(0))
        omega = np.abs(self.s)
        near = [omega[spread(len(omega), _CANDIDATES)], sizes, *(pairs.imag + k * pairs.real for k in (-1, 1))]
        x = np.unique(np.concatenate(near))
        x = x[x > 0]

        def directions(s: Complex) -> Complex:
            rows = self.layout.tangent(s).T @ self.inverse[: 2 * n, : 2 * n]
            return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))

        rows = directions(1j * x)
        rows = np.stack([rows.real, rows.imag], axis=1)
        picked = most_volume(rows, n - n % 2)
        points = 1j * x[picked]
        if n % 2:
            real = np.geomspace(min(x[0], sizes.min() / 2), max(x[-1], 2 * sizes.max()), _REAL_CANDIDATES) + 0j
            taken = np.linalg.qr(rows[picked].reshape(-1, rows.shape[-1]).T).Q
            rest = directions(real).real
            points = np.append(points, real[most_volume((rest - rest @ taken @ taken.T)[:, None], 2)])
        return points, Split.alternating(np.arange(len(points)))

    def __call__(self, values: Complex) -> "Condensed":
        return Condensed(self, self.Q.T @ _stacked(values * self.undelay / self.level))

    def least_misfit(self, values: Complex) -> float:
        """The rms, over the noise level, of what the basis cannot follow."""
        y = _stacked(values * self.undelay / self.level)
        return rms(y - self.Q @ (self.Q.T @ y)) * float(np.sqrt(2))


@dataclass(frozen=True)
class Condensed:
    """One sweep through a condenser. `g` has independent noise of size 1 in each entry."""

    condenser: Condenser
    g: Real

    @cached_property
    def pencil(self) -> Pencil:
        points, split = self.condenser.points
        return Pencil.of(points, self.condenser.F(points) @ self.g, split.left, split.right, mirrored=True)

    @property
    def points(self) -> Complex:
        """All 2n of them: the left ones, then the right."""
        return np.concatenate([self.pencil.mu, self.pencil.gamma])

    @cached_property
    def background(self) -> Rational:
        return self.condenser.layout.background_of(self.condenser.inverse[2 * self.condenser.n :] @ self.g)

    @cached_property
    def poles(self) -> Complex:
        """The Loewner part's own, which are near the pilot's."""
        return self.pencil.model().poles()

    def undelayed(self, s: Complex) -> Complex:
        return np.asarray((self.pencil.response(s) if self.condenser.n else 0) + self.background(s)[:, 0, 0])

    def __call__(self, s: Complex) -> Complex:
        return np.asarray(self.undelayed(s) * np.exp(-s * self.condenser.layout.terms.delay))

    def beyond(self, s: Complex) -> Complex:
        """Rows for the error that a pilot from the same noise adds, by its delay and its fixed poles."""
        if not (self.condenser.layout.terms.delay_is_free or self.condenser.layout.fixed.any()):
            return np.zeros((len(s), 0))
        along, whitening = self._pilot_directions
        return np.asarray((self._pilot_terms(s).T - (self.condenser.F(s) + self.condenser.P(s)) @ along) @ whitening)

    def _pilot_terms(self, s: Complex) -> Complex:
        layout = self.condenser.layout
        squares = layout.background.basis(s, derivatives=True)[layout.background.size :]
        return np.vstack([squares, s * self.undelayed(s)]) if layout.terms.delay_is_free else squares

    @cached_property
    def _pilot_directions(self) -> tuple[Real, Real]:
        """The part of those terms that the basis already has, and the factor that makes the rest orthonormal."""
        Q, T = self.condenser.Q, _stacked(self._pilot_terms(self.condenser.s) / self.condenser.level)
        along, lengths = Q.T @ T, np.linalg.norm(T, axis=0)
        _, sizes, Vt = np.linalg.svd((T - Q @ along) / lengths, full_matrices=False)
        return along, Vt[sizes > _DISTINCT].T / sizes[sizes > _DISTINCT] / lengths[:, None]

    def model(self) -> Model:
        rest = replace(self.background, delay=self.condenser.layout.terms.delay).realize()
        if not self.condenser.n:
            return rest
        own = self.pencil.model()
        E, A = block_diag(own.E, rest.E), block_diag(own.A, rest.A)
        return replace(rest, E=E, A=A, B=np.vstack([own.B, rest.B]), C=np.hstack([own.C, rest.C]))
