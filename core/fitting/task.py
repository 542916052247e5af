"""What a search is given, and what it finds."""

from dataclasses import dataclass, replace

import numpy as np

from loewner.core.arrays import Complex, Index, Real
from loewner.core.fitting import weighting
from loewner.core.fitting.projection import Solution, project
from loewner.core.fitting.weighting import Weighting
from loewner.core.noise.kinds import NoiseKind


@dataclass(frozen=True)
class Task:
    """Samples by rising frequency, scaled to |s| ≤ 1 and |values| ≤ 1, and what the caller settled."""

    s: Complex
    values: Complex  # (entries, samples)
    sigma: Real | None
    kinds: tuple[NoiseKind, ...]
    order: int | None
    most: int
    delay: float | None
    stable: bool
    may_rise: bool

    def subset(self, samples: Index) -> "Task":
        sigma = None if self.sigma is None else self.sigma[samples]
        return replace(self, s=self.s[samples], values=self.values[:, samples], sigma=sigma)


@dataclass(frozen=True)
class Found:
    solution: Solution
    weighting: Weighting
    cut_down: bool = False  # whether the data called for more poles than the order that was asked for

    @property
    def fitted(self) -> Complex:
        """On the scale of the task's values."""
        return self.solution.fitted * self.weighting.entry_scale


def reweighed(solution: Solution, weights: Weighting, task: Task, before: Weighting | None = None) -> Solution:
    """The same terms under `weights`, with relative levels taken from the fit."""
    fitted = solution.fitted * (before or weights).entry_scale
    problem = weights.problem(solution.problem, task.values, weighting.magnitude(task.values, fitted))
    variance = np.mean(np.abs((task.values - fitted) / weights.entry_scale * problem.weights) ** 2) / 2
    return project(problem, solution.terms, max(1.0, float(variance)))


def sigma_per_sample(task: Task) -> Real:
    if task.sigma is None:
        return np.full(len(task.s), weighting.ROUNDING)
    return np.maximum(task.sigma, weighting.ROUNDING)
