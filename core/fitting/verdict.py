"""Whether to believe a fit, and if not, what is missed and whether the data or the model is at fault."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import chdtri

from loewner.core.fitting.causality import Fault
from loewner.core.fitting.misfit import LOST_ENTRY, LOST_PART, USABLE, Misfit
from loewner.core.fitting.projection import Solution
from loewner.core.fitting.task import Task, Units
from loewner.core.fitting.weighting import Found
from loewner.core.wording import count, engineering, percent, times

Verdict: TypeAlias = Literal[
    "at_noise_level",
    "within_tolerance",
    "noisier_than_stated",
    "systematic_misfit",
    "part_missed",
    "order_limit",
    "poor_fit",
    "too_few_samples",
    "not_stable",
    "sign_reversed",
]

_EXACT = 1e-11
_SCANT = 5.5  # degrees of freedom per entry, under which noise cannot be told from signal
_JUMP = 0.05  # one that is large enough to explain a loss
_LONG_LINE = 20.0  # turns of the phase across the band, each of which takes two poles

_FAULTS: dict[Fault, str] = {
    "sign_reversed": "The data's complex conjugate fits a stable model, so the sign of its phase is probably reversed. "
    "Negate the imaginary part or the phase, and do not use this model.",
    "not_stable": "No stable, causal system explains this data, so do not use this model. "
    "Check the phase and the calibration or, if the device is unstable, fit with `stable=false`.",
}


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    message: str
    usable: bool = False


def above_stated_noise(solution: Solution) -> bool:
    return bool(solution.misfit > max(chdtri(solution.freedom, 1e-3), 1.2 * solution.freedom))


def judge(task: Task, units: Units, found: Found, misfit: Misfit, error: float, fault: Fault | None) -> Judgement:
    """`error` is the rms misfit over the rms of the data."""
    if fault:
        return Judgement(fault, _FAULTS[fault])
    solution, problem = found.solution, found.solution.problem
    poles, size = count(solution.terms.order, "pole"), percent(error)
    stated, asked = task.sigma is not None, task.order is not None
    if not stated and error > _EXACT and (len(problem.omega) <= 3 or solution.freedom < _SCANT * problem.live):
        message = f"There are too few samples to tell noise from signal, so a model with {poles} is a guess."
        return Judgement("too_few_samples", f"{message} Measure more frequencies, or give `sigma`.")

    missed = None if stated and found.is_noise else _missed(misfit, units)
    noise = (found.is_noise and not missed) or error < _EXACT
    fine = not above_stated_noise(solution) and (noise or solution.excess < 1.2) if stated else noise
    met = task.tolerance is not None and error < task.tolerance
    too_low = found.cut_down or (asked and misfit.weighted > LOST_ENTRY)
    at_limit = solution.terms.order >= task.most - 1 or problem.effort.spent
    if not (fine or noise or met) and (too_low or (at_limit and (missed or misfit.beyond_noise.max() > USABLE))):
        cure = "Raise `order`, or leave it out." if asked else _cure(task, units, found)
        limit = "as asked" if asked else "the limit for a sweep of this size"
        return Judgement("order_limit", f"With {poles}, {limit}, the model {missed or f'misses by {size}'}. {cure}")
    if misfit.weighted > LOST_PART and not (fine and stated) and not met:
        cause = "The data looks like noise: average more, or measure more densely."
        message = f"The best model found, with {poles}, {missed or f'misses the data by {size}'}."
        return Judgement("poor_fit", f"{message} {cause if found.is_noise else _cure(task, units, found)}")
    if missed and not fine:
        cure = "Lower `tolerance`." if met else _cure(task, units, found)
        return Judgement("part_missed", f"The model, with {poles}, {missed}. {cure}")
    if task.tolerance is not None and not met:
        message = f"The closest model found, with {poles}, is {size} from the data, which is over the tolerance."
        cure = "That is the noise: average more, or raise" if noise else "Fit a narrower band with `band_hz`, or raise"
        return Judgement("at_noise_level" if fine else "systematic_misfit", f"{message} {cure} `tolerance`.")
    if fine:
        level = "to rounding" if error < _EXACT else "at the noise level"
        return Judgement("at_noise_level", f"The model fits the data {level} with {poles}{', as asked' * asked}.", True)
    if met:
        message = f"The model follows the data to {size} with {poles}, the fewest that meet `tolerance`."
        return Judgement("within_tolerance", message, True)
    if noise:
        ratio = np.sqrt(solution.misfit / solution.freedom)
        message = f"The model fits with {poles}, but the data scatters {times(ratio)} as much as `sigma` says."
        return Judgement("noisier_than_stated", f"{message} Check `sigma`, or leave it out.")
    entry = misfit.worst_entry
    if misfit.beyond_noise[entry] > USABLE:
        message = f"The model, with {poles}, is {percent(misfit.by_entry[entry])} from {units.name(entry)}"
        return Judgement("systematic_misfit", f"{message}, which is more than noise. {_cure(task, units, found)}")
    message = f"The model follows the data to {size} with {poles}{', as asked' * asked}."
    return Judgement(
        "systematic_misfit", f"{message} What is left is not random, and the error bars allow for it.", True
    )


def _missed(misfit: Misfit, units: Units) -> str | None:
    """What the model has lost, if anything."""
    entry, worst = misfit.worst_entry, misfit.worst
    local = misfit.loses_a_part
    if misfit.beyond_noise[entry] > (LOST_PART if local else LOST_ENTRY):
        return f"misses {units.name(entry)} by {percent(misfit.by_entry[entry])}"
    if local:
        where = units.span(worst.low_hz, worst.high_hz)
        return f"misses {units.name(worst.entry)} by {percent(worst.relative_error)} {where}"
    return None


def _cure(task: Task, units: Units, found: Found) -> str:
    """What to do about a misfit, by its likeliest cause."""
    solution, omega = found.solution, found.solution.problem.omega
    own = np.abs(np.nan_to_num(found.survey.delays - solution.terms.delay)).max()
    if own * (omega[-1] - omega[0]) > 2 * np.pi * _LONG_LINE:
        longest = engineering(np.nanmax(np.abs(found.survey.delays)) / units.s, "s", 3)
        return f"The line, of {longest}, is too long for one delay: narrow `band_hz`, or fit each entry alone."
    if any(jump.size > _JUMP for jump in found.survey.jumps):
        return "The sweep jumps, as the warning says: measure again, or fit one side with `band_hz`."
    return "Look for ripple or drift, measure more densely, or fit a narrower band with `band_hz`."
