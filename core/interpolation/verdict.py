"""Whether an interpolation passes, and what its caller should know."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from loewner.core.arrays import rms
from loewner.core.codes import WarningCode
from loewner.core.errors import Notice
from loewner.core.interpolation.bounds.assess import NEAR_ROUNDING
from loewner.core.interpolation.condensing.condense import Condensing
from loewner.core.interpolation.misfit import Misfit
from loewner.core.interpolation.options import InterpolationOptions
from loewner.core.interpolation.pencil import Pencil
from loewner.core.interpolation.result import Interpolation
from loewner.core.wording import TINY_SHARE, count, engineering, listing, percent, place, times

# Neither bound covers a misfit, so a pass needs it to be small beside the noise.
_MOST_OVER_SIGMA = 4.0  # as plain rms figures
_MOST_OVER_NOISE = 2.0  # sample by sample, so that the weak parts of a response count too
_UNDERSTATED = 1.2  # scatter over the stated sigma from which a 99% bound holds under 97%
_CHANCE = 2.5  # over √samples: how far an rms of noise strays in about one sweep of 10,000
_MUCH_CLOSER = 1.5  # the misfit over the fit's that is worth a word
_MOSTLY_NOISE = 0.3  # of the data: beyond this, an estimated sigma may be the response itself
_LEAST_FREEDOM = 10  # with fewer spare numbers, a fit that chooses its order can make the noise look as it likes
_BESIDE_A_NULL = 0.1  # a larger relative bound is where the response is nearly 0, and says little
_ILL_CONDITIONED = 1e11  # leaves five digits
_EXACT = 1e-10  # a misfit that is only rounding needs no spare samples to be believed
_SIMULATED = 1e-5  # a misfit that no instrument could show

_Fault: TypeAlias = tuple[WarningCode, str, str]  # what was found, and what to do if not the usual
_CONDENSE = "Set `condense=true` to build the model from the whole sweep."
_NOT_CAUSAL = {
    "sign_reversed": "The sign of the phase is probably reversed: negate the imaginary part or the phase.",
    "not_stable": "No stable system explains the data: if the device is unstable, give `sigma` to use raw samples.",
}


def judged(
    result: Interpolation,
    options: InterpolationOptions,
    done: Condensing | None = None,
    automatic: bool = False,
) -> Interpolation:
    """`done` is the condensing, where one was tried. The first fault is the one to put right first."""
    faults = [*_singular(result), *_misfits(result, options, done), *_bounds(result, automatic)]
    if not done:
        cure = "Set `condense=true`, with no `partition`, to use the whole sweep." if options.partition else _CONDENSE
        faults = [(code, found, advice or cure) for code, found, advice in faults]
    reasons = [Notice(code, f"{found} {advice or _for_whole(options)}") for code, found, advice in faults]
    remarks = [*(_against_fit(result, done) if done else ()), *_remarks(result, options)]
    message = reasons[0].message if reasons else _account(result)
    return replace(result, passed=not reasons, message=message, notices=(*reasons, *remarks, *result.notices))


def _for_whole(options: InterpolationOptions) -> str:
    if isinstance(options.order, int):
        return "Leave `order` out, to have it chosen."
    return "Average more, narrow `band_hz`, or use a fit, which has error bars but no guarantee."


def _singular(result: Interpolation) -> Iterator[_Fault]:
    singular = result.assessment.singular
    if result.poles is None:
        found = "The samples hold a simpler system than this order, so the Loewner matrices are singular."
        yield "singular_pencil", found, "Lower `order`, or set `condense=true`."
    elif singular.any():
        found = f"The model has no response at {listing(map(place, result.test_points[singular]), 4)}."
        yield "singular_at_test_points", found, "Move those test points off its poles, or lower `order`."


def _misfits(result: Interpolation, options: InterpolationOptions, done: Condensing | None) -> Iterator[_Fault]:
    misfit, noise = result.misfit, result.noise
    if noise.freedom < _LEAST_FREEDOM and noise.sigma > 0 and (not misfit or misfit.relative > _EXACT):
        yield (
            "too_few_samples",
            "There are too few samples to tell noise from signal.",
            "Give `sigma`, or measure more.",
        )
    if misfit is None:
        return
    over = np.fmax(misfit.over_sigma, misfit.over_noise)
    found = f"The model misses the data by {_size(misfit)}, {times(over)} the noise."
    scatters = misfit.scatter > _UNDERSTATED + _CHANCE / np.sqrt(misfit.samples) and not noise.estimated
    if scatters and misfit.scatter > 0.9 * misfit.over_noise:
        found = f"The data scatters {times(misfit.scatter)} as much as `sigma` says."
        yield "sigma_understated", found, "Correct `sigma`, or leave it out to have it estimated."
    elif misfit.over_sigma <= _MOST_OVER_SIGMA and not misfit.over_noise > _MOST_OVER_NOISE:
        if noise.estimated and misfit.relative > _MOSTLY_NOISE:
            found = f"The data is mostly noise, or changes too fast between samples: the model misses {_size(misfit)}."
            yield "no_admissible_model", found, "Average more, measure more densely, or narrow `band_hz`."
    elif not done or isinstance(options.order, int):
        yield "order_limits_model", found, ""
    elif misfit.over_noise < _MOST_OVER_NOISE and (outliers := np.isinf(noise.level).sum()):
        found = f"The model fits all but {count(int(outliers), 'outlier')}, the worst at {place(misfit.worst_point)}."
        yield "outliers", found, "Measure there again, more densely, or take out those samples."
    elif options.pilot and misfit.over_noise > _MUCH_CLOSER * np.hypot(1, done.design_misfit):
        found = f"The pilot does not match this sweep: the model misses it by {_size(misfit)}."
        yield "pilot_mismatch", found, "Leave `pilot` out, or use one from the same kind of device and set-up."
    else:
        yield (
            "no_admissible_model",
            found.replace("The model", "The best model that can be guaranteed"),
            _why(result, done),
        )


def _why(result: Interpolation, done: Condensing) -> str:
    """What to do when no condensed model follows the data, if not the usual."""
    assert result.misfit
    if done.fit and done.fit.fault:
        return _NOT_CAUSAL[done.fit.fault]
    if result.misfit.relative < _SIMULATED:
        return "If the data is simulated, give a `sigma` a little over that misfit."
    if done.fit and _fit_misfit(result) * _MUCH_CLOSER >= result.misfit.relative:
        return "Narrow `band_hz`, or use a fit: it is no closer, but its error bars allow for the misfit."
    return ""


def _bounds(result: Interpolation, automatic: bool) -> Iterator[_Fault]:
    found, sharp = result.assessment, result.assessment.componentwise
    if refused := int(np.sum(~sharp.admissible & ~found.singular)):
        where = f"{refused:,} of {count(len(result.test_points), 'test point')}"
        needs = f", and {place(result.worst_point)} needs it under {sharp.worst_threshold:.2g}"
        text = f"At sigma = {result.noise.sigma:.3g} no bound holds at {where}{needs * bool(sharp.worst_threshold)}."
        yield "no_admissible_model" if automatic else "not_admissible", text, ""
    if found.loose:
        yield "loose_bound", "The bound is over a quarter of the largest response, and so says little.", ""


def _fit_misfit(result: Interpolation) -> float:
    """As a share of the data. NaN where no fit was made."""
    fit, s, values = result.pilot_fit, result.samples.s, result.samples.values
    return float(np.divide(rms(fit(s)[:, 0, 0] - values), rms(values))) if fit else np.nan


def _against_fit(result: Interpolation, done: Condensing) -> Iterator[Notice]:
    samples, misfit, kept = result.samples, result.misfit, np.isfinite(done.noise.level)
    if misfit and misfit.over_sigma > 1 and misfit.relative > _MUCH_CLOSER * (theirs := _fit_misfit(result)):
        message = (
            f"A fit misses the data by {percent(theirs)}, and this model by {_size(misfit)}. Use the fit for "
            "accuracy: its error bars are estimates, but it may use poles too weak to guarantee."
        )
        yield Notice("fit_is_closer", message)
    if not result.guarantee:
        return
    if uncovered := _uncovered(result):
        yield Notice("misfit_not_covered", uncovered)
    if done.gave_up:
        message = "A fit has more poles, which are too weak to guarantee. The bound includes the gap to that fit."
        yield Notice("weak_poles_left_out", message)
    if not kept.all():
        yield Notice("outliers", f"Left out of the model as outliers: {listing(map(place, samples.s[~kept]))}.")
    if result.guarantee.condensed.condenser.layout.terms.delay_is_free and (delay := result.model.delay):
        found = f"A delay of {engineering(delay, 's')} is split off."
        if delay < 0:
            yield Notice("delay_is_negative", f"{found} Look for too much port extension or de-embedding.")
        else:
            yield Notice("delay_split_off", f"{found} Set `delay=0` for a model without.")


def _uncovered(result: Interpolation) -> str:
    """Where a condensed model is close enough to pass, yet its misfit is plainly more than noise."""
    misfit = result.misfit
    if (
        result.guarantee
        and misfit
        and _UNDERSTATED + _CHANCE / np.sqrt(misfit.samples) < misfit.over_noise <= _MOST_OVER_NOISE
    ):
        found = f"The misfit is {_size(misfit)}, or {times(misfit.over_noise)} the noise"
        return f"{found}, and the bound does not cover all of it."
    return ""


def _remarks(result: Interpolation, options: InterpolationOptions) -> Iterator[Notice]:
    found, pencil, noise = result.assessment, result.pencil, result.noise
    if result.poles is None:
        return
    if unstable := int(np.sum(result.poles.real > 0)):
        message = (
            f"The model has {count(unstable, 'unstable pole')}. Its frequency response holds, but do not simulate "
            "it in time: a fit gives a stable model."
        )
        yield Notice("unstable_model", message)
    if (found.condition > _ILL_CONDITIONED).any():
        message = (
            f"The condition number reaches {np.nanmax(found.condition):.1e}, so rounding leaves only a few digits "
            "in the thresholds and bounds. Lower `order`, or narrow `band_hz`."
        )
        yield Notice("ill_conditioned", message)
    if not result.guarantee and found.normwise.probability < 0.5 and found.normwise.admissible.any():
        message = (
            f"At order {pencil.n} the paper's theorem promises a probability of only "
            f"{found.normwise.probability:.2g}. Go by the componentwise bound."
        )
        yield Notice("low_probability", message)
    if noise.sigma < NEAR_ROUNDING * (1 if noise.kind == "relative" else np.abs(pencil.z).max(initial=0)):
        yield Notice("sigma_near_rounding", "`sigma` is so small that rounding, which no bound covers, may rival it.")
    if not pencil.mirrored and _has_exact_images(pencil):
        message = (
            "Some samples are exact mirror images of others, so they may share their noise and leave the bound up "
            "to 1.42 times too small. Give one of each, with `conjugate=true`."
        )
        yield Notice("samples_look_mirrored", message)


def _has_exact_images(pencil: Pencil) -> bool:
    pairs = set(zip(np.concatenate([pencil.mu, pencil.gamma]).tolist(), pencil.z.tolist(), strict=True))
    return any(s.imag and (s.conjugate(), z.conjugate()) in pairs for s, z in pairs)


def _size(misfit: Misfit) -> str:
    return percent(misfit.relative) if np.isfinite(misfit.relative) else f"{misfit.rms:.2g}"


def _account(result: Interpolation) -> str:
    sharp = result.assessment.componentwise
    share, whole = np.nan_to_num(sharp.relative, nan=1).max(), ""
    if share > _BESIDE_A_NULL:
        share, whole = sharp.bound.max() / (np.abs(result.assessment.response).max() or 1.0), " of its peak"
    size = percent(max(share, TINY_SHARE)) + whole
    text = f"Noise moves the model by at most {size}, with {100 * sharp.probability:g}% confidence."
    if result.misfit is None:
        return f"{text} No sample is left over to check it against."
    return f"{text} " + (_uncovered(result) or f"It follows the data to {_size(result.misfit)}.")
