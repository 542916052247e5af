"""How much each value counts: by its noise, found first without a model and then again from the residuals."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d

from loewner.core.arrays import Complex, Real, rms
from loewner.core.fitting.misfit import Misfit
from loewner.core.fitting.problem import Problem
from loewner.core.fitting.projection import Solution, project
from loewner.core.fitting.task import Task
from loewner.core.fitting.terms import Terms
from loewner.core.grid import spread
from loewner.core.noise.jumps import Jump, find_jumps
from loewner.core.noise.law import ROUNDING, Law, likeliest_law
from loewner.core.noise.local import WINDOW, probe
from loewner.core.noise.smoothing import local_median
from loewner.core.noise.whiteness import correlations, is_white, unpredictable

_DETAIL = 21  # samples: the shortest stretch with a noise level of its own. A shorter burst is outliers
_MARGIN = 3.0  # on the level found without a model: what a fit leaves beyond that is never taken for noise
_FAST_TURN = 0.1  # radians per sample, from which a delay spoils the local fits
_LONGEST_RUN = 0.3  # of the sweep: between two jumps, a longer stretch is not taken for the faulty one
_POWERS = np.array([0, 0.5, 1])[:, None, None]  # of the magnitude, that a misfit may grow with
_MOST_CORRELATION = 0.98  # a hundred samples are then worth one
_ENOUGH = 40_000  # values, to find a law from


@dataclass(frozen=True)
class Survey:
    """What the sweep shows before any fit."""

    law: Law
    ceiling: Real  # each value's noise is no more than this
    jumps: list[Jump]
    delays: Real  # of each entry, roughly; NaN where its phase is noise


@dataclass(frozen=True)
class Found:
    """A fit, and the noise that it is weighted by."""

    solution: Solution
    survey: Survey
    law: Law
    noise: Real  # the level of each value
    is_noise: bool = False  # whether the residuals are no more than that
    cut_down: bool = False  # whether the data called for more poles than the order that was asked for
    to_tolerance: bool = False  # whether the order is the least that meets a tolerance

    @cached_property
    def score(self) -> float:
        """Comparable between weightings."""
        problem = self.solution.problem
        levels = (problem.level * problem.scale)[problem.values.any(axis=1)]
        return self.solution.score + 4 * float(np.log(levels).sum()) + self.law.price

    @cached_property
    def reported(self) -> Law:
        return self.law.plain(self.noise, magnitude(self.solution.problem.values, self.solution.fitted))

    def misfit(self, fit: Solution, unit: float = 1.0, shape: tuple[int, int] | None = None) -> Misfit:
        """Of `fit`, beside this noise. `unit` and `shape` matter only for naming a place and an entry."""
        problem, kept = fit.problem, fit.problem.kept
        values, fitted, noise = problem.values[:, kept], fit.fitted[:, kept], self.noise[:, kept]
        return Misfit.of(problem.s[kept] * unit, values, fitted, noise, shape or (problem.entries, 1))

    @property
    def chi_square(self) -> float:
        """Per degree of freedom, against the noise."""
        problem = self.solution.problem
        z = (problem.values - self.solution.fitted) / self.noise * problem.kept
        return float(np.vdot(z, z).real / self.solution.freedom)


def magnitude(values: Complex, fitted: Complex | None = None) -> Real:
    """|H| for relative weights, which a dropout or a zero cannot pull down.

    It comes from the fit, since weights from noisy values bias it; but never far from the data, since a
    fit that strays would then excuse itself.
    """
    size = np.abs(values)
    size = np.maximum(size, local_median(size, 3) / 4)
    largest = size.max(axis=1, keepdims=True)
    size = np.maximum(size, 1e-30 * largest + (largest == 0) * (largest.max() or 1.0))
    return size if fitted is None else np.clip(np.abs(fitted), size / 2, 2 * size)


def _survey(task: Task, delays: Real) -> Survey:
    """`delays` has each entry's rough delay."""
    count, size, ones = len(task.s), magnitude(task.values), np.ones((len(task.values), 1))
    gaps = np.abs(np.diff(task.s, prepend=-1))
    once = np.flatnonzero(gaps > 0.01 * maximum_filter1d(np.append(0, gaps[1:]), 2 * WINDOW))  # of each frequency
    if len(once) < WINDOW:
        return Survey(_stated(task) or Law(task.kind or "relative", ROUNDING * ones, np.ones(count)), size, [], delays)
    values, windows = task.values, probe(task.s, task.values, once)
    if np.abs(rough := np.nan_to_num(delays)).max() * gaps[1:].max() > _FAST_TURN:
        values = values * np.exp(task.s * rough[:, None])
        windows = replace(windows, variance=np.minimum(windows.variance, probe(task.s, values, once).variance))
    typical = np.maximum(windows.size, size.min(axis=1, keepdims=True))
    # A few windows cannot tell the kind, and relative weights let no part of the sweep go.
    kind = task.kind or ("relative" if len(once) < 5 * WINDOW else None)
    law = likeliest_law(windows.variance, typical, windows.centres, np.abs(task.s), kind, _DETAIL // 2, windows.worth)
    local = windows.level(count)
    ceiling = _MARGIN * np.maximum(local, size * replace(windows, variance=windows.variance / typical**2).level(count))
    ceiling[:, np.r_[: windows.centres[0], windows.centres[-1] + 1 : count]] *= _MARGIN  # no window is centred there
    jumps = find_jumps(task.s, values, size, np.minimum(local, law.level(size)))
    return Survey(_stated(task) or law, np.maximum(ceiling, ROUNDING * size), jumps, delays)


def weighed(task: Task, delays: Real, terms: Terms) -> Found:
    """Where a search starts: under the survey's weights, and without any short run between two jumps."""
    seen = _survey(task, delays)
    noise, kept = seen.law.level(magnitude(task.values)), np.ones(len(task.s), bool)
    places = [jump.sample for jump in seen.jumps]
    while len(places) > 1:
        start = places.pop(0)
        if places[0] - start < _LONGEST_RUN * len(kept):
            kept[start : places.pop(0)] = False
    problem = Problem(task.s, task.values, noise, noise[:, :1], kept, stable=task.stable)
    if task.sigma is None:
        noise = np.minimum(noise, seen.ceiling)
        problem = _estimated(problem, noise, noise, shared=True)
    else:
        problem = problem.under(noise, shared=task.kind == "absolute")
    return Found(project(problem, terms, max(1.0, rms(problem.weighted) ** 2)), seen, seen.law, noise)


def _estimated(problem: Problem, level: Real, noise: Real, shared: bool) -> Problem:
    problem = problem.under(level, shared)
    level = problem.level * problem.scale
    variance = float(np.mean((noise / level) ** 2))
    rounding = float(np.mean((ROUNDING * np.abs(problem.values) / level) ** 2))
    return replace(problem, noise=variance, least=max(min(rounding, variance), 1e-30))


def reweighed(found: Found, solution: Solution, task: Task, shared: bool) -> Found:
    """Judge the noise again, by the part of the residuals that is new at each sample, and refit under it."""
    problem, size = solution.problem, magnitude(task.values, solution.fitted)
    kept, level = np.flatnonzero(problem.kept), problem.level * problem.scale
    white = looks_white(solution)
    z = solution.residuals[:, kept] * np.sqrt(2 * problem.live * len(kept) / solution.freedom)
    rough = z if white else unpredictable(z)
    if task.sigma is not None:
        noise = found.law.level(size)
        variance = max(1.0, rms(rough) ** 2 * problem.entries / (2 * problem.live))
        problem = replace(problem.under(noise, shared=task.kind == "absolute"), noise=variance)
        refit = project(problem, solution.terms, solution.variance)
        return replace(found, solution=refit, noise=noise, is_noise=white or refit.misfit < 0.7 * refit.freedom)

    some = spread(len(kept), max(_ENOUGH // problem.entries, 400))
    at = kept[some]
    law = likeliest_law(
        np.abs(rough[:, some] * level[:, at]) ** 2 / 2, size[:, at], at, np.abs(task.s), task.kind, _DETAIL
    )
    noise = np.minimum(law.level(size), found.survey.ceiling)
    if noise.min() < 1e3 * ROUNDING:  # where a filter's terms cancel, rounding goes by their size
        terms = np.abs(solution.coefficients * problem.scale) @ np.abs(solution.terms.basis(task.s))
        noise = np.maximum(noise, ROUNDING * terms)
    variance = np.abs(z[:, some] * level[:, at]) ** 2 / 2
    chi_square = np.mean(variance / noise[:, at] ** 2)
    white = chi_square < (2 if white else 0.7)  # what lies under the rounding level need not be white
    if white:
        problem = _estimated(problem, noise, noise, shared or law.kind == "absolute")
    else:
        power, share = _misfit_law(variance, noise[:, at], size[:, at], task)
        # On one side of a jump or the other, the data is wrong by half of it.
        jumps = [
            jump.steps[:, None] / 2
            for jump in found.survey.jumps
            if problem.kept[jump.sample - 1 : jump.sample + 1].all()
        ]
        least = np.minimum(np.max(jumps, axis=0, initial=0), 0.01 * size.max(axis=1, keepdims=True))
        problem = _estimated(problem, np.hypot(noise, np.maximum(share * size**power, least)), noise, shared=True)
    return replace(found, solution=project(problem, solution.terms, 1.0), law=law, noise=noise, is_noise=bool(white))


def unbent(found: Found) -> Found:
    """Weighted as if the loud stretches of the sweep were detail still to be fitted, and not noise."""
    law, solution = found.reported, found.solution
    noise = found.noise * np.minimum(np.quantile(law.profile, 0.25) / law.profile, 1)
    problem = _estimated(solution.problem, noise, noise, shared=True)
    return replace(found, solution=project(problem, solution.terms, 1.0), noise=noise, is_noise=False)


def looks_white(solution: Solution) -> bool:
    return is_white(_kept(solution), solution.parameters / solution.freedom)


def correlation(solution: Solution) -> float:
    """Between nearby residuals: about 0 for noise, and near 1 where the fit misses the data."""
    return float(correlations(_kept(solution), solution.parameters / solution.freedom).max())


def error_variance(solution: Solution, by_entry: bool = False) -> Real:
    """Of the misfit in units of the level, times how many correlated samples are worth one. A column."""
    problem, spent = solution.problem, solution.parameters / solution.freedom
    parts = solution.residuals[:, None, problem.kept] if by_entry else _kept(solution)[None]
    rho = np.minimum([correlations(z, spent).max() for z in parts], _MOST_CORRELATION)
    variance = np.mean(np.abs(parts) ** 2, axis=(1, 2)) * problem.live * parts.shape[-1] / solution.freedom
    return np.asarray(variance * (1 + rho) / (1 - rho))[:, None]


def _kept(solution: Solution) -> Complex:
    z = solution.residuals[:, solution.problem.kept]
    return np.asarray(z[z.any(axis=1)] if z.any() else z)


def _stated(task: Task) -> Law | None:
    if task.sigma is None:
        return None
    sigma = np.maximum(task.sigma, ROUNDING)
    return Law(task.kind or "relative", np.full((len(task.values), 1), rms(sigma)), sigma / rms(sigma))


def _misfit_law(variance: Real, noise: Real, size: Real, task: Task) -> tuple[float, Real]:
    """The misfit beyond the noise, as a share of a power of the magnitude.

    It has no profile along the sweep, so a part that the fit has missed cannot excuse itself.
    """
    powers = _POWERS if task.kind is None else _POWERS[[-1 if task.kind == "relative" else 0]]
    shapes = size ** (2 * powers)
    shares = np.mean(variance / shapes, axis=-1, keepdims=True)
    for _ in range(4):
        weight = shapes / (noise**2 + shares * shapes) ** 2
        wanted = np.sum(weight * (variance - noise**2), axis=-1, keepdims=True)
        shares = np.maximum(wanted / np.sum(weight * shapes, axis=-1, keepdims=True), shares / 100)
    total = noise**2 + shares * shapes
    best = int(np.argmin(np.sum(np.log(total) + variance / total, axis=(1, 2))))
    return float(powers[best, 0, 0]), np.sqrt(shares[best])
