"""The main job: the Loewner model of some samples, both bounds, and what to make of them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Complex
from loewner.core.errors import Notice
from loewner.core.grid import across_band
from loewner.core.interpolation.bounds.assess import Assessment, assess
from loewner.core.interpolation.choosing.selection import Settings, select
from loewner.core.interpolation.misfit import Misfit, misfit_at_others
from loewner.core.interpolation.pencil import Pencil
from loewner.core.interpolation.samples import Samples, Split
from loewner.core.systems.model import Model
from loewner.core.wording import count, listing, percent, place

_DWARFS = 2.0  # times the most that noise could plausibly do


@dataclass(frozen=True)
class Interpolation:
    model: Model
    poles: Complex | None  # None when the pencil is singular, since any number is then an eigenvalue
    split: Split
    test_points: Complex
    assessment: Assessment
    misfit: Misfit | None
    message: str
    notices: tuple[Notice, ...]

    @property
    def passed(self) -> bool:
        belied = self.misfit is not None and self.misfit.over_noise > _DWARFS
        return bool(self.assessment.componentwise.admissible.all()) and not belied and not self.assessment.loose

    @property
    def stable(self) -> bool | None:
        return None if self.poles is None else bool((self.poles.real <= 0).all())


def interpolate(samples: Samples, settings: Settings, test_points: Complex | None = None) -> Interpolation:
    s = across_band(samples.s) if test_points is None else test_points
    selection = select(samples, s, settings)
    pencil = samples.pencil(selection.split)
    model, notices = pencil.model(), selection.notices
    found = assess(pencil, s, settings.sigma, settings.noise, settings.confidence)

    # The test points may all be on poles, so a pencil is singular only if it is so at its own points too.
    own = pencil.mu[[0, pencil.n // 2, -1]]
    regular = not found.singular.all() or not assess(pencil, own, np.inf, settings.noise).singular.all()
    with np.errstate(all="ignore"):
        misfit = misfit_at_others(samples, selection.split, settings) if regular else None
    poles = model.poles() if regular else None

    notices += _about_conditioning(found, s, regular)
    if regular:
        notices += _about_bounds(pencil, found, settings, selection.automatic)
    if misfit and misfit.over_noise > _DWARFS:
        message = (
            f"The model misses the {count(misfit.samples, 'sample')} left out by {misfit.over_noise:.3g} times what "
            "noise could explain. So the order limits it, not the noise (or sigma is understated), and the bounds "
            "do not cover that. Raise order, or use /v1/fit."
        )
        notices.append(Notice("order_limits_model", message))
    if poles is not None and (unstable := int(np.sum(poles.real > 0))):
        message = (
            f"The model has {count(unstable, 'pole')} in the right half-plane, as interpolants often do. Its "
            "frequency response holds, but do not simulate it in time: /v1/fit gives a stable model."
        )
        notices.append(Notice("unstable_model", message))
    message = _sentence(found, s, settings, pencil.n, misfit)
    return Interpolation(model, poles, selection.split, s, found, misfit, message, tuple(notices))


def worst_point(found: Assessment, s: Complex) -> complex:
    return complex(s[np.argmin(np.nan_to_num(found.componentwise.threshold))])


def _about_conditioning(found: Assessment, s: Complex, regular: bool) -> Iterator[Notice]:
    if not regular:
        yield Notice(
            "singular_pencil",
            "The Loewner pencil is singular to rounding, so there is no response, pole or bound to report. The "
            "samples hold a simpler system than this order, or are badly divided: send a lower order or "
            '"auto", another partition, or use /v1/fit.',
        )
    elif found.singular.any():
        yield Notice(
            "singular_at_test_points",
            f"sE − A is singular to rounding at {listing(map(place, s[found.singular]), 4)}, so the figures there "
            "are null. Such a point is on a pole of the model, or the pencil is nearly singular: move the point, "
            "or lower the order.",
        )
    if (found.condition > 1e11).any():
        yield Notice(
            "ill_conditioned",
            f"The condition number reaches {np.nanmax(found.condition):.1e}, so rounding leaves only a few digits "
            'in the thresholds and bounds. Lower the order, or try partition "best".',
        )


def _about_bounds(pencil: Pencil, found: Assessment, settings: Settings, automatic: bool) -> Iterator[Notice]:
    refused = int(np.sum(~found.componentwise.admissible & ~found.singular))
    if refused and automatic:
        yield Notice(
            "no_admissible_model",
            f"No choice of samples gives a model that is admissible everywhere at sigma = {settings.sigma:.3g}; this "
            "one comes nearest. The noise is too large for the dynamics to show in so few samples, or a real "
            "model's even order is more than the system has. /v1/fit averages over all the samples.",
        )
    elif refused:
        yield Notice(
            "not_admissible",
            f"sigma is over both thresholds at {count(refused, 'test point')}, so no bound holds there. Send order "
            '"auto" to choose samples that bear more noise, or use /v1/fit.',
        )
    if found.loose:
        yield Notice(
            "loose_bound",
            "The componentwise bound passes a quarter of the largest response, and so says little: sigma is large, "
            "or near the threshold. Lower order, or use /v1/fit.",
        )
    if found.normwise.probability < 0.5 and found.normwise.admissible.any():
        yield Notice(
            "low_probability",
            f"At order {pencil.n} the paper's theorem promises a probability of only "
            f"{found.normwise.probability:.2g}. Go by the componentwise bound.",
        )
    if settings.sigma < 1e-12 * (1 if settings.noise == "relative" else np.abs(pencil.z).max()):
        yield Notice("sigma_near_rounding", "sigma is so small that rounding, which no bound covers, may rival it.")
    if not pencil.mirrored and _has_exact_images(pencil):
        yield Notice(
            "samples_look_mirrored",
            "Some samples are exact mirror images of others. If you made them so, they share their noise, and the "
            "componentwise bound can be up to 1.42 times too small: send one of each, with conjugate true.",
        )


def _has_exact_images(pencil: Pencil) -> bool:
    pairs = set(zip(np.concatenate([pencil.mu, pencil.gamma]).tolist(), pencil.z.tolist(), strict=True))
    return any(s.imag and (s.conjugate(), z.conjugate()) in pairs for s, z in pairs)


def _sentence(found: Assessment, s: Complex, settings: Settings, order: int, misfit: Misfit | None) -> str:
    if found.singular.all():
        return f"No bound holds: at order {order}, sE − A is singular to rounding at every test point."
    sharp, paper = found.componentwise, found.normwise
    where = f"{sharp.admissible.sum()} of {count(len(s), 'test point')}"
    text = f"At sigma = {settings.sigma:.3g} the componentwise bound holds at {where}"
    if sharp.admissible.all() and np.isfinite(sharp.relative).all():
        text += f" (noise moves the order-{order} model by at most {percent(sharp.relative.max())})"
    elif not sharp.admissible.all() and sharp.worst_threshold:
        text += f" (all need sigma under {sharp.worst_threshold:.2g}, set at {place(worst_point(found, s))})"
    text += f", and the paper's bound at {paper.admissible.sum()}"
    if misfit and np.isfinite(misfit.relative):
        text += f"; the model misses the {count(misfit.samples, 'sample')} left out by {percent(misfit.relative)} rms"
    return text + "."
