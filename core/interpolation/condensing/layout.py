"""The terms of a condensed model, and the real basis that they span."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from loewner.core.arrays import Complex, Mask, Real
from loewner.core.fitting.terms import Terms
from loewner.core.systems.rational import Rational, from_upper_terms


@dataclass(frozen=True)
class Layout:
    """In rad/s and seconds. A pair of poles is held by its upper one."""

    terms: Terms
    fixed: Mask  # per pole of `terms`: whether it stays where it is, in the background

    @cached_property
    def proper(self) -> Terms:
        """The poles of the Loewner part."""
        return Terms(constant=False).with_poles(self.terms.poles[~self.fixed])

    @cached_property
    def background(self) -> Terms:
        return replace(self.terms.with_poles(self.terms.poles[self.fixed]), delay=0.0)

    @property
    def order(self) -> int:
        return self.proper.order

    def tangent(self, s: Complex) -> Complex:
        """2n rows that span 1/(s − p) and 1/(s − p)² over the Loewner part's poles, and stay apart where poles meet."""
        p = np.tile(self.proper.poles, 2)[:, None]
        paired = p.imag > 0
        below = (s - p) * np.where(paired, s - p.conj(), 1)
        all_pass = (s + p) * np.where(paired, s + p.conj(), 1) / below
        rows = np.vstack([np.ones(len(s)), np.cumprod(all_pass, axis=0)])[:-1] / below
        return np.vstack([rows, s * rows[paired[:, 0]]])

    def background_of(self, coefficients: Real) -> Rational:
        terms = self.background
        residues = terms.residues(coefficients).reshape(-1, 1, 1)
        constant = coefficients[terms.order] if terms.constant else 0.0
        slope = coefficients[-1] if terms.slope else 0.0
        upper = list(zip(terms.poles, residues, strict=True))
        return from_upper_terms(upper, np.full((1, 1), constant), np.full((1, 1), slope), 0.0)
