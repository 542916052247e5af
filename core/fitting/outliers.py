"""Samples that stand alone, far from a fit that their neighbours agree with."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import find_objects, label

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
    local = np.maximum(usual, 0.8 * local_median(z, 11) / RAYLEIGH_MEDIAN)
    rounding = np.minimum(1e-6 * np.abs(problem.values), 1e-10 * problem.reach.max())
    excess = z / (limit * local) * (z * problem.level > rounding)
    jitter = np.median(np.abs(np.diff(solution.residuals, axis=1)), axis=1) / RAYLEIGH_MEDIAN / np.sqrt(2 * spare)
    outliers = np.zeros(count, bool)
    runs = [run for (run,) in find_objects(label(excess.max(axis=0) > 1)[0])]
    for run in sorted(runs, key=lambda run: -excess[:, run].max()):
        entry = int(np.argmax(excess[:, run].max(axis=1)))
        ends = [(run.start, run.start - 1), (run.stop - 1, run.stop)]
        # A resonance fades into its neighbours. A glitch, or a run of them, stops dead.
        quiet = all(
            z[entry, beside] < max(z[entry, end] / 6, 3.2 * max(jitter[entry], 1.0))
            for end, beside in ends
            if 0 <= beside < count
        )
        if quiet and outliers.sum() + run.stop - run.start <= LARGEST_SHARE * count:
            outliers[run] = True
    if (outliers != kept).all() or len(np.unique(problem.s[~outliers])) < 3:
        return solution
    return refine(project(replace(problem, kept=~outliers), solution.terms, solution.variance), 4)
