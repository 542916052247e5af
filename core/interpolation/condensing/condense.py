"""A sweep's condensed model, from a pilot fit of the sweep itself or from a model of another measurement."""

from dataclasses import dataclass, replace

import numpy as np

from loewner.core.arrays import Complex, rms
from loewner.core.errors import InputError, LimitError
from loewner.core.fitting.pilot import Pilot
from loewner.core.fitting.terms import Terms
from loewner.core.interpolation.bounds.assess import Assessment
from loewner.core.interpolation.choosing.selection import check_cost
from loewner.core.interpolation.condensing.guarantee import Claim, Guarantee
from loewner.core.interpolation.condensing.ladder import Ladder
from loewner.core.interpolation.noise_used import NoiseUsed, independent
from loewner.core.interpolation.options import InterpolationOptions
from loewner.core.limits import MAX_CHOSEN_ORDER, MAX_FIT_ORDER
from loewner.core.systems.model import Model
from loewner.core.systems.standard_form import standard_form
from loewner.core.wording import count


@dataclass(frozen=True)
class Condensing:
    guarantee: Guarantee
    assessment: Assessment
    noise: NoiseUsed
    fit: Pilot | None  # of the sweep itself, where one was needed
    gave_up: bool  # whether it lacks some of that fit's poles, and so has the gap to it in its bound
    design_misfit: float  # the rms of misfit over noise that giving up poles costs on a given pilot's own response


def condense(s: Complex, values: Complex, options: InterpolationOptions, test_points: Complex) -> Condensing:
    order = options.order if isinstance(options.order, int) else None
    if order is not None and order > MAX_CHOSEN_ORDER:
        raise LimitError(f"A condensed model has up to {MAX_CHOSEN_ORDER} poles, not {order}. Lower `order`.", "order")
    check_cost(order or 1, len(test_points))
    given, fit = options.pilot, None
    if given is not None:
        terms = _terms_of_model(given, options.delay, order)
        guide = replace(given, delay=terms.delay)(s)[:, 0, 0]
        if not np.isfinite(guide).all():
            message = "The pilot has no response at some of the samples, as on a pole. Leave those out with `band_hz`."
            raise InputError("invalid_pilot", message, "pilot")
    if given is not None and options.sigma is not None:
        noise = NoiseUsed.stated(options.sigma, options.noise or "relative", guide)
    else:
        fit = Pilot.of(s, values, options.for_fit())
        noise = NoiseUsed.of(fit, s, values, estimated=options.sigma is None)
        if given is None:
            terms, guide = _terms_of_fit(fit, options.delay is None), values

    kept = independent(s, values, noise.level)
    s, values, guide, level = s[kept], values[kept], guide[kept], noise.level[kept]
    _check_room(len(np.unique(s)), terms, order, "order" if order else "pilot" if given else "points")
    claim = Claim(noise.sigma, noise.kind, options.confidence, noise.freedom, own_pilot=given is None)
    ladder = Ladder(s, guide, level, claim, test_points)
    if given is not None and options.sigma is not None:
        claim = claim.stating(options.sigma, values, level)
    for planned in ladder.down_from(terms) if order is None else [ladder.at(terms, order)]:
        condenser = planned.condensed.condenser
        check_cost(condenser.n, len(test_points))
        guarantee = Guarantee(condenser(values), claim) if given else planned
        gave_up = fit and not given and order is None and condenser.layout.terms.order < terms.order
        found = guarantee.assessment(test_points, fit.rational if fit and gave_up else None)
        # With a given pilot, nothing may be chosen by looking at the noise.
        if given or ((found.componentwise.admissible | found.singular).all() and not found.singular.all()):
            break
    cost = rms((planned.condensed(s) - guide) / level) / np.sqrt(2)
    return Condensing(guarantee, found, noise, fit, bool(gave_up), cost)


def _terms_of_fit(pilot: Pilot, delay_is_free: bool) -> Terms:
    rational = pilot.rational
    terms = Terms(constant=bool(rational.constant.any()), slope=bool(rational.slope.any()), delay=rational.delay)
    return replace(terms, delay_is_free=delay_is_free and rational.delay != 0).with_poles(rational.poles)


def _terms_of_model(model: Model, delay: float | None, order: int | None) -> Terms:
    def refuse(message: str) -> InputError:
        return InputError("invalid_pilot", message, "pilot")

    if model.D.shape != (1, 1) or not model.real:
        kind = "×".join(map(str, model.D.shape)) if model.real else "complex"
        raise refuse(f"The pilot is a {kind} model, but must be a real one of one response. Fit that one entry alone.")
    if model.order > MAX_FIT_ORDER + 2:
        raise LimitError(f"A pilot has up to {MAX_FIT_ORDER} poles, not {model.order}. Use a smaller one.", "pilot")
    try:
        form = standard_form(model)
    except InputError as error:
        raise refuse(f"The pilot cannot be used. {error.message}") from None
    poles = np.linalg.eigvals(form.A) + 0j
    if (poles.real > 0).any():
        raise refuse("The pilot is not stable. Use the model of a fit, or of a condensed sweep.")
    if order is not None and order > (free := int(np.count_nonzero(poles))):
        raise refuse(f"The pilot has {count(free, 'pole')}, not {order}. Lower `order`.")
    # A constant takes up, to first order, the amount by which this unit's delay differs from the pilot's.
    constant = bool(form.D.any() or (model.delay and delay is None))
    delay = model.delay if delay is None else delay
    return Terms(constant=constant, slope=bool(form.slope.any()), delay=delay).with_poles(poles)


def _check_room(points: int, terms: Terms, order: int | None, field: str) -> None:
    needed = (terms.order if order is None else order) + 1 + (terms.constant and terms.slope)
    if points < needed:
        poles = count(terms.order if order is None else order, "pole")
        message = f"A model of {poles} needs {needed} different frequencies, and there are {points}. Measure more."
        raise InputError("too_few_samples", message, field)
