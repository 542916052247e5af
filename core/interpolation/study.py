"""The paper's experiment: add noise to exact samples many times, and see what it does."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.errors import LimitError, Notice
from loewner.core.fitting.pilot import Pilot
from loewner.core.grid import across_band
from loewner.core.interpolation.bounds.assess import NEAR_ROUNDING, Assessment, assess
from loewner.core.interpolation.bounds.normwise import normwise_bound
from loewner.core.interpolation.choosing.selection import select
from loewner.core.interpolation.condensing.condense import condense
from loewner.core.interpolation.condensing.guarantee import Guarantee
from loewner.core.interpolation.h2 import PoleResidue, h2_distance
from loewner.core.interpolation.interpolate import narrowed
from loewner.core.interpolation.noise_used import independent
from loewner.core.interpolation.options import InterpolationOptions
from loewner.core.interpolation.pencil import Pencil
from loewner.core.interpolation.samples import Samples, Split
from loewner.core.limits import MAX_STUDY_COST
from loewner.core.noise.kinds import add_noise

_SLOPE_SLACK, _SCATTER = 0.25, 0.3  # a step is linear if its slope is this near 1, give or take a few draws' scatter
_LONG_RUN = 0.4  # of the longest: the first run this long is the linear range, and later ones are saturation


@dataclass(frozen=True)
class Study:
    """One row per sigma. Where there are two columns, they are for the normwise and the componentwise bound."""

    split: Split
    order: int
    test_points: Complex
    errors: Real  # e(sigma), one column per replicate
    violations: Real  # test points where sigma is not admissible for the exact samples
    coverage: Real
    bounds: Real  # the mean over the test points, where all are admissible
    h2_error: Real
    slope: float
    notices: tuple[Notice, ...]


class _Subject(Protocol):
    """A model of the exact samples, which can be made again from noisy ones."""

    pencil: Pencil
    split: Split
    response: Complex
    notices: list[Notice]
    has_h2: bool

    def exact(self, sigma: float) -> Assessment: ...

    def noisy(self, sigma: float, rng: np.random.Generator) -> tuple[Complex, Real, Pencil]:
        """The response, the componentwise bound and the pencil of one draw."""


class _Raw:
    def __init__(self, samples: Samples, options: InterpolationOptions, s: Complex, sigma: float) -> None:
        self.samples, self.s, self.settings = samples, s, options.for_raw(sigma, options.noise or "relative")
        selection = select(samples, s, self.settings)
        self.split, self.notices, self.has_h2 = selection.split, selection.notices, True
        self.pencil = samples.pencil(self.split)
        self.response = self.pencil.response(s)

    @cached_property
    def _found(self) -> Assessment:
        return assess(self.pencil, self.s, np.inf, self.settings.noise, self.settings.confidence)

    def exact(self, sigma: float) -> Assessment:
        found = self._found
        return replace(
            found, normwise=normwise_bound(self.pencil, found.norms, found.response, sigma, self.settings.noise)
        )

    def noisy(self, sigma: float, rng: np.random.Generator) -> tuple[Complex, Real, Pencil]:
        samples, used, half = self.samples, self.split.used, np.arange(len(self.split.left))
        values = add_noise(samples.values[used], sigma, self.settings.noise, rng)
        pencil = Pencil.of(samples.s[used], values, half, half + len(half), samples.mirrored)
        found = assess(pencil, self.s, sigma, self.settings.noise, self.settings.confidence)
        return pencil.response(self.s), found.componentwise.bound, pencil


class _Condensed:
    """Without a pilot, a fit of the exact samples is the pilot. Either way it does not depend on the noise."""

    def __init__(self, samples: Samples, options: InterpolationOptions, s: Complex, sigma: float) -> None:
        options = replace(options, sigma=sigma)
        if options.pilot is None:
            order = options.order if isinstance(options.order, int) else None
            pilot = Pilot.of(samples.s, samples.values, replace(options.for_fit(), order=order)).rational
            options = replace(options, pilot=pilot.realize(), delay=pilot.delay)
        guarantee = condense(samples.s, samples.values, options, s).guarantee
        values = samples.values[independent(samples.s, samples.values, np.ones(len(samples.s)))]
        self.values, self.s, self.claim, condensed = values, s, guarantee.claim, guarantee.condensed
        self.condenser, self.pencil, self.response, n = (
            condensed.condenser,
            condensed.pencil,
            condensed(s),
            condensed.pencil.n,
        )
        self.split, self.has_h2 = Split(np.arange(n), np.arange(n, 2 * n)), n > 0 and len(condensed.g) == 2 * n
        self.notices: list[Notice] = []

    def _guarantee(self, sigma: float, values: Complex) -> Guarantee:
        return Guarantee(self.condenser(values), self.claim.stating(sigma, values, self.condenser.level))

    def exact(self, sigma: float) -> Assessment:
        return self._guarantee(sigma, self.values).assessment(self.s)

    def noisy(self, sigma: float, rng: np.random.Generator) -> tuple[Complex, Real, Pencil]:
        guarantee = self._guarantee(sigma, add_noise(self.values, sigma, self.claim.kind, rng))
        return guarantee.condensed(self.s), guarantee.assessment(self.s).componentwise.bound, guarantee.condensed.pencil


def study(
    samples: Samples,
    options: InterpolationOptions,
    sigmas: Real,
    replicates: int,
    seed: int,
    test_points: Complex | None = None,
) -> Study:
    """The paper's bound is for the exact samples, as in its theorem. The other comes from each noisy draw."""
    samples, options, rows = narrowed(samples, replace(options, sigma=(median := float(np.median(sigmas)))))
    s, runs = across_band(samples.s) if test_points is None else test_points, len(sigmas) * replicates
    condenses, rng = options.condenses(), np.random.default_rng(seed)
    # Condensing a draw costs about as much as ten test points for every hundred samples.
    points = len(s) + condenses * len(samples.s) // 10
    _check_cost(runs, points, 1)
    errors = np.empty((len(sigmas), replicates))
    violations, coverage, bounds = np.full((3, len(sigmas), 2), np.nan)
    h2 = np.full(errors.shape, np.nan)
    with np.errstate(all="ignore"):
        subject: _Subject = (_Condensed if condenses else _Raw)(samples, options, s, median)
        _check_cost(runs, points, subject.pencil.n)
        singular = subject.exact(median).singular
        reference = PoleResidue.if_stable(subject.pencil) if subject.has_h2 and not singular.all() else None
        for row, sigma in enumerate(sigmas):
            exact = subject.exact(sigma)
            limits, misses = np.empty((2, replicates, len(s))), np.empty((replicates, len(s)))
            for k in range(replicates):
                response, bound, pencil = subject.noisy(sigma, rng)
                misses[k], limits[:, k] = np.abs(response - subject.response), (exact.normwise.bound, bound)
                if reference and (other := PoleResidue.if_stable(pencil)):
                    h2[row, k] = h2_distance(reference, other)
            errors[row] = misses.mean(axis=1)
            violations[row] = [np.sum(~(sigma < b.threshold)) for b in (exact.normwise, exact.componentwise)]
            coverage[row] = (misses <= limits).sum(axis=(1, 2)) / np.isfinite(limits).sum(axis=(1, 2))
            bounds[row] = limits.mean(axis=(1, 2))

    notices = (*subject.notices, *_notices(singular.sum(), reference is not None, h2, sigmas))
    split = subject.split if condenses else Split(rows[subject.split.left], rows[subject.split.right])
    figures = errors, violations, coverage, bounds, h2.mean(axis=1), _slope(sigmas, errors)
    return Study(split, subject.pencil.n, s, *figures, notices)


def _check_cost(runs: int, test_points: int, order: int) -> None:
    most = MAX_STUDY_COST // (max(test_points, 100) * max(order, 32) ** 2)
    if runs > most:
        raise LimitError(
            f"At this order and number of test points, sigmas × replicates may be up to {most:,}, not {runs:,}. "
            "Ask for fewer `sigmas`, `replicates` or test points, or a lower `order`.",
            "replicates",
        )


def _notices(singular: int, stable: bool, h2: Real, sigmas: Real) -> list[Notice]:
    notices = []
    if singular:
        message = (
            f"For the exact samples sE − A is singular to rounding at {singular} test points. No sigma is admissible "
            "there, and the errors are measured from a response that rounding may have moved. Lower `order`."
        )
        notices.append(Notice("singular_pencil", message))
    if np.isnan(h2).any():
        why = (
            "a noisy model is not stable, or the distance is lost in rounding"
            if stable
            else "the exact model is not stable, or does not fall to 0 at high frequency"
        )
        notices.append(Notice("no_h2_error", f"h2_error is null where {why}."))
    if sigmas.min() < NEAR_ROUNDING:
        message = "Under sigma = 1e-12, rounding, which no bound covers, may rival the noise and lower the coverage."
        notices.append(Notice("sigma_near_rounding", message))
    return notices


def _slope(sigmas: Real, errors: Real) -> float:
    """Of log e against log sigma, over the first long run of steps in which e is neither floored nor saturated."""
    sigmas, first = np.unique(sigmas, return_index=True)
    with np.errstate(all="ignore"):
        x, y = np.log(sigmas), np.log(errors[first].mean(axis=1))
        rising = np.abs(np.diff(y) - np.diff(x)) < _SLOPE_SLACK * np.diff(x) + _SCATTER
    edges = np.flatnonzero(np.diff(np.concatenate([[0], rising, [0]]))).reshape(-1, 2)
    if not len(edges):
        return np.nan
    spans = x[edges[:, 1]] - x[edges[:, 0]]
    start, stop = edges[np.argmax(spans >= _LONG_RUN * spans.max())]
    return float(np.polyfit(x[start : stop + 1], y[start : stop + 1], 1)[0])
