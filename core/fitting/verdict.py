"""Whether to believe a fit, and if not, whether the data or the model is at fault."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import chdtri

from loewner.core.errors import Notice
from loewner.core.fitting.growth import settle
from loewner.core.fitting.problem import Effort
from loewner.core.fitting.projection import Solution
from loewner.core.fitting.residuals import is_noise
from loewner.core.fitting.search import Found, Task, search
from loewner.core.grid import spread
from loewner.core.wording import count

Verdict: TypeAlias = Literal[
    "at_noise_level", "noisier_than_stated", "systematic_misfit", "order_limit", "not_stable", "sign_reversed"
]

_SIGN = Notice(
    "sign_may_be_reversed",
    "The complex conjugate of this data fits a stable model, so the sign of the imaginary part (or of the "
    "phase) may be reversed. Check for a negated column, or for the exp(-iωt) convention.",
)


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    message: str
    notices: tuple[Notice, ...] = ()


def above_stated_noise(solution: Solution) -> bool:
    return bool(solution.misfit > max(chdtri(solution.freedom, 1e-3), 1.2 * solution.freedom))


def judge(task: Task, found: Found, relative_error: float) -> Judgement:
    solution, order = found.solution, found.solution.terms.order
    poles, size = count(order, "pole"), f"{100 * relative_error:.2g}%"
    too_large = task.sigma is not None and above_stated_noise(solution)
    ratio = np.sqrt(solution.misfit / solution.freedom)
    fine = not too_large and (is_noise(solution) or (task.sigma is not None and ratio < 1.1))
    fine = fine or (not too_large and relative_error < 1e-11)
    if task.stable and (unstable := _instability(task, found, suspect=not fine or relative_error > 0.1)):
        return unstable
    notices = (_SIGN,) if order and (solution.terms.poles.real > 0).all() else ()

    why = "as asked" if task.order is not None else "as fewer fit worse and more gain too little to be real"
    if fine:
        level = "to rounding" if relative_error < 1e-11 else "at the noise level"
        return Judgement("at_noise_level", f"The model fits the data {level} with {poles}, {why}.", notices)
    if is_noise(solution):
        message = (
            f"The data scatters {ratio:.2g} times as much as sigma says, and the scatter looks like noise, so "
            f"the model has {poles}, {why}, and error bars from the scatter: check sigma, or leave it out."
        )
        return Judgement("noisier_than_stated", message, notices)
    if task.order is not None or order >= task.most - 1 or solution.problem.effort.spent:
        cure = "raise order or leave it out" if task.order is not None else "fit a narrower band"
        limit = "the order asked for" if task.order is not None else "the limit for a sweep of this size"
        message = f"The model is at fault: with {poles}, {limit}, it misses the data by {size}; {cure}."
        return Judgement("order_limit", message, notices)
    message = (
        f"The model follows the data to {size} with {poles}, {why}; what is left is not random noise but "
        "ripple, drift or calibration error in the data, and the error bars are widened for it."
    )
    return Judgement("systematic_misfit", message, notices)


def _instability(task: Task, found: Found, suspect: bool) -> Judgement | None:
    """Try the fit without the demand for stability, and then on the conjugate data."""
    solution = found.solution
    problem, terms = solution.problem, solution.terms
    if not suspect or not task.most:
        return None
    if terms.order > 6:  # a quick look first, since a stable fit of this order is costly to repeat
        loose = replace(problem, stable=False, effort=Effort())
        if settle(replace(solution, problem=loose), terms, 1).misfit > 0.3 * solution.misfit:
            return None
    some = spread(len(task.s), 800)
    small = replace(task.subset(some), order=None, most=min(max(terms.order, 12), task.most))
    small = replace(small, kinds=(found.weighting.kind,))

    def error(fit: Found, values: np.ndarray) -> float:
        miss = (fit.solution(small.s) * fit.weighting.entry_scale - values) / found.weighting.entry_scale
        kept = fit.solution.problem.kept
        spare = fit.solution.freedom / fit.solution.problem.count
        return float(np.sqrt(np.mean(np.abs(miss / problem.level[:, some])[:, kept] ** 2) / spare))

    forced = error(found, small.values) if len(some) == len(task.s) else np.sqrt(2 * solution.variance)
    free = search(replace(small, stable=False))
    free_error = error(free, small.values)
    mirrored = search(replace(small, values=small.values.conj()))
    mirrored_error = error(mirrored, small.values.conj())
    gain = forced / max(min(free_error, mirrored_error), 1.0)
    if gain < 2.5 or ((free.solution.terms.poles.real <= 0).all() and mirrored_error > free_error):
        return None

    unstable = Notice(
        "data_not_stable",
        f"The data is not that of a stable, causal system: forcing stability makes the error {gain:.2g} "
        "times larger. If the device is unstable, send stable: false.",
    )
    reversible = mirrored_error < max(1.5 * free_error, 3.0)
    # 1/(s − 1) is also the conjugate of −1/(s + 1), and only the negative gain speaks against that reading.
    negative = free.solution.terms.order == 1 and task.may_rise and small.values[:, 0].real.sum() < 0
    if reversible and not negative:
        message = (
            "The data is at fault: its complex conjugate fits a stable model, so the sign of the imaginary "
            "part is probably reversed; do not use this model."
        )
        return Judgement("sign_reversed", message, (_SIGN, unstable))
    message = (
        "No stable, causal system explains this data, so do not use this model: the device is unstable, or "
        "the phase or the calibration is wrong."
    )
    return Judgement("not_stable", message, (unstable, _SIGN) if reversible else (unstable,))
