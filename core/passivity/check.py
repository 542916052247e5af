"""Is a model passive at every frequency, and if not, where and by how much?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import TWO_PI, Real
from loewner.core.errors import InputError, Notice
from loewner.core.limits import MAX_PASSIVITY_STATES
from loewner.core.passivity.crossings import crossings
from loewner.core.passivity.gauge import Gauge, gauge_of, grid, is_semidefinite, simplified, summits, terms
from loewner.core.systems.quantity import Quantity
from loewner.core.systems.rational import Rational
from loewner.core.wording import count, engineering

_DELAY_CYCLES = 4  # over which the endless bands of a delayed Z or Y are listed
_POINTS_PER_CYCLE = 64  # of a delay's phase, so that no band falls between two
_REACH = 30  # decades past the poles, where every term but the constant and the slope is under rounding
_SLOPE_GAIN = 1e3  # S is looked at where its slope alone gives this gain, which no other term can hide
_FADE_STEP, _FADED = 1.5, 1e3  # a band has faded if, this factor inside its edge, it is under this many tolerances
_EDGE_HALVINGS, _PEAK_HALVINGS = 44, 20  # both reach rounding, since a peak's height settles twice as fast
_PLATEAU = 1e-13  # heights this close, as a share, differ only by rounding


@dataclass(frozen=True)
class Violation:
    """A band in which the model gives out energy. `high_hz`, `peak_hz` and `peak` may be infinite.

    `peak` is S's largest singular value, or the most negative eigenvalue of Z's or Y's Hermitian part.
    """

    low_hz: float
    high_hz: float
    peak: float
    peak_hz: float


@dataclass(frozen=True)
class Passivity:
    """`passive` is None where no check was made, and a notice says why. `reason` goes with False."""

    passive: bool | None
    violations: tuple[Violation, ...] = ()
    reason: str | None = None
    notices: tuple[Notice, ...] = ()


def check_passivity(rational: Rational, quantity: str) -> Passivity:
    """Test an S, Z or Y model from 0 Hz to infinity, to within 1e-9 of its response."""
    if not (quantity := Quantity(quantity)).is_network:
        raise InputError("quantity_required", "Passivity applies to S, Z or Y. Say which with `quantity`.", "quantity")
    outputs, inputs = rational.constant.shape
    if quantity.is_immittance and outputs != inputs:
        return unchecked(f"{quantity} must be a square matrix, and this one is {outputs}×{inputs}")
    rational = simplified(rational)
    states = int(np.linalg.matrix_rank(rational.residues).sum()) if len(rational.poles) else 0
    if states > MAX_PASSIVITY_STATES:
        return too_large(states)

    gauge = gauge_of(rational, quantity.is_scattering)
    violations = tuple(_violations(gauge))
    reasons = list(_faults_off_the_axis(rational, quantity))
    if violations:
        worst = max(violations, key=lambda violation: abs(violation.peak))
        what = "gain reaches" if quantity.is_scattering else "real part falls to"
        unit = {"S": "", "Z": " Ω", "Y": " S"}[quantity]
        where = f"at {engineering(worst.peak_hz, 'Hz')}" if worst.peak_hz < np.inf else "as frequency rises"
        level = f"{worst.peak:.{10 if 1 < worst.peak < 1.0001 else 5}g}".replace("inf", "infinity")
        reasons.append(
            f"The model gives out energy in {count(len(violations), 'band')}: its {what} {level}{unit} {where}."
        )
    return Passivity(not reasons, violations, " ".join(reasons) or None)


def too_large(states: int) -> Passivity:
    return unchecked(f"the model has {states:,} states, and the limit is {MAX_PASSIVITY_STATES:,}")


def unchecked(why: str) -> Passivity:
    return Passivity(None, notices=(Notice("passivity_not_checked", f"Passivity was not checked: {why}."),))


def _faults_off_the_axis(rational: Rational, quantity: Quantity) -> Iterator[str]:
    """What no frequency sweep shows."""
    if unstable := np.count_nonzero(rational.poles.real > 0):
        yield f"The model is unstable, with {count(int(unstable), 'pole')} in the right half-plane."
    if quantity.is_scattering:
        if rational.delay < 0:
            yield "The model has a negative delay, and answers before its input."
        return
    if rational.delay and (len(rational.poles) or rational.constant.any() or rational.slope.any()):
        yield f"The model's delay turns {quantity}'s phase without end (only the lowest violating bands are listed)."
    if not is_semidefinite(rational.slope):
        element = "inductance" if quantity == "Z" else "capacitance"
        yield f"The model's term in s is a negative or asymmetric {element}."
    for pole, residue in terms(rational):
        if not pole.real and not is_semidefinite(residue):
            where = engineering(abs(pole) / TWO_PI, "Hz")
            yield f"The model's lossless pole at {where} acts as a negative or asymmetric element."
            break


def frequencies(gauge: Gauge) -> Real:
    """Rising, with at least one point in every violating band."""
    omega = grid(gauge.rational, reach=_REACH)
    if gauge.rational.delay:
        end = _DELAY_CYCLES * TWO_PI / abs(gauge.rational.delay)
        return np.union1d(omega[omega < end], np.linspace(0, end, _POINTS_PER_CYCLE * _DELAY_CYCLES))
    if gauge.scattering and gauge.rational.slope.any():
        omega = np.union1d(omega, [_SLOPE_GAIN / np.abs(gauge.rational.slope).max()])
    edges = crossings(gauge)
    return np.unique(np.concatenate([omega, edges, (edges[1:] + edges[:-1]) / 2]))


def _violations(gauge: Gauge) -> Iterator[Violation]:
    omega = frequencies(gauge)
    excess = gauge.excess(omega)
    # Two crossings that all but touch are ill-conditioned, but the summit between them is not.
    at, heights = summits(gauge.excess, omega, excess)
    omega, first = np.unique(np.concatenate([omega, at]), return_index=True)
    excess = np.concatenate([excess, heights])[first]

    bad = np.flatnonzero(excess > 1)
    bands = np.split(bad, np.flatnonzero(np.diff(bad) > 1) + 1) if len(bad) else []
    starts, ends = (np.array([band[k] for band in bands], int) for k in (0, -1))
    lows, highs = _edges(gauge, omega, starts, -1), _edges(gauge, omega, ends, 1)
    for start, end, low, high in zip(starts, ends, lows, highs, strict=True):
        # A violation that fades into rounding, and never turns passive, goes on to the end.
        if (np.abs(excess[:start]) <= 1).all() and 1 < gauge.excess(np.array([_FADE_STEP * low]))[0] < _FADED:
            low = 0.0
        if gauge.rational.delay and end == len(omega) - 1:
            continue  # cut short by the end of the listing
        fades = 1 < gauge.excess(np.array([high / _FADE_STEP]))[0] < _FADED
        if end == len(omega) - 1 or (fades and (np.abs(excess[end + 1 :]) <= 1).all()):
            high = np.inf
        peak, at_peak = _peak(gauge, omega[start : end + 1], endless=end == len(omega) - 1)
        signed = peak if gauge.scattering else -peak
        yield Violation(float(low / TWO_PI), float(high / TWO_PI), signed, float(at_peak / TWO_PI))


def _edges(gauge: Gauge, omega: Real, last: Real, step: int) -> Real:
    """Bisect between each band's outermost point and the next one."""
    inside, outside = omega[last], omega[np.clip(last + step, 0, len(omega) - 1)]
    for _ in range(_EDGE_HALVINGS if len(last) else 0):
        middle = (inside + outside) / 2
        bad = gauge.excess(middle) > 1
        inside, outside = np.where(bad, middle, inside), np.where(bad, outside, middle)
    return inside


def _peak(gauge: Gauge, omega: Real, endless: bool) -> tuple[float, float]:
    if endless and gauge.rational.slope.any():
        return np.inf, np.inf
    heights = gauge.worst(omega)
    at, best = summits(gauge.worst, omega, heights, halvings=_PEAK_HALVINGS)
    peak = float(best.max())
    if np.isfinite(peak):  # on a plateau, rounding would pick some arbitrary point
        if omega[0] == 0 and heights[0] >= peak - _PLATEAU * abs(peak):
            return peak, 0.0
        if endless and heights[-1] >= peak - _PLATEAU * abs(peak):
            return peak, np.inf
    return peak, float(at[best.argmax()])
