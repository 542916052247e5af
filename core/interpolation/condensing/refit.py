"""Settling a pilot's poles again, after some were given up."""

from dataclasses import replace

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.fitting.growth import settle
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.projection import project
from loewner.core.fitting.sizing import resize
from loewner.core.fitting.terms import Terms


def refit(s: Complex, values: Complex, level: Real, terms: Terms, order: int | None = None) -> Terms:
    """The best fit near `terms` or, with `order`, the best that it leads to with so many poles."""

    def scaled(t: Terms, k: float) -> Terms:
        return replace(t, pairs=t.pairs * k, reals=t.reals * k, delay=t.delay / k)

    s, values = np.where(s.imag < 0, s.conj(), s), np.where(s.imag < 0, values.conj(), values)
    rows, unit, size = np.argsort(s.imag), np.abs(s).max(), np.abs(values).max() or 1.0
    problem = Problem(
        s[rows] / unit, values[None, rows] / size, level[None, rows] / size, np.ones((1, 1)), np.ones(len(s), bool)
    )
    solution = project(problem, scaled(terms, 1 / unit), 1.0)
    solution = settle(solution, solution.terms) if order is None else resize(solution, order)
    return scaled(solution.terms, unit)
