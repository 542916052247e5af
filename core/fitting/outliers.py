"""Samples that stand alone, far from a fit that their neighbours agree with."""

from dataclasses import replace

import numpy as np

from loewner.core.fitting.projection import Solution, project
from loewner.core.fitting.refine import refine
from loewner.core.fitting.residuals import RAYLEIGH_MEDIAN, local_median
from loewner.core.fitting.uncertainty import Uncertainty

FEWEST_SAMPLES = 10
LARGEST_SHARE = 0.2


def review_outliers(solution: Solution) -> Solution:
    """Set aside the spikes in the residuals, take back those that the fit now explains, and refit."""
    problem = solution.problem
    count = len(problem.s)
    if count < FEWEST_SAMPLES:
        return solution
    z, kept = np.abs(solution.residuals), problem.kept
    limit = np.sqrt(2 * np.log(1000 * z.size))
    spare = solution.freedom / (2 * problem.live * kept.sum())
    limit *= (1 + 12 / solution.freedom) / np.sqrt(spare)  # the level is an estimate, and fitting lowers it
    usual = np.maximum(np.median(z[:, kept], axis=1, keepdims=True) / RAYLEIGH_MEDIAN, np.sqrt(spare))
    if kept.all() and (z < limit * usual).all():
        return solution

    if not kept.all():  # where a sample was left out, the fit is a prediction with an error of its own
        spread = Uncertainty.of(solution).variance(problem.s[~kept])[0] / problem.level[:, ~kept] ** 2
        z[:, ~kept] /= np.sqrt(1 + spread / 2)
    local = np.maximum(usual, 0.75 * local_median(z, 11) / RAYLEIGH_MEDIAN)
    # A resonance raises both neighbours. A glitch, or a run of them, has a quiet side.
    others = np.pad(z * kept, ((0, 0), (1, 1)), mode="reflect")
    quiet = np.minimum(others[:, :-2], others[:, 2:]) < np.maximum(z / 6, 2.5 * usual)
    excess = (z / (limit * local) * (quiet | ~kept)).max(axis=0)
    outliers = (excess > 1) & (excess >= np.quantile(excess, 1 - LARGEST_SHARE))
    if (outliers != kept).all() or len(np.unique(problem.s[~outliers])) < 3:
        return solution
    return refine(project(replace(problem, kept=~outliers), solution.terms, solution.variance), 4)
