"""Whether to believe a fit, and if not, whether the data or the model is at fault."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import chdtri

from loewner.core.arrays import Complex, rms
from loewner.core.errors import Notice
from loewner.core.fitting.growth import settle
from loewner.core.fitting.problem import Effort
from loewner.core.fitting.projection import Solution
from loewner.core.fitting.residuals import is_noise
from loewner.core.fitting.search import search
from loewner.core.fitting.task import Found, Task
from loewner.core.grid import spread
from loewner.core.wording import count, percent

Verdict: TypeAlias = Literal[
    "at_noise_level",
    "noisier_than_stated",
    "systematic_misfit",
    "order_limit",
    "poor_fit",
    "too_few_samples",
    "not_stable",
    "sign_reversed",
]

_EXACT = 1e-11
_FAULTS: dict[Verdict, str] = {
    "sign_reversed": "The data is at fault: its complex conjugate fits a stable model, so the sign of the "
    "imaginary part is probably reversed; do not use this model.",
    "not_stable": "No stable, causal system explains this data, so do not use this model: the device is "
    "unstable, or the phase or the calibration is wrong.",
}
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
    """`relative_error` is the rms misfit over the rms of the data."""
    solution = found.solution
    too_large = task.sigma is not None and above_stated_noise(solution)
    within_stated = task.sigma is not None and solution.misfit < 1.2 * solution.freedom
    fine = not too_large and (is_noise(solution) or within_stated or relative_error < _EXACT)
    notices: tuple[Notice, ...] = ()
    if task.stable and task.most and (not fine or relative_error > 0.1):
        fault, notices = _instability(task, found, relative_error)
        if fault:
            return Judgement(fault, _FAULTS[fault], notices)
    elif solution.terms.order and (solution.terms.poles.real > 0).all():
        notices = (_SIGN,)
    return Judgement(*_account(task, found, relative_error, fine), notices)


def _account(task: Task, found: Found, error: float, fine: bool) -> tuple[Verdict, str]:
    solution = found.solution
    poles, size = count(solution.terms.order, "pole"), percent(error)
    why = "as asked" if task.order is not None else "since fewer fit worse and more gain too little to be real"
    too_low = found.cut_down or (task.order is not None and error > 0.1)
    limited = too_low or solution.terms.order >= task.most - 1 or solution.problem.effort.spent
    scant = len(solution.problem.omega) <= 3 or solution.freedom < 5.5 * solution.problem.live
    if task.sigma is None and error > _EXACT and scant:
        return "too_few_samples", (
            f"There are too few samples to tell noise from signal, so neither the order ({poles}) nor the "
            "error bars can be trusted: measure more frequencies, or give sigma."
        )
    if limited and not is_noise(solution) and not fine:
        cure = "raise order or leave it out" if task.order is not None else "fit a narrower band"
        limit = "the order asked for" if task.order is not None else "the limit for a sweep of this size"
        return (
            "order_limit",
            f"The model is at fault: with {poles}, {limit}, it misses the data by {size}; {cure}.",
        )
    if error > 0.3 and not (fine and task.sigma is not None):
        return "poor_fit", (
            f"The best model found, with {poles}, misses the data by {size}: the data is mostly noise, or "
            "changes too fast between samples; average more, or measure more densely."
        )
    if fine:
        level = "to rounding" if error < _EXACT else "at the noise level"
        return "at_noise_level", f"The model fits the data {level} with {poles}, {why}."
    if is_noise(solution):
        return "noisier_than_stated", (
            f"The data scatters {np.sqrt(solution.misfit / solution.freedom):.3g} times as much as sigma says, "
            f"so the model has {poles}, {why}, and error bars from the scatter: check sigma, or leave it out."
        )
    return "systematic_misfit", (
        f"The model follows the data to {size} with {poles}, {why}; what is left is not random noise but "
        "probably ripple, drift or calibration error in the data, and the error bars are widened for it."
    )


def _instability(task: Task, found: Found, relative_error: float) -> tuple[Verdict | None, tuple[Notice, ...]]:
    """Try the fit without the demand for stability, and on the conjugate data."""
    solution = found.solution
    problem, terms = solution.problem, solution.terms
    if terms.order > 6 and relative_error < 0.1:  # a quick look first, since the search is costly to repeat
        loose = replace(problem, stable=False, effort=Effort())
        if settle(replace(solution, problem=loose), terms, 1).misfit > 0.3 * solution.misfit:
            return None, ()
    some = spread(len(task.s), 800)
    most = task.most if task.order is None else task.order
    small = replace(task.subset(some), order=None, most=min(max(terms.order, 12), most), kinds=(found.weighting.kind,))

    def error(fit: Found, values: Complex) -> float:
        """Per degree of freedom, under the first fit's weights."""
        miss = (fit.solution(small.s) * fit.weighting.entry_scale - values) / found.weighting.entry_scale
        spare = fit.solution.freedom / fit.solution.problem.count
        return max(1.0, rms((miss / problem.level[:, some])[:, problem.kept[some]]) / float(np.sqrt(2 * spare)))

    free = search(replace(small, stable=False))
    free_error = error(free, small.values)
    mirrored_error = error(search(replace(small, values=small.values.conj())), small.values.conj())
    gain = error(found, small.values) / min(free_error, mirrored_error)
    if gain < 2 or ((free.solution.terms.poles.real <= 0).all() and mirrored_error > free_error):
        return None, ()

    reversible = mirrored_error < max(1.5 * free_error, 2.0)
    if relative_error < 0.15 and (gain < 10 or len(some) < 12 or relative_error < 1e-4):
        message = (
            f"Forcing stability makes the error {gain:.2g} times larger. The data is not quite that of a stable, "
            "causal system: look for drift during the sweep, or too much de-embedding. stable: false lifts the demand."
        )
        return None, (Notice("stability_costs_accuracy", message),)
    unstable = Notice(
        "data_not_stable",
        f"The data is not that of a stable, causal system: forcing stability makes the error {gain:.2g} "
        "times larger. If the device is unstable, send stable: false.",
    )
    # 1/(s − 1) is also the conjugate of −1/(s + 1), and only the negative gain speaks against that reading.
    negative = free.solution.terms.order == 1 and small.values[:, 0].real.sum() < 0
    if reversible and not negative:
        return "sign_reversed", (_SIGN, unstable)
    return "not_stable", (unstable, _SIGN) if reversible else (unstable,)
