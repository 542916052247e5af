"""Make a fit passive by the smallest change that the noise can see."""

from dataclasses import dataclass, replace

import numpy as np

from loewner.core.arrays import EPS, Complex, Real, rms
from loewner.core.errors import Notice
from loewner.core.limits import MAX_ENFORCEMENT_UNKNOWNS
from loewner.core.passivity.activity import active_data
from loewner.core.passivity.check import Passivity, check_passivity
from loewner.core.passivity.cuts import nearest_passive
from loewner.core.passivity.distance import distance_from
from loewner.core.passivity.gauge import simplified
from loewner.core.passivity.poles import admissible, guarded
from loewner.core.passivity.unknowns import Unknowns
from loewner.core.systems.quantity import Quantity
from loewner.core.systems.rational import Rational
from loewner.core.wording import count

_MOST_UNKNOWNS_FOR_RANKS = 2_500  # keeping ranks takes a second search, with a dense tie per coefficient
_MISFIT = 4.0  # twice what noise leaves in each value: the fit then misses by more than noise
_LEAST_NOISE = 1e-30  # of the response: keeps the weight of an exact zero finite
_NEGLIGIBLE = 1e-5  # of the response: so small a change is worth neither more poles nor a warning
# Factors on the squared, weighted error against the data.
_PRICE_OF_RANKS = 1.04  # fewer states are worth 2% of the rms error
_GAIN_FROM_POLES = 1.25  # added poles must save a tenth of it
_COSTLY = 4.0  # doubling it earns a warning


@dataclass(frozen=True)
class Enforcement:
    """`passivity` is the exact check of `rational`. Unless `changed`, that is the model that came in."""

    rational: Rational
    passivity: Passivity
    changed: bool
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class _Repair:
    model: Rational
    passivity: Passivity
    unknowns: Unknowns
    error: float


def enforce_passivity(
    rational: Rational, quantity: str, s: Complex, values: Complex, noise_level: Real, *, add_poles: bool = True
) -> Enforcement:
    """The passive model that differs least from `rational` at the samples.

    `values` and `noise_level` are shaped (samples, outputs, inputs). `noise_level` is the standard deviation
    of each part, and infinite at an outlier. A pole or delay that no passive model has is put right first.
    The poles otherwise stay. With `add_poles`, a few may join them outside the band, where that pays.
    """
    quantity, before = Quantity(quantity), check_passivity(rational, quantity)
    if before.passive:
        return Enforcement(rational, before, False)
    if before.passive is None:
        return _left(rational, before, "it could not be checked.")
    response = rational(s)
    usable = np.isfinite(response) & np.isfinite(values)
    response, values = np.where(usable, response, 0), np.where(usable, values, 0)
    weights = usable / np.maximum(noise_level, EPS * np.abs(response) + _LEAST_NOISE * (rms(response) or 1.0))
    if active := active_data(s, values, response, weights, quantity):
        return Enforcement(rational, before, False, (active,))
    if (size := _size(rational)) > MAX_ENFORCEMENT_UNKNOWNS:
        why = f"the model has {size:,} coefficients, and the limit is {MAX_ENFORCEMENT_UNKNOWNS:,}."
        return _left(rational, before, f"{why} Use a lower `order` or fewer ports.")

    if quantity.is_scattering and _squares(weights * (response - values)) > _MISFIT * np.count_nonzero(weights):
        # Weights by the noise alone would put the whole change where the noise is loudest.
        weights = weights / np.hypot(1, weights * rms((response - values)[weights > 0]))
    start, steps = admissible(simplified(rational), quantity, s)
    misfit = max(_squares(weights * (response - values)), _NEGLIGIBLE**2 * _squares(weights * response), 1.0)

    def attempt(unknowns: Unknowns, ceiling: float = np.inf) -> _Repair | None:
        """A repair that the exact check passes, if there is one with an error under `ceiling`."""
        model = nearest_passive(unknowns, distance_from(unknowns, s, response, weights), ceiling - misfit)
        if model is None:
            return None
        error = misfit + _squares(weights * (model(s) - response))
        if error > ceiling or not (passivity := check_passivity(model, quantity)).passive:
            return None
        return _Repair(model, passivity, unknowns, error)

    best = attempt(Unknowns(start, quantity.is_scattering))
    for wider in guarded(start, before.violations, s) if add_poles else ():
        ceiling = best.error / _GAIN_FROM_POLES if best else np.inf
        if ceiling > misfit and _size(wider) <= MAX_ENFORCEMENT_UNKNOWNS:
            best = attempt(Unknowns(wider, quantity.is_scattering), ceiling) or best
    if best is None:
        return _left(rational, before, "no passive model with these poles was found. Try another `order`.")
    lean = replace(best.unknowns, keep_ranks=True)
    if size <= _MOST_UNKNOWNS_FOR_RANKS and any(term.columns is not None for term in lean.terms):
        best = attempt(lean, _PRICE_OF_RANKS * best.error) or best

    if added := len(best.model.poles) - len(start.poles):
        steps.append(f"{count(added, 'pole')} added outside the measured band")
    return Enforcement(best.model, best.passivity, True, _report(rational, best.model, steps, s, values, weights))


def _squares(x: Complex) -> float:
    return float(np.nansum(np.abs(x) ** 2))


def _size(rational: Rational) -> int:
    return (len(rational.poles) + 2) * rational.constant.size


def _left(rational: Rational, passivity: Passivity, why: str) -> Enforcement:
    notice = Notice("passivity_not_enforced", f"The fit is left as it was, and not made passive: {why}")
    return Enforcement(rational, passivity, False, (notice,))


def _report(
    old: Rational, new: Rational, steps: list[str], s: Complex, values: Complex, weights: Real
) -> tuple[Notice, ...]:
    errors = [np.nan_to_num(model(s) - values) * (weights > 0) for model in (old, new)]
    plain = [rms(error) / np.sqrt(np.mean(weights > 0) or 1.0) for error in errors]
    weighted = [rms(weights * error) for error in errors]
    how = f", with {' and '.join(steps)}" if steps else ""
    message = f"The model was made passive{how}. Its rms error went from {plain[0]:.3g} to {plain[1]:.3g}."
    notices = [Notice("passivity_enforced", message)]
    factor = weighted[1] / max(weighted[0], _NEGLIGIBLE * rms(weights * values), 1.0)
    if factor**2 > _COSTLY:
        message = (
            f"The passive model's error is {factor:,.1f} times the larger of the fit's and the noise. "
            "Check the calibration, since the data may be slightly active, or try another `order`."
        )
        notices.append(Notice("passivity_costly", message))
    return tuple(notices)
