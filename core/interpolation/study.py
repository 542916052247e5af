"""The paper's experiment: add noise to exact samples many times, and see what it does."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.errors import LimitError, Notice
from loewner.core.grid import across_band
from loewner.core.interpolation.bounds.assess import assess
from loewner.core.interpolation.bounds.normwise import normwise_bound
from loewner.core.interpolation.choosing.selection import Settings, select
from loewner.core.interpolation.h2 import PoleResidue, h2_distance
from loewner.core.interpolation.pencil import Pencil
from loewner.core.interpolation.samples import Samples, Split
from loewner.core.limits import MAX_STUDY_COST
from loewner.core.noise.kinds import add_noise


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


def study(
    samples: Samples,
    settings: Settings,
    sigmas: Real,
    replicates: int,
    seed: int,
    test_points: Complex | None = None,
) -> Study:
    """The paper's bound is for the exact samples, as in its theorem. The other comes from each noisy draw."""
    s = across_band(samples.s) if test_points is None else test_points
    _check_cost(len(sigmas) * replicates, len(s), 1)
    selection = select(samples, s, settings)
    exact, used = samples.pencil(selection.split), selection.split.used
    _check_cost(len(sigmas) * replicates, len(s), exact.n)
    half = np.arange(len(used) // 2)
    noise, rng = settings.noise, np.random.default_rng(seed)

    errors = np.empty((len(sigmas), replicates))
    violations, coverage, bounds = np.full((3, len(sigmas), 2), np.nan)
    h2 = np.full(errors.shape, np.nan)
    with np.errstate(all="ignore"):
        found, H = assess(exact, s, np.inf, noise, settings.confidence), exact.response(s)
        reference = None if found.singular.all() else PoleResidue.if_stable(exact)
        for row, sigma in enumerate(sigmas):
            paper = normwise_bound(exact, found.norms, found.response, sigma, noise)
            limits, misses = np.empty((2, replicates, len(s))), np.empty((replicates, len(s)))
            for k in range(replicates):
                values = add_noise(samples.values[used], sigma, noise, rng)
                noisy = Pencil.of(samples.s[used], values, half, half + len(half), samples.mirrored)
                misses[k] = np.abs(noisy.response(s) - H)
                limits[:, k] = (
                    paper.bound,
                    assess(noisy, s, sigma, noise, settings.confidence).componentwise.bound,
                )
                if reference and (other := PoleResidue.if_stable(noisy)):
                    h2[row, k] = h2_distance(reference, other)
            errors[row] = misses.mean(axis=1)
            violations[row] = [np.sum(~(sigma < b.threshold)) for b in (paper, found.componentwise)]
            coverage[row] = (misses <= limits).sum(axis=(1, 2)) / np.isfinite(limits).sum(axis=(1, 2))
            bounds[row] = limits.mean(axis=(1, 2))

    notices = [*selection.notices, *_notices(found.singular.sum(), reference is not None, h2, sigmas)]
    slope = _slope(sigmas, errors)
    return Study(
        selection.split,
        exact.n,
        s,
        errors,
        violations,
        coverage,
        bounds,
        h2.mean(axis=1),
        slope,
        tuple(notices),
    )


def _check_cost(runs: int, test_points: int, order: int) -> None:
    most = MAX_STUDY_COST // (max(test_points, 100) * max(order, 32) ** 2)
    if runs > most:
        raise LimitError(
            f"At this order and number of test points, sigmas × replicates may be up to {most:,}, not {runs:,}. "
            "Send fewer sigmas, replicates or test points, or a lower order.",
            "replicates",
        )


def _notices(singular: int, stable: bool, h2: Real, sigmas: Real) -> list[Notice]:
    notices = []
    if singular:
        message = (
            f"For the exact samples sE − A is singular to rounding at {singular} test points. No sigma is admissible "
            "there, and the errors are measured from a response that rounding may have moved. Lower the order."
        )
        notices.append(Notice("singular_pencil", message))
    if np.isnan(h2).any():
        why = (
            "a noisy model is not stable, or the distance is lost in rounding"
            if stable
            else "the exact model is not stable"
        )
        notices.append(Notice("no_h2_error", f"h2_error is null where {why}."))
    if sigmas.min() < 1e-12:
        message = "Under sigma = 1e-12, rounding, which no bound covers, may rival the noise and lower the coverage."
        notices.append(Notice("sigma_near_rounding", message))
    return notices


def _slope(sigmas: Real, errors: Real) -> float:
    """Of log e against log sigma, over the first long run of steps in which e is neither floored nor saturated."""
    sigmas, first = np.unique(sigmas, return_index=True)
    with np.errstate(all="ignore"):
        x, y = np.log(sigmas), np.log(errors[first].mean(axis=1))
        rising = np.abs(np.diff(y) - np.diff(x)) < 0.25 * np.diff(x) + 0.3
    edges = np.flatnonzero(np.diff(np.concatenate([[0], rising, [0]]))).reshape(-1, 2)
    if not len(edges):
        return np.nan
    spans = x[edges[:, 1]] - x[edges[:, 0]]
    start, stop = edges[np.argmax(spans >= 0.4 * spans.max())]
    return float(np.polyfit(x[start : stop + 1], y[start : stop + 1], 1)[0])
