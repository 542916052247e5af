"""The Kramers–Kronig test of an impedance. Data obeys the relations if a stable, causal model follows it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from loewner.core.arrays import rms
from loewner.core.fitting.verdict import Verdict
from loewner.core.fitting.weighting import Found
from loewner.core.noise.smoothing import local_mean
from loewner.core.wording import percent

_ALLOWED = 0.01  # the residual that the test customarily allows
_IN_PLACES, _SPAN = 0.015, 5  # and over a few samples, since drift shows only at the slow end
_NOISY = 0.05  # noise under which a drift could hide


@dataclass(frozen=True)
class KramersKronig:
    result: Literal["pass", "fail", "undecided"]
    residual: float  # the rms of each sample's relative distance from the model
    message: str


def kramers_kronig(found: Found, verdict: Verdict) -> KramersKronig:
    solution, problem, terms = found.solution, found.solution.problem, found.solution.terms
    size = np.maximum(np.abs(problem.values), np.abs(solution.fitted)) + 1e-300
    shares = (np.abs(problem.values - solution.fitted) / size)[:, problem.kept]
    residual, worst = rms(shares), float(np.sqrt(local_mean(shares**2, _SPAN).max()))
    follows = f"a stable, causal model follows it to {percent(residual)}"
    causal = terms.delay >= 0 and (terms.poles.real <= 0).all() and verdict != "too_few_samples"
    if causal and (residual < _NOISY if found.is_noise else residual < _ALLOWED and worst < _IN_PLACES):
        within = ", which is its noise" if found.is_noise else ""
        return KramersKronig("pass", residual, f"The data passes the Kramers–Kronig test: {follows}{within}.")
    if causal and not (found.is_noise or found.cut_down or found.to_tolerance or verdict == "order_limit"):
        message = f"The data fails the Kramers–Kronig test: the best causal model is {percent(worst)} off in places."
        return KramersKronig(
            "fail", residual, f"{message} Look for drift during the sweep, or too large an excitation."
        )
    need = "a stable fit with no limit on its order" if verdict != "too_few_samples" else "more samples"
    need = "less noise" if causal and found.is_noise else need
    return KramersKronig("undecided", residual, f"The Kramers–Kronig test is undecided. It needs {need}.")
