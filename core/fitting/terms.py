"""The terms of a fit, and the real basis that they span."""

from dataclasses import dataclass, field, replace
from functools import cached_property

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
    damping: float = 0.0  # of the descent that led here, for the next one to start from

    @cached_property
    def order(self) -> int:
        return 2 * len(self.pairs) + len(self.reals)

    @cached_property
    def size(self) -> int:
        """The number of coefficients per entry."""
        return self.order + self.constant + self.slope

    @cached_property
    def known(self) -> int:
        """The number of rows in the basis with its derivatives."""
        return self.size + self.order + 2 * self.delay_is_free

    @cached_property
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
        """One row per coefficient, then with `derivatives` those that changes of the parameters add.

        They are the poles' squared terms and, for a free delay, 1 and s: the rest of s·H is in the basis already.
        """
        m, r = len(self.pairs), self.order
        rows = np.empty((self.known if derivatives else self.size, len(s)), complex)
        pairs = self.pairs[:, None]
        product = 1 / ((s - pairs) * (s - pairs.conj()))
        # As products, the sum and the difference of a pair's two terms do not cancel.
        np.multiply(2 * (s - pairs.real), product, out=rows[:m])
        np.multiply(-2 * pairs.imag, product, out=rows[m : 2 * m])
        rows[2 * m : r] = 1 / (s - self.reals[:, None])
        rows[r : r + self.constant] = 1
        rows[r + self.constant : self.size] = s
        if derivatives:
            squares = rows[self.size : self.size + r]
            squares[:m] = rows[:m] ** 2 - 2 * product
            squares[m : 2 * m] = rows[:m] * rows[m : 2 * m]
            squares[2 * m :] = rows[2 * m : r] ** 2
            if self.delay_is_free:
                rows[-2], rows[-1] = 1, s
        return rows

    def residues(self, coefficients: Real) -> Complex:
        """One per mode, along the last axis."""
        m = len(self.pairs)
        paired = coefficients[..., :m] + 1j * coefficients[..., m : 2 * m]
        return np.concatenate([paired, coefficients[..., 2 * m : self.order]], axis=-1)

    def jacobian(self, coefficients: Real, added: Real) -> Real:
        """Turn columns for the rows that `derivatives` adds into columns for the parameters, entry by entry."""
        m, r, c = len(self.pairs), self.order, coefficients[..., None, :]
        a, b, re, im = added[..., :m], added[..., m : 2 * m], c[..., :m], c[..., m : 2 * m]
        columns = [a * re + b * im, b * re - a * im, added[..., 2 * m : r] * c[..., 2 * m : r]]
        if self.delay_is_free:
            columns.append(np.vecdot(added[..., r:], self.delay_terms(c))[..., None])
        return np.concatenate(columns, axis=-1)

    def delay_terms(self, coefficients: Real) -> Real:
        """The factors of 1 and of s in the response's slope in the delay. A fit with a free delay has no slope."""
        m, r = len(self.pairs), self.order
        residues = 2 * coefficients[..., :m].sum(axis=-1) + coefficients[..., 2 * m : r].sum(axis=-1)
        return -np.stack([residues, coefficients[..., r] if self.constant else 0 * residues], axis=-1)
