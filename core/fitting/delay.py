"""A first guess at a pure delay, from the slope of the phase."""

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.fitting.problem import Problem
from loewner.core.grid import spread


def likely_delay(problem: Problem) -> float:
    """The least typical group delay among the entries, or 0 if it turns the phase by too little to matter."""
    omega, first = np.unique(problem.s.imag, return_index=True)
    if len(omega) < 8 or problem.s.real.any():
        return 0.0
    values = problem.values[:, first]
    delays = [_group_delay(omega, row) for row in values[spread(len(values), 36)] if row.any()]
    delay = min((delay for delay in delays if np.isfinite(delay)), default=0.0)
    return delay if delay * (omega[-1] - omega[0]) > 0.5 else 0.0


def _group_delay(omega: Real, values: Complex) -> float:
    """The median over the band, which passes over the jumps at resonances. NaN if the phase is noise."""
    steps, turns = np.diff(omega), np.exp(1j * np.diff(np.angle(values)))
    # On a log sweep the phase may wrap between the last samples, so find the rough slope before unwrapping.
    trials = np.append(0, np.geomspace(0.5 / steps.max(), np.pi / np.quantile(steps, 0.25), 120))
    some = spread(len(steps), 200)
    agreement = (np.exp(1j * trials[:, None] * steps[some]) @ turns[some]).real / len(some)
    if agreement.max() < 0.5:
        return np.nan
    rough = trials[np.argmax(agreement)]
    phase = np.unwrap(np.angle(values * np.exp(1j * omega * rough)))
    knots = np.unique(np.searchsorted(omega, np.linspace(omega[0], omega[-1], 25)).clip(max=len(omega) - 1))
    spans = np.diff(omega[knots])
    slopes = -np.diff(phase[knots]) / spans
    return float(rough + np.quantile(slopes, 0.4, weights=spans, method="inverted_cdf"))
