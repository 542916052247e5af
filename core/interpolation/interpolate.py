"""The main job: the Loewner model of a sweep, condensed or through raw samples, with both bounds and a verdict."""

from dataclasses import replace

import numpy as np

from loewner.core.arrays import Complex, Index
from loewner.core.band import in_band
from loewner.core.errors import InputError, Notice
from loewner.core.fitting.pilot import Pilot
from loewner.core.grid import across_band
from loewner.core.interpolation.bounds.assess import assess
from loewner.core.interpolation.choosing.chooser import Chooser
from loewner.core.interpolation.choosing.selection import Selection, Settings, select
from loewner.core.interpolation.condensing.condense import Condensing, condense
from loewner.core.interpolation.misfit import misfit_at_all, misfit_at_others
from loewner.core.interpolation.noise_used import NoiseUsed
from loewner.core.interpolation.options import InterpolationOptions
from loewner.core.interpolation.result import Basis, Interpolation
from loewner.core.interpolation.samples import Samples, Split
from loewner.core.interpolation.verdict import judged
from loewner.core.noise.kinds import noise_scale
from loewner.core.wording import percent

_RAW_FLOOR = 1.4  # times the noise: the least misfit of an interpolant of raw samples, which doubles its variance
# The share of the condensed model's misfit that raw samples must get under. An unstable model has fewer uses.
_RAW_LEAD, _UNSTABLE_RAW_LEAD = 0.95, 0.5


def interpolate(samples: Samples, options: InterpolationOptions, test_points: Complex | None = None) -> Interpolation:
    samples, options, rows = narrowed(samples, options)
    s = across_band(samples.s) if test_points is None else test_points
    with np.errstate(all="ignore"):
        result = _whole(samples, options, s) if options.condenses() else _raw(samples, options, s)
    split = result.split if result.guarantee else Split(rows[result.split.left], rows[result.split.right])
    return replace(result, split=split)


def narrowed(samples: Samples, options: InterpolationOptions) -> tuple[Samples, InterpolationOptions, Index]:
    """The samples in `band_hz`, the options for just those, and the caller's number for each."""
    rows, sigma = in_band(samples.s, options.band_hz, options.sigma)
    partition = options.partition
    if isinstance(partition, Split) and options.band_hz is not None:
        if not np.isin(partition.used, rows).all():
            message = "It lists a sample that is not in `band_hz`. Widen the band, or leave that sample out."
            raise InputError("invalid_partition", message, "partition")
        partition = Split(np.searchsorted(rows, partition.left), np.searchsorted(rows, partition.right))
    inside = Samples(samples.s[rows], samples.values[rows], samples.mirrored)
    return inside, replace(options, sigma=sigma, partition=partition), rows


def _raw(samples: Samples, options: InterpolationOptions, s: Complex) -> Interpolation:
    if options.sigma is None:
        noise = _evened(
            NoiseUsed.of(Pilot.of(samples.s, samples.values, options.for_fit()), samples.s, samples.values, True),
            samples,
        )
    else:
        kind, sigma = options.noise or "relative", float(options.sigma)
        noise = NoiseUsed(kind, sigma, sigma * noise_scale(samples.values, kind))
    settings = options.for_raw(noise.sigma, noise.kind, noise.freedom)
    selection = select(samples, s, settings)
    return judged(_through(samples, selection, settings, noise, s), options, automatic=selection.automatic)


def _evened(noise: NoiseUsed, samples: Samples) -> NoiseUsed:
    """The bounds for raw samples take one sigma, so it is the largest that any sample has."""
    scale = noise_scale(samples.values, noise.kind)
    uneven = noise.knee or (noise.profile is not None and np.ptp(noise.profile))
    shares = (noise.level / scale)[np.isfinite(noise.level / scale)]
    sigma = float(shares.max(initial=noise.sigma)) if uneven else noise.sigma
    return NoiseUsed(noise.kind, sigma, sigma * scale, noise.freedom)


def _through(samples: Samples, selection: Selection, settings: Settings, noise: NoiseUsed, s: Complex) -> Interpolation:
    pencil = samples.pencil(selection.split)
    model = pencil.model()
    found = assess(pencil, s, noise.sigma, noise.kind, settings.confidence, freedom=noise.freedom)
    # The test points may all be on poles, so a pencil is singular only if it is so at its own points too.
    own = pencil.mu[[0, pencil.n // 2, -1]]
    regular = not found.singular.all() or not assess(pencil, own, np.inf, noise.kind).singular.all()
    misfit = misfit_at_others(samples, selection.split, settings) if regular else None
    basis: Basis = "simulated" if noise.estimated or selection.chosen else "proved"
    poles, notices = model.poles() if regular else None, tuple(selection.notices)
    return Interpolation(
        samples, model, poles, pencil, selection.split, s, found, misfit, noise, basis, notices=notices
    )


def _whole(samples: Samples, options: InterpolationOptions, s: Complex) -> Interpolation:
    done = condense(samples.s, samples.values, options, s)
    condensed, noise = done.guarantee.condensed, done.noise
    model, n = condensed.model(), condensed.condenser.n
    result = Interpolation(
        samples,
        model,
        model.poles(),
        condensed.pencil,
        Split(np.arange(n), np.arange(n, 2 * n)),
        s,
        done.assessment,
        misfit_at_all(samples.s, samples.values, condensed(samples.s), noise.level),
        noise,
        "simulated" if done.fit else "proved",
        done.guarantee,
    )
    result = _raw_instead(samples, options, done, result) or result
    return judged(replace(result, pilot_fit=done.fit.rational if done.fit else None), options, done)


def _raw_instead(
    samples: Samples, options: InterpolationOptions, done: Condensing, whole: Interpolation
) -> Interpolation | None:
    """An admissible interpolant of raw samples that is closer to the data, as it can be for an unstable device."""
    settled = options.pilot or isinstance(options.order, int) or options.delay or options.sigma_varies
    if settled or not whole.misfit or whole.misfit.over_noise < _RAW_FLOOR:
        return None
    noise, s = _evened(done.noise, samples), whole.test_points
    settings = options.for_raw(noise.sigma, noise.kind, noise.freedom)
    chooser = Chooser(samples, s, noise.sigma, noise.kind, options.confidence)
    to_beat = chooser.misfit_of(done.guarantee.condensed(chooser.s))
    if not (found := chooser.closer_than(_RAW_LEAD * to_beat, whole.pencil.n)):
        return None
    message = (
        "Raw samples give a closer admissible model than the condensed sweep, which misses the data by "
        f"{percent(whole.misfit.relative)}. So this model passes through raw samples."
    )
    selection = Selection(found.split, True, True, [Notice("raw_samples_used", message)])
    result = _through(samples, selection, settings, noise, s)
    better = result.stable or found.misfit < _UNSTABLE_RAW_LEAD * to_beat
    return result if better and result.assessment.componentwise.admissible.all() else None
