"""The best coefficients for given terms, and the score by which fits are compared."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg.lapack import dgeqrt, dtrtri, dtrtrs

from loewner.core.arrays import Complex, Mask, Real, blocks
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.terms import Terms

# Prices are in deviance, which is −2 log likelihood.
CANCELLATION = 1e3  # terms this many times larger than the data cost 1
OUT_OF_BAND = 100.0  # a peak there this many times the data costs 1 for each datum, while the misfit is above the noise
NARROWNESS = 2.0  # for each factor e by which a resonance is narrower than the gap between samples
CROWDING = 60.0  # for a third narrow resonance in one gap: such a huddle fits a step, and peaks wildly inside it
THRIFT = 0.007  # the share of a misfit above the noise that a pole must remove, since such a misfit never ends
OUTSIDER = 0.1  # likewise for poles outside the band, beyond those of a background
_BACKGROUND = 4  # poles: a pair at each end
DELAY = 2.5  # in parameters: a delay makes a model harder to use
SLOPE = 3.0  # in parameters, likewise, on top of its own, unless the response plainly rises
_FEW = 10  # poles: so few can mimic nothing, and may be a filter that was measured only in its stop band


@dataclass(frozen=True)
class Solution:
    """`R` is, per group, the triangular factor of [basis, its derivatives, values]."""

    problem: Problem
    terms: Terms
    coefficients: Real  # (entries, terms.size), in units of each entry's scale
    R: Real
    misfit: float  # the weighted sum of squares
    penalty: float

    @cached_property
    def parameters(self) -> int:
        terms = self.terms
        return terms.size * self.problem.live + int(np.count_nonzero(terms.reals)) + 2 * len(terms.pairs)

    @cached_property
    def variance(self) -> float:
        """Of the errors, in units of the level. A misfit above the noise counts as more noise."""
        return max(self.problem.least, self.misfit / self.problem.count)

    @property
    def freedom(self) -> float:
        problem = self.problem
        return max(
            problem.count - 2 * problem.live * problem.outliers - self.parameters - self.terms.delay_is_free, 0.5
        )

    @property
    def excess(self) -> float:
        """The misfit over what noise alone would leave."""
        return self.misfit / (self.freedom * self.problem.noise)

    @cached_property
    def is_exact(self) -> bool:
        return bool((np.abs(self.problem.values - self.fitted) <= self.problem.negligible).all())

    @cached_property
    def deviance(self) -> float:
        return float(self.misfit / self.variance + self.problem.count * np.log(self.variance) + self.penalty)

    @property
    def surcharge(self) -> float:
        """On each pole, while the misfit is above the noise."""
        return self.problem.thrifty * THRIFT * self.problem.count * self.unexplained

    @property
    def unexplained(self) -> float:
        """The share of the misfit that is not noise."""
        return max(0.0, 1 - self.problem.noise / self.variance)

    @property
    def pole_price(self) -> float:
        return self.problem.price * (self.problem.live + 1) + self.surcharge

    @cached_property
    def score(self) -> float:
        """An information criterion: lower is better. A misfit above the noise is judged at held-out samples."""
        # Near the noise the prices alone are right, as long as the data is ample.
        problem = self.problem
        ratio = self.variance / problem.noise
        share = min(1.0, max(2 - 2 * min(ratio, 1 / ratio), 4 * self.parameters / self.freedom - 0.7)) ** 2
        if share < 0.1:
            return self.plain_score
        held_out = float(np.log1p(share * self._optimism() / (problem.count * self.variance)))
        return self.plain_score + problem.count * held_out

    def _optimism(self) -> float:
        """How much the misfit grows if each sample is predicted from the others, with the poles held."""
        problem = self.problem
        power = np.sum(np.abs(self.residuals.reshape(problem.weighted.shape)) ** 2, axis=1) * problem.kept
        leverage = np.empty(power.shape)
        for run in blocks(len(problem.s), self.terms.size * len(power), 2**16):
            rows = (self.inverse.mT @ self.terms.basis(problem.s[run]).view(float)).view(complex)
            leverage[:, run] = np.vecdot(rows.mT, rows.mT).real / 2
        leverage *= problem.weights**2 / (1 if problem.stands_for is None else problem.stands_for)
        leverage[:, [0, -1]] = 0  # to predict those would be to extrapolate
        spare = np.maximum(1 - leverage, 1e-12)
        expected = 2 * problem.live / len(power) * self.variance * spare  # rounding hides the residual where it is 0
        return float(np.sum(np.where(spare < 1e-3, np.maximum(power, expected), power) * (1 / spare**2 - 1)))

    @cached_property
    def plain_score(self) -> float:
        problem, terms = self.problem, self.terms
        parameters = self.parameters + DELAY * terms.delay_is_free
        if terms.slope:
            rising = np.abs(self.coefficients[:, -1]) > 0.1 * np.abs(problem.values[:, -1] / problem.scale[:, 0])
            parameters += SLOPE * problem.live * (not rising.any())
        price = problem.price + 2 * self.parameters / self.freedom  # dearer as the data runs out
        extras = self.surcharge * (terms.order + terms.delay_is_free) + problem.outlier_price * problem.outliers
        size = np.abs(terms.poles)
        outside = (1 + (terms.poles.imag > 0)) @ ((size < problem.omega[0]) | (size > problem.omega[-1]))
        extras += OUTSIDER * problem.thrifty * problem.count * self.unexplained * max(outside - _BACKGROUND, 0)
        return self.deviance + price * parameters + extras + _crowding(problem, terms)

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
        """In units of the level, at outliers too, with the delay taken out."""
        problem = self.problem
        z = (problem.values - self.fitted) / (problem.level * problem.scale)
        return np.asarray(z * np.exp(problem.s * self.terms.delay) if self.terms.delay else z)

    def __call__(self, s: Complex) -> Complex:
        H, coefficients = np.empty((self.problem.entries, len(s)), complex), self.coefficients * self.problem.scale
        for run in blocks(len(s), self.terms.size, 2**16):
            H[:, run] = (coefficients @ self.terms.basis(s[run]).view(float)).view(complex)
        return H * np.exp(-s * self.terms.delay) if self.terms.delay else H


def project(problem: Problem, terms: Terms, variance: float) -> Solution:
    """Solve for the coefficients. `variance` sets the weight of the priors beside the data."""
    size, (groups, each, _) = terms.size, problem.weighted.shape
    known = terms.known
    width = known + each
    R, peaks = np.zeros((groups, width, width)), np.zeros(size)
    unseen, widening = _unseen_peaks(problem, terms, variance)
    runs = list(blocks(len(problem.s), 1, max(1024, 4 * width)))
    carried = width if len(runs) > 1 else 0
    for run in runs:
        s, last = problem.s[run], run is runs[-1]
        basis = terms.basis(s, derivatives=True)
        peaks = np.maximum(peaks, np.abs(basis[:size]).max(axis=1))
        sizes = peaks / CANCELLATION + unseen
        ridge = sizes * (variance**0.5 / problem.reach[:, None])
        values = problem.weighted[..., run] * np.exp(s * terms.delay) if terms.delay else problem.weighted[..., run]
        for group in range(groups):
            rows = np.empty((width, 2 * len(s) + carried + 2 * last * size))
            data, rest = rows[:, : 2 * len(s)].view(complex), rows[:, 2 * len(s) :]
            np.multiply(basis, problem.weights[group, run], out=data[:known])
            data[-each:] = values[group]
            rest[:, :carried] = R[group, :carried].T
            rest[:, carried:] = 0
            if last:
                np.fill_diagonal(rest[:size, carried:], ridge[group])
                np.fill_diagonal(
                    rest[size : size + terms.order, carried:], (ridge[group] / sizes)[: terms.order] * widening
                )
            R[group] = triangular_factor(rows)
        problem.effort.left -= groups * 2 * len(s) * width * (2 * width + 60)

    coefficients = np.array([solve_upper(r[:size, :size], r[:size, -each:]).T for r in R])
    shrunk, left = ridge[:, None] * coefficients, R[:, size:, -each:]
    excess, prior = float(np.vdot(shrunk, shrunk)), narrowness(problem, terms)[0]
    misfit = max(float(np.vdot(left, left)) - excess, 0.0) + problem.rest
    penalty = excess / variance + float(prior @ prior)
    return Solution(problem, terms, coefficients.reshape(problem.entries, size), R, misfit, penalty)


def _unseen_peaks(problem: Problem, terms: Terms, variance: float) -> tuple[Real, Real]:
    """The prior against gain where nothing was measured, for each coefficient, and its slopes in Re p.

    Stable poles can follow even a misfit that is not causal, at the cost of a huge gain outside the band.
    """
    unseen = np.zeros(terms.size)
    if variance <= problem.noise or terms.order <= _FEW:
        return unseen, unseen[: terms.order]
    poles = np.concatenate([terms.pairs, terms.pairs, terms.reals])
    beyond = np.maximum(np.maximum(problem.omega[0] - poles.imag, poles.imag - problem.omega[-1]), 0)
    width, size = np.maximum(np.abs(poles.real), 1e-9 * beyond + 1e-150), np.abs(poles)
    integrating = size <= min(np.sort(size)[:2].max(), problem.lowest)  # as a mass or a loop does, up to twice
    weight = ~integrating * (problem.count * (1 - problem.noise / variance)) ** 0.5 / OUT_OF_BAND
    far = np.hypot(width, beyond)
    unseen[: terms.order] = weight * (1 / width - 1 / far)
    return unseen, -np.sign(poles.real) * weight * (1 - (width / far) ** 3) / width / width


def solve_upper(R: Real, b: Real) -> Real:
    return np.asarray(dtrtrs(R, b)[0]) if len(R) else b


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


def _crowding(problem: Problem, terms: Terms) -> float:
    if len(terms.pairs) < 3:
        return 0.0
    gap = problem.gap(terms.pairs.imag)
    narrow = np.abs(terms.pairs.real) < gap / 2
    omega = terms.pairs.imag[narrow]
    neighbours = np.sum(np.abs(omega[:, None] - omega) < gap[narrow], axis=0)
    return CROWDING * float(np.sum(np.maximum(neighbours - 2, 0) ** 2))


def narrowness(problem: Problem, terms: Terms) -> tuple[Real, Real]:
    """The prior against resonances that fall between samples: its residuals, and their slopes in Re p."""
    width = np.maximum(np.abs(terms.pairs.real), 1e-300)
    u = np.maximum(np.log(problem.gap(terms.pairs.imag) / (2 * width)), 0)
    if not u.any():
        return u, u
    root = np.sqrt(1 + u * u)
    slope = (u > 0) * np.sqrt(NARROWNESS * (root + 1)) / (2 * root)
    return u * np.sqrt(NARROWNESS / (root + 1)), -slope / np.copysign(width, terms.pairs.real)
