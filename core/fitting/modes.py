"""Poles as an engineer reads them: frequency, damping and Q, with standard errors."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import TWO_PI, Complex, Real
from loewner.core.fitting.uncertainty import Uncertainty


@dataclass(frozen=True)
class Mode:
    """A pole pair or a real pole. NaN marks what it does not have."""

    frequency_hz: float
    frequency_hz_std: float
    damping: float
    damping_std: float
    q: float
    q_std: float


def modes(uncertainty: Uncertainty, variance: float, unit: float) -> list[Mode]:
    """By rising frequency. `unit` is the scale of s, in rad/s."""
    found = [mode_of(uncertainty, k, variance, unit) for k in range(len(uncertainty.terms.poles))]
    return sorted(found, key=lambda mode: mode.frequency_hz)


def mode_of(uncertainty: Uncertainty, k: int, variance: float, unit: float) -> Mode:
    terms = uncertainty.terms
    return _mode(terms.poles[k] * unit, np.sqrt(variance) * unit * uncertainty.poles[terms.columns(k)])


def modes_after_change(fitted: list[Mode], poles: Complex) -> list[Mode]:
    """The modes of `poles`. Those that did not come from the fit have no standard errors."""

    def known(mode: Mode) -> Mode:
        figures = [mode.frequency_hz, mode.damping]
        same = (m for m in fitted if np.allclose([m.frequency_hz, m.damping], figures, rtol=1e-9, atol=0))
        return next(same, mode)

    found = [known(_mode(pole, np.full((2, 1), np.nan))) for pole in poles if pole.imag >= 0]
    return sorted(found, key=lambda mode: mode.frequency_hz)


def _mode(pole: complex, F: Real) -> Mode:
    """F Fᵀ is the covariance of the pole's real and imaginary parts."""
    x, y, size = pole.real, pole.imag, abs(pole)
    if not size:
        return Mode(0.0, *[np.nan] * 5)
    damping = -x / size
    if not y:
        return Mode(size / TWO_PI, float(np.linalg.norm(F[0])) / TWO_PI, damping, *[np.nan] * 3)
    size_std = float(np.linalg.norm(np.array([x, y]) / size @ F))
    damping_std = float(np.linalg.norm(np.array([-y, x]) / size @ F)) * y / size**2
    q = 0.5 / damping if damping else np.nan
    return Mode(size / TWO_PI, size_std / TWO_PI, damping, damping_std, q, 2 * q * q * damping_std)
