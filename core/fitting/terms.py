"""The terms of a fit, and the real basis that they span."""

from dataclasses import dataclass, field, replace

import numpy as np

from loewner.core.arrays import Complex, Real


@dataclass(frozen=True)
class Terms:
    """Everything about a fit that is not linear. A pair is held by its upper pole.

    Coefficients come in this order: the pairs' real parts, their imaginary parts, the real poles', the
    constant, the slope. Parameters come in the same order, without the last two, and end with the delay.
    """

    pairs: Complex = field(default_factory=lambda: np.zeros(0, complex))
    reals: Real = field(default_factory=lambda: np.zeros(0))  # one of exactly 0 stays there
    constant: bool = True
    slope: bool = False
    delay: float = 0.0
    delay_is_free: bool = False

    @property
    def order(self) -> int:
        return 2 * len(self.pairs) + len(self.reals)

    @property
    def size(self) -> int:
        """The number of coefficients per entry."""
        return self.order + self.constant + self.slope

    @property
    def poles(self) -> Complex:
        """One pole per mode: the pairs, then the real poles."""
        return np.concatenate([self.pairs, self.reals])

    def columns(self, mode: int) -> list[int]:
        pairs = len(self.pairs)
        return [mode, pairs + mode] if mode < pairs else [pairs + mode]

    def with_poles(self, poles: Complex) -> "Terms":
        """Lower poles are passed over, so `poles` may list both of a pair or the upper one alone."""
        return replace(self, pairs=poles[poles.imag > 0] + 0j, reals=poles[poles.imag == 0].real)

    def adding(self, poles: Complex | list[complex]) -> "Terms":
        return self.with_poles(np.concatenate([self.poles, poles]))

    def without(self, modes: int | list[int]) -> "Terms":
        return self.with_poles(np.delete(self.poles, modes))

    def basis(self, s: Complex, derivatives: bool = False) -> Complex:
        """One row per coefficient, then with `derivatives` the same for the poles' squared terms."""
        m, r = len(self.pairs), self.order
        rows = np.empty((self.size + derivatives * r, len(s)), complex)
        pairs = self.pairs[:, None]
        product = 1 / ((s - pairs) * (s - pairs.conj()))
        # As products, the sum and the difference of a pair's two terms do not cancel.
        np.multiply(2 * (s - pairs.real), product, out=rows[:m])
        np.multiply(-2 * pairs.imag, product, out=rows[m : 2 * m])
        rows[2 * m : r] = 1 / (s - self.reals[:, None])
        rows[r : r + self.constant] = 1
        rows[r + self.constant : self.size] = s
        if derivatives:
            squares = rows[self.size :]
            squares[:m] = rows[:m] ** 2 - 2 * product
            squares[m : 2 * m] = rows[:m] * rows[m : 2 * m]
            squares[2 * m :] = rows[2 * m : r] ** 2
        return rows

    def residues(self, coefficients: Real) -> Complex:
        """One per mode, along the last axis."""
        m = len(self.pairs)
        paired = coefficients[..., :m] + 1j * coefficients[..., m : 2 * m]
        return np.concatenate([paired, coefficients[..., 2 * m : self.order]], axis=-1)

    def pole_jacobian(self, coefficients: Real, squares: Real) -> Real:
        """Turn columns for the squared terms into columns for the poles' parameters, entry by entry."""
        m, c = len(self.pairs), coefficients[..., None, : self.order]
        a, b, re, im = squares[..., :m], squares[..., m : 2 * m], c[..., :m], c[..., m : 2 * m]
        return np.concatenate([a * re + b * im, b * re - a * im, squares[..., 2 * m :] * c[..., 2 * m :]], -1)
