"""The best coefficients for given terms, and the score by which fits are compared."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg.lapack import dgeqrt, dtrtri

from loewner.core.arrays import Complex, Mask, Real, blocks
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.terms import Terms

CANCELLATION = 1e3  # terms this many times larger than the data cost one unit of chi-square


@dataclass(frozen=True)
class Solution:
    """`R` is, per group, the triangular factor of [basis, squared terms, delay terms, values]."""

    problem: Problem
    terms: Terms
    coefficients: Real  # (entries, terms.size)
    R: Real
    misfit: float  # the weighted sum of squares
    penalty: float

    @property
    def parameters(self) -> float:
        terms = self.terms
        return terms.size * self.problem.live + int(np.count_nonzero(terms.reals)) + 2 * len(terms.pairs)

    @property
    def variance(self) -> float:
        """The noise variance to work with, in units of the stated one. Never under 1."""
        return max(1.0, self.misfit / self.problem.count)

    @property
    def freedom(self) -> float:
        spare = 2 * self.problem.live * self.problem.kept.sum() - self.parameters - self.terms.delay_is_free
        return max(float(spare), 0.5)

    @property
    def deviance(self) -> float:
        """−2 log likelihood with its priors. A misfit above the stated noise counts as more noise."""
        return float(self.misfit / self.variance + self.problem.count * np.log(self.variance) + self.penalty)

    @cached_property
    def score(self) -> float:
        """An information criterion: lower is better."""
        problem, terms = self.problem, self.terms
        # A slope or a delay makes a model harder to use, so it has to earn more than a plain parameter.
        parameters = self.parameters + 1.5 * terms.delay_is_free
        if terms.slope:
            plainly_rising = np.abs(self.coefficients[:, -1]) > 0.1 * np.abs(problem.values[:, -1])
            parameters += (0.5 if plainly_rising.any() else 3) * problem.live
        price = parameter_price(problem) + 2 * self.parameters / self.freedom
        outliers = outlier_price(problem) * int((~problem.kept).sum())
        return self.deviance + price * parameters + outliers + crowding(problem, terms)

    @cached_property
    def inverse(self) -> Real:
        """Of the basis's triangular factor, per group."""
        size = self.terms.size
        return np.array([dtrtri(R[:size, :size])[0] if size else R[:0, :0] for R in self.R])

    @cached_property
    def fitted(self) -> Complex:
        return self(self.problem.s)

    @cached_property
    def residuals(self) -> Complex:
        """In units of the noise level, at outliers too, with the delay taken out."""
        problem = self.problem
        return np.asarray((problem.values - self.fitted) * np.exp(problem.s * self.terms.delay) / problem.level)

    def __call__(self, s: Complex) -> Complex:
        H = np.empty((self.problem.entries, len(s)), complex)
        for run in blocks(len(s), self.terms.size, 2**16):
            H[:, run] = (self.coefficients @ self.terms.basis(s[run]).view(float)).view(complex)
        return H * np.exp(-s * self.terms.delay) if self.terms.delay else H


def parameter_price(problem: Problem) -> float:
    """Schwarz's price for one response. Entries that share their poles share the search for them too."""
    return 2 + (max(6.0, float(np.log(2 * len(problem.s)))) - 2) / float(np.sqrt(problem.live))


def outlier_price(problem: Problem) -> float:
    """The squared residual that plain noise reaches in one sweep out of a thousand."""
    return 2 * float(np.log(1000 * problem.values.size)) + 2 * (problem.live - 1)


def project(problem: Problem, terms: Terms, variance: float) -> Solution:
    """Solve for the coefficients. `variance` sets the weight of the priors beside the data."""
    size, (groups, each, _) = terms.size, problem.weighted.shape
    known = size + terms.order
    width = known + each * (1 + terms.delay_is_free)
    R, peaks = np.zeros((groups, width, width)), np.zeros(size)
    runs = list(blocks(len(problem.s), 1, max(1024, 4 * width)))
    for run in runs:
        s = problem.s[run]
        basis = terms.basis(s, derivatives=True)
        peaks = np.maximum(peaks, np.abs(basis[:size]).max(axis=1))
        last = run is runs[-1]
        ridge = np.sqrt(variance) * peaks / (CANCELLATION * problem.reach[:, None])
        shift = np.exp(s * terms.delay) if terms.delay else 1.0
        carried = width if len(runs) > 1 else 0
        for group in range(groups):
            rows = np.empty((width, 2 * len(s) + carried + 2 * last * size))
            data = rows[:, : 2 * len(s)].view(complex)
            np.multiply(basis, problem.weights[group, run], out=data[:known])
            np.multiply(problem.weighted[group, :, run], shift, out=data[-each:])
            if terms.delay_is_free:
                np.multiply(data[-each:], -s, out=data[known:-each])
            rest = rows[:, 2 * len(s) :]
            rest[:, :carried] = R[group, :carried].T
            rest[:, carried:] = 0
            if last:
                np.fill_diagonal(rest[:size, carried:], ridge[group])
            R[group] = triangular_factor(rows)
        problem.effort.left -= groups * 2 * len(s) * width * (2 * width + 60)

    coefficients = np.linalg.solve(R[:, :size, :size], R[:, :size, -each:]).mT
    excess = float(np.sum((ridge[:, None] * coefficients) ** 2))
    misfit = max(float(np.sum(R[:, size:, -each:] ** 2)) - excess, 0.0)
    penalty = excess / variance + float(np.sum(narrowness(problem, terms)[0] ** 2))
    return Solution(problem, terms, coefficients.reshape(problem.entries, size), R, misfit, penalty)


def triangular_factor(rows: Real) -> Real:
    """The square R of the QR factorisation of `rows.T`. Overwrites `rows`."""
    width, height = rows.shape
    packed = dgeqrt(min(16, width, height), rows.T, overwrite_a=True)[0]
    R = np.zeros((width, width))
    np.copyto(R[:height], packed[:width], where=_upper(width)[:height])
    return R


@lru_cache(maxsize=16)
def _upper(width: int) -> Mask:
    """Kept, since a fit takes hundreds of small factors, and making the mask is a fifth of their cost."""
    return ~np.tri(width, k=-1, dtype=bool)


def crowding(problem: Problem, terms: Terms) -> float:
    """The price of narrow resonances that share the same few samples. A huddle of them can fit anything."""
    gap = problem.gap(terms.pairs.imag)
    narrow = np.abs(terms.pairs.real) < 0.3 * gap
    omega = terms.pairs.imag[narrow]
    neighbours = np.sum(np.abs(omega[:, None] - omega) < gap[narrow], axis=0)
    return 60.0 * float(np.sum(np.maximum(neighbours - 2, 0) ** 2))


def narrowness(problem: Problem, terms: Terms) -> tuple[Real, Real]:
    """The prior against resonances that fall between samples: its residuals, and their slopes in Re p."""
    width = np.maximum(np.abs(terms.pairs.real), 1e-300)
    u = np.maximum(np.log(problem.gap(terms.pairs.imag) / (2 * width)), 0)
    root = np.sqrt(1 + u * u)
    slope = np.sqrt(problem.narrowness_price * (root + 1)) / (2 * root)
    return u * np.sqrt(problem.narrowness_price / (root + 1)), -(u > 0).astype(float) * slope / np.copysign(
        width, terms.pairs.real
    )
