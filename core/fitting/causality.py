"""Whether the data is that of a stable, causal system. It is blamed only if a rival explanation fits far better."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from loewner.core.arrays import Complex, rms
from loewner.core.errors import Notice
from loewner.core.fitting.delay import group_delays
from loewner.core.fitting.growth import settle
from loewner.core.fitting.misfit import USABLE
from loewner.core.fitting.problem import Effort
from loewner.core.fitting.projection import Solution
from loewner.core.fitting.search import lightened, search
from loewner.core.fitting.task import Task
from loewner.core.fitting.weighting import Found
from loewner.core.wording import times

Fault = Literal["not_stable", "sign_reversed"]

# A gain is the stable fit's error over a rival's. Errors are weighted, and shares of the data.
_NOTABLE = 2.0  # a gain that is mentioned, and that counts against a poor fit if the rival leaves only noise
_DECISIVE = 10.0  # one that counts against any fit, unless its error is harmless
_EVEN = 0.9
_POOR = 0.15
_HARMLESS = 0.01
_RESONANT = 0.3  # a damping under which a pair has a peak
_MIMICS = 3  # such pairs outside the band, that make a fit suspect
_RESOLVED = 0.2  # of the gap between samples: the least growth rate that they can show
_RIVAL_ORDERS = (12, 40)  # a rival that needs more poles than the fit, or than these, explains nothing
_HEADROOM = 1.2  # on a precursor's typical lead, so that all of it is taken in

_SIGN = Notice(
    "sign_may_be_reversed",
    "The complex conjugate of this data fits a stable model, so the sign of the imaginary part (or of the "
    "phase) may be reversed. Check for a negated column, or for the exp(-iωt) convention.",
)


@dataclass(frozen=True)
class Causality:
    fault: Fault | None = None
    notices: tuple[Notice, ...] = ()


def checked(task: Task, found: Found) -> tuple[Found, Causality]:
    """The finding, and the fit to go on with. A negative delay stays only where it is the best explanation."""
    terms = found.solution.terms
    if not task.stable:
        return found, Causality(None, (_SIGN,) if terms.order and (terms.poles.real > 0).all() else ())
    if found.to_tolerance:  # its misfit was asked for, and is no evidence against the data
        return found, Causality()
    misfit = found.misfit(found.solution)
    finding = _finding(task, found, max(misfit.weighted, misfit.beyond_noise.max()))
    if finding.fault and terms.delay_is_free and terms.delay < 0:
        return search(replace(task, delay=0.0)), finding
    may_lead = task.delay is None and task.may_lead and not finding.fault
    if may_lead and misfit.beyond_noise.max() > USABLE and (early := _led(task, found)):
        return early, Causality()
    return found, finding


def _finding(task: Task, found: Found, error: float) -> Causality:
    terms, omega = found.solution.terms, found.solution.problem.omega
    # With a negative delay, or with resonances just outside the band, stable poles can mimic an unstable one.
    early = terms.delay_is_free and terms.delay < 0
    outside = (terms.pairs.imag < omega[0]) | (terms.pairs.imag > omega[-1])
    mimics = np.flatnonzero(outside & (-terms.pairs.real < _RESONANT * terms.pairs.imag)).tolist()
    mimicked = len(mimics) >= _MIMICS
    if not task.most or (found.is_noise and error < _POOR and not early and not mimicked):
        return Causality()
    most = int(np.clip(terms.order, *_RIVAL_ORDERS))
    if early or error > 2 * _POOR:
        return _against_rivals(task, found, error, most)

    light = lightened(found)  # a quick look first, since a search is costly to repeat
    unbound = replace(light, problem=replace(light.problem, stable=False, effort=Effort()))
    loose = settle(unbound, terms.without(mimics) if mimicked else terms, 1)
    gain, explains = np.sqrt(light.excess / max(loose.excess, 1.0)), loose.excess < _NOTABLE
    if _growing(loose) and gain > (_EVEN if mimicked else _NOTABLE):
        if explains or (gain > _DECISIVE / 2 and error > _HARMLESS / 10 and _growing(loose) <= 2):
            return _against_rivals(task, found, error, max(most, terms.order))
        return _costly(gain)
    return _against_rivals(task, found, error, most) if error > _POOR else Causality()


def _against_rivals(task: Task, found: Found, error: float, most: int) -> Causality:
    """Fit without the demand for stability, and on the conjugate data."""
    solution, terms = found.solution, found.solution.terms
    small = replace(task, order=None, tolerance=None, most=min(most, task.most if task.order is None else task.order))
    free = search(replace(small, stable=False), quick=True)
    growing, rival = _growing(free.solution), free.solution
    least, reversible = _error(found, rival, rival.fitted) if growing else np.inf, False
    if 2 * growing >= len(rival.terms.poles) or min(terms.delay, rival.terms.delay) < 0:  # as all are in a conjugate
        mirrored = search(replace(small, values=task.values.conj()), quick=True).solution
        mirrored_error = _error(found, mirrored, mirrored.fitted.conj())
        if reversible := mirrored.terms.delay >= 0 and mirrored_error < max(1.5 * least, _NOTABLE):
            rival, least = mirrored, mirrored_error
    gain = _error(found, solution, solution.fitted) / least
    early_or_reversed = terms.delay_is_free and terms.delay < 0 and reversible and gain > _EVEN
    doubt = Causality(None, (_SIGN,)) if early_or_reversed else _costly(gain)
    # Ripple that comes before its cause takes unstable poles too, but many, and they seldom explain all of it.
    if gain < _EVEN or not (reversible or free.is_noise or growing <= 2):
        return doubt
    if terms.order > rival.terms.order + 2:  # compare like with like
        alike = search(replace(small, most=rival.terms.order + 2), quick=True).solution
        gain = _error(found, alike, alike.fitted) / least
        error = max(error, float(np.sqrt(alike.misfit) / np.linalg.norm(alike.problem.weighted)))
    decisive = (gain > _DECISIVE and error > _HARMLESS) or (gain > _NOTABLE > least and error > _POOR)
    if not decisive and not (early_or_reversed and rival.terms.order < terms.order):
        return doubt

    message = "The data is not that of a stable, causal system. If the device is unstable, fit with `stable=false`."
    unstable = Notice("data_not_stable", message)
    if not reversible:
        return Causality("not_stable", (unstable,))
    # 1/(s − 1) is also the conjugate of −1/(s + 1), and only the negative gain speaks against that reading.
    if free.solution.terms.order == 1 and free.solution.terms.delay >= 0 and task.values[:, 0].real.sum() < 0:
        return Causality("not_stable", (unstable, _SIGN))
    return Causality("sign_reversed", (_SIGN, unstable))


def _led(task: Task, found: Found) -> Found | None:
    """With a negative delay, if the misfit comes before its cause, as it does after too much de-embedding."""
    solution = found.solution
    left = (task.values - solution.fitted) * solution.problem.kept
    sizes = np.linalg.norm(left, axis=1)
    lead = np.nan_to_num(group_delays(task.s, left[sizes >= sizes.max() / 2])).min()
    if not lead < 0:
        return None
    early = search(replace(task, delay=_HEADROOM * float(lead)), quick=task.order is None and task.tolerance is None)
    return early if rms((task.values - early.solution.fitted) * early.solution.problem.kept) < rms(left) / 3 else None


def _growing(solution: Solution) -> int:
    """Unstable modes. Of one far narrower than the step, leakage can turn the sign of the damping."""
    poles = solution.terms.poles
    return int(np.sum(poles.real > _RESOLVED * solution.problem.gap(poles.imag)))


def _error(found: Found, rival: Solution, fitted: Complex) -> float:
    """Per degree of freedom, under the first fit's weights, and in units of its noise."""
    problem = found.solution.problem
    z = ((problem.values - fitted) / (problem.level * problem.scale))[:, problem.kept]
    return max(1.0, rms(z) / float(np.sqrt(2 * problem.noise * rival.freedom / problem.count)))


def _costly(gain: float) -> Causality:
    message = (
        f"Forcing stability makes the error {times(gain)} larger, so the data is not quite causal. "
        "Look for drift during the sweep or too much de-embedding, or fit with `stable=false`."
    )
    return Causality(None, (Notice("stability_costs_accuracy", message),) if gain > _NOTABLE else ())
