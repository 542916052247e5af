"""Pass, fail or undecided, with guard bands as in JCGM 106."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from loewner.core.arrays import TWO_PI, Complex, Real
from loewner.core.decisions.estimate import Estimate
from loewner.core.decisions.limits import RangeLimit, ReadingLimit
from loewner.core.decisions.readings.family import decibels
from loewner.core.decisions.readings.read import Reading
from loewner.core.interpolation.bounds.gaussian import radius, radius_along, spread_of
from loewner.core.wording import engineering, percent, place

Result: TypeAlias = Literal["pass", "fail", "undecided"]

_ROUNDED = 1e-9  # a limit may overhang the sweep by this share, as one typed from the same frequencies does
_ZOOM_POINTS, _ZOOMS = 9, 3  # each zoom narrows the place of a worst point four times
_DIPS = 4  # of the margin that are refined, for each side of a limit
_HALF_TURN_DOUBT = 135.0  # degrees: a sweep that starts beyond this may as well be read a turn the other way
_HOPELESS = 1e4  # times the averaging


@dataclass(frozen=True)
class Outcome:
    """Of one limit, at the point that decides it. The margin is positive inside. NaN marks what is not known."""

    result: Result
    margin: float
    uncertainty: float
    worst_hz: float
    unit: str
    advice: str = ""  # what would decide it

    @property
    def rank(self) -> tuple[int, float]:
        """The lowest is the one to report."""
        clearance = np.nan_to_num(np.divide(self.margin, self.uncertainty), nan=-np.inf)
        return ("fail", "undecided", "pass").index(self.result), float(clearance)


@dataclass(frozen=True)
class MaskResult:
    result: Result
    message: str
    limits: list[Outcome]


def judge_reading(limit: ReadingLimit, reading: Reading, estimate: Estimate, confidence: float) -> Outcome:
    if np.isnan(reading.value):
        advice = f"The sweep does not show {limit.reading}: widen it, or see the warnings."
        return Outcome("undecided", np.nan, np.nan, np.nan, reading.unit, advice)
    sides = (sign * (reading.value - edge) for sign, edge in ((1, limit.min), (-1, limit.max)) if edge is not None)
    margin, error = np.array([min(sides)]), np.array([radius(1, 1 - confidence, estimate.freedom) * reading.std])
    return _trusting(_decided(np.full(1, np.nan), margin, error, error, np.zeros(1), reading.unit), estimate)


def judge_range(limit: RangeLimit, estimate: Estimate, entry: tuple[int, int], confidence: float) -> Outcome:
    low, high = TWO_PI * limit.from_hz, TWO_PI * limit.to_hz
    first, last = estimate.band
    covered = first * (1 - _ROUNDED) <= low and high <= last * (1 + _ROUNDED)
    sweep = " to ".join(engineering(x / TWO_PI, "Hz") for x in estimate.band)
    advice = f"The sweep covers only {sweep}: measure over the limit's whole range."
    if low > last * (1 + _ROUNDED) or high < first * (1 - _ROUNDED):
        return Outcome("undecided", np.nan, np.nan, limit.from_hz, "", advice)

    omega = _points(limit, estimate, entry, *np.clip([low, high], first, last))
    s = 1j * omega
    H, rows, systematic = estimate.response(s), estimate.deviations(s), estimate.systematic(s)
    reach = radius_along(rows, 1 - confidence, estimate.freedom) * spread_of(rows) + systematic
    share, outcomes = reach / np.abs(H), []
    for margin, unit, sign in _margins(limit, estimate, entry, omega, H):
        if unit == "dB":
            up, down = decibels(1 + share), -decibels(np.maximum(1 - share, 0))
            outward, inward = (down, up) if sign > 0 else (up, down)
        elif unit == "deg":
            outward = inward = np.where(share >= 1, np.inf, np.rad2deg(np.arcsin(share)))
        else:
            outward = inward = reach / np.abs(_reference(limit, entry, omega))
        outcomes.append(_decided(omega, margin, outward, inward, systematic / reach, unit))
    outcome = _trusting(min(outcomes, key=lambda outcome: outcome.rank), estimate)
    return outcome if covered or outcome.result == "fail" else replace(outcome, result="undecided", advice=advice)


def summed_up(outcomes: list[Outcome]) -> MaskResult:
    number, worst = min(enumerate(outcomes, 1), key=lambda item: item[1].rank)
    if np.isnan(worst.margin):
        return MaskResult(worst.result, f"Undecided at limit {number}. {worst.advice}", outcomes)
    where = f" at {engineering(worst.worst_hz, 'Hz')}" if np.isfinite(worst.worst_hz) else ""
    found = f"the unit is {_figure(abs(worst.margin), worst.unit)} {'inside' if worst.margin >= 0 else 'outside'}"
    found += f" limit {number}{where}"
    found += f", and the uncertainty is {_figure(worst.uncertainty, worst.unit)}" * bool(np.isfinite(worst.uncertainty))
    start = "Pass: at its closest," if worst.result == "pass" else f"{worst.result.capitalize()}:"
    return MaskResult(worst.result, f"{start} {found}. {worst.advice}".rstrip(), outcomes)


def _figure(x: float, unit: str) -> str:
    if unit in ("dB", "deg", ""):
        return f"{float(f'{x:.2g}'):g}" + {"dB": " dB", "deg": "°", "": ""}[unit]
    return percent(x) if unit == "share" else engineering(float(f"{x:.2g}"), unit)


def _trusting(outcome: Outcome, estimate: Estimate) -> Outcome:
    """A poor model may still show a failure, since its misfit is in the uncertainty."""
    if estimate.trusted or (outcome.result == "fail" and np.isfinite(outcome.worst_hz)):
        return outcome
    return replace(outcome, result="undecided", advice="The model is not fit for use: put that right first.")


def _decided(omega: Real, margin: Real, outward: Real, inward: Real, lasting: Real, unit: str) -> Outcome:
    """The truth may be `outward` nearer to failing than `margin` says, and `inward` further from it.

    `lasting` is the share of that which averaging would not remove.
    """
    if (margin + inward < 0).any():
        k = np.nanargmin(margin + inward)
        return Outcome("fail", float(margin[k]), float(inward[k]), float(omega[k] / TWO_PI), unit)
    k = np.argmin(np.nan_to_num(margin - outward, nan=-np.inf))
    if margin[k] > outward[k]:
        return Outcome("pass", float(margin[k]), float(outward[k]), float(omega[k] / TWO_PI), unit)
    if (margin < 0).any():  # then it is a failure that more data would show
        k, outward = np.nanargmin(margin), inward
    room = abs(margin[k]) / outward[k] - lasting[k]
    times = ((1 - lasting[k]) / room) ** 2
    if not np.isfinite(outward[k]):
        advice = f"The noise is too large for a bound at {place(1j * omega[k])}: average more."
    elif room <= 0 < lasting[k] - 0.5:
        advice = "Most of that uncertainty is misfit, which averaging will not remove: check calibration and drift."
    elif room <= 0 or times > _HOPELESS:
        advice = "It is too near the limit for averaging to decide."
    else:
        advice = f"About {float(f'{np.ceil(1.5 * times):.2g}'):,.0f} times the averaging should decide it."
    return Outcome("undecided", float(margin[k]), float(outward[k]), float(omega[k] / TWO_PI), unit, advice)


def _points(limit: RangeLimit, estimate: Estimate, entry: tuple[int, int], low: float, high: float) -> Real:
    """A grid that follows the response, made finer where a margin is least."""
    omega, H = estimate.grid(low, high, limit.reference.poles() if limit.reference else None)
    for _ in range(_ZOOMS):
        extra = []
        for margin, _, _ in _margins(limit, estimate, entry, omega, H):
            dips = 1 + np.flatnonzero((margin[1:-1] < margin[:-2]) & (margin[1:-1] <= margin[2:]))
            dips = dips[np.argsort(margin[dips])[:_DIPS]]
            extra += [np.linspace(omega[k - 1], omega[k + 1], _ZOOM_POINTS)[1:-1] for k in dips]
        if not extra:
            break
        omega = np.union1d(omega, np.concatenate(extra))
        H = estimate.response(1j * omega)
    return np.union1d(omega, estimate.suspect.clip(low, high))


def _margins(
    limit: RangeLimit, estimate: Estimate, entry: tuple[int, int], omega: Real, H: Complex
) -> Iterator[tuple[Real, str, int]]:
    """For each side of the limit: how far inside the model is, the unit, and 1 for a minimum or −1 for a maximum."""
    sides = {"dB": (limit.min_db, limit.max_db), "deg": (limit.min_deg, limit.max_deg)}
    for unit, edges in sides.items():
        if edges != (None, None):
            x = decibels(H) if unit == "dB" else _phase(limit, estimate, omega, H)
            for sign, edge in zip((1, -1), edges, strict=True):
                if edge is not None:
                    yield sign * (x - edge), unit, sign
    if limit.within is not None:
        yield limit.within - np.abs(H / _reference(limit, entry, omega) - 1), "share", -1


def _reference(limit: RangeLimit, entry: tuple[int, int], omega: Real) -> Complex:
    assert limit.reference is not None
    return np.asarray(limit.reference(1j * omega)[:, entry[0], entry[1]])


def _phase(limit: RangeLimit, estimate: Estimate, omega: Real, H: Complex) -> Real:
    """Continuous, in degrees. Two limits pick the turn; with one, it counts on from the start of the sweep."""
    phase = np.rad2deg(np.unwrap(np.nan_to_num(np.angle(H))))
    if limit.min_deg is not None and limit.max_deg is not None:
        shift = (limit.min_deg + limit.max_deg - phase.min() - phase.max()) / 2
    else:
        lead = np.rad2deg(np.unwrap(np.nan_to_num(np.angle(estimate.grid(estimate.band[0], omega[0])[1]))))
        edge = limit.max_deg if limit.min_deg is None else limit.min_deg
        other_way = abs(lead[0]) > _HALF_TURN_DOUBT and lead[0] * (edge or 0) < 0
        shift = lead[-1] - phase[0] - 360 * np.sign(lead[0]) * other_way
    return np.asarray(phase + 360 * np.round(shift / 360))
