"""Which poles a passive model is built on."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from loewner.core.arrays import TWO_PI, Complex
from loewner.core.passivity.check import Violation
from loewner.core.passivity.gauge import terms
from loewner.core.systems.quantity import Quantity
from loewner.core.systems.rational import Rational, from_upper_terms
from loewner.core.wording import count

_DAMPING = 0.1  # of the gap from an undamped pole to the nearest sample, which then hardly moves
# Sets of poles above a band that ends at 1 rad/s, each wider the further out it lies.
_GUARDS = ([-0.4 + 1.4j], [-0.15 + 1.15j, -0.9 + 1.8j], [-0.05 + 1.06j, -0.2 + 1.25j, -0.6 + 1.7j, -2.5 + 3j])


def admissible(rational: Rational, quantity: Quantity, s: Complex) -> tuple[Rational, list[str]]:
    """Mend what no choice of residues can, and say what was done."""
    poles, steps = rational.poles.copy(), []
    if unstable := int(np.count_nonzero(poles.real > 0)):
        poles = -np.abs(poles.real) + 1j * poles.imag
        steps.append(f"{count(unstable, 'unstable pole')} mirrored")
    if quantity.is_scattering and (undamped := poles.real == 0).any():
        gaps = np.abs(np.abs(s)[:, None] - np.abs(poles[undamped]))
        poles[undamped] -= _DAMPING * np.where(gaps > 0, gaps, gaps.max() or 1.0).min(axis=0)
        steps.append(f"{count(int(undamped.sum()), 'undamped pole')} damped")
    if rational.delay < 0 or (rational.delay and quantity.is_immittance):
        rational = replace(rational, delay=0.0)
        steps.append("the delay removed")
    if quantity.is_scattering and rational.slope.any():
        rational = replace(rational, slope=np.zeros_like(rational.slope))
        steps.append("the term in s removed")
    return replace(rational, poles=poles), steps


def guarded(start: Rational, violations: tuple[Violation, ...], s: Complex) -> Iterator[Rational]:
    """`start` with more and more poles outside the measured band, on the sides where it violates.

    A fit's own poles can often match the band only by swinging wide outside it. These take up that swing.
    """
    low, high = np.abs(s).min(), np.abs(s).max()
    below = any(TWO_PI * violation.low_hz < low for violation in violations)
    above = any(TWO_PI * violation.high_hz > high > 0 for violation in violations)
    sides = [(0, 1)] * above + [(1, 0)] * below + [(1, 1)] * (above and below)
    own = [(pole, residue) for pole, residue in terms(start) if pole.imag >= 0]
    for guards, (lower, higher) in product(_GUARDS, sides):
        poles = lower * [low / pole.conjugate() for pole in guards] + higher * [high * pole for pole in guards]
        added = [(pole, np.zeros(start.constant.shape)) for pole in poles]
        upper = sorted(own + added, key=lambda term: abs(term[0]))
        yield from_upper_terms(upper, start.constant, start.slope, start.delay)
