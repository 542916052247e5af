"""Warnings that go with a fit, beside its verdict."""

from collections.abc import Iterator

import numpy as np

from loewner.core.arrays import TWO_PI, Complex, Index
from loewner.core.errors import Notice
from loewner.core.fitting.kramers_kronig import KramersKronig
from loewner.core.fitting.misfit import stretch
from loewner.core.fitting.task import Task, Units
from loewner.core.fitting.uncertainty import worth
from loewner.core.fitting.weighting import Found
from loewner.core.systems.rational import Rational
from loewner.core.wording import count, engineering, listing, percent, place, times

_EXACT = 1e-10


def about_data(s: Complex, outliers: Index, units: Units) -> Iterator[Notice]:
    points, times = np.unique(s, return_counts=True)
    if (times > 1).any():
        where = listing(place(point, units.digits) for point in points[times > 1])
        yield Notice("repeated_frequency", f"There are several samples at {where}. All of them are used.")
    if (s.imag < 0).any():
        message = "The model is real, so each sample at a negative frequency is used as its mirror image."
        yield Notice("negative_frequencies", message)
    if len(outliers):
        ranks = np.sort(np.argsort(np.argsort(np.abs(s), kind="stable"))[outliers])
        runs = np.split(np.sort(np.abs(s))[ranks] / TWO_PI, np.flatnonzero(np.diff(ranks) > 1) + 1)
        message = (
            f"Left out of the fit as outliers: {count(len(outliers), 'sample')}, "
            f"{listing(units.span(run[0], run[-1]) for run in runs)}. "
            "If one is a very sharp resonance, measure more densely there."
        )
        yield Notice("outliers", message)


def about_fit(task: Task, found: Found, units: Units) -> Iterator[Notice]:
    solution, problem, terms = found.solution, found.solution.problem, found.solution.terms
    hz = np.abs(task.s) * units.s / TWO_PI
    for jump in found.survey.jumps:
        message = (
            f"The sweep jumps by {percent(jump.size)} {units.span(hz[jump.sample - 1], hz[jump.sample])}, which no "
            "device does. Look for a change of range, gain or sign there."
        )
        yield Notice("jump_in_data", message)
    exact = found.noise.max() < _EXACT  # the course of rounding errors is no news
    if (knee := float(found.reported.knee) * units.value) and not exact:
        message = (
            f"The noise is relative where the response is over {knee:.2g}, and has a floor under that. The fit "
            "allows for both."
        )
        yield Notice("noise_floor", message)
    profile = found.reported.profile
    if task.sigma is None and not exact and profile.max() > 1.001 * profile.min():
        loud = hz[list(stretch(profile > np.sqrt(profile.max() * np.median(profile)) * 0.999, int(np.argmax(profile))))]
        message = (
            f"The noise is up to {times(profile.max() / profile.min())} larger in part of the sweep, most of all "
            f"{units.span(*loud)}. The fit allows for that."
        )
        yield Notice("uneven_noise", message)
    if task.sigma is not None and solution.freedom > 10 and solution.misfit < 0.25 * solution.freedom:
        message = (
            "The data scatters less than half as much as `sigma` says, and the order and the error bars follow "
            "`sigma`. Leave it out for a closer fit."
        )
        yield Notice("sigma_overstated", message)
    if task.order is not None and terms.order:
        idle = np.sum(worth(solution)[0] < 0.8 * problem.price * (problem.live + 1))
        if idle:
            message = (
                f"The data does not support {count(int(idle), 'mode')} of this model, which may only fit the "
                "noise. Leave `order` out to have it chosen."
            )
            yield Notice("order_higher_than_supported", message)
    pairs = terms.pairs[(terms.pairs.imag > problem.omega[0]) & (terms.pairs.imag < problem.omega[-1])]
    narrow = np.sort(pairs[np.abs(pairs.real) < 0.5 * problem.gap(pairs.imag)].imag)
    if len(narrow):
        where = listing((place(1j * omega * units.s, units.digits) for omega in narrow), 4)
        message = (
            f"The samples are too far apart to show the top of {count(len(narrow), 'resonance')}, at {where}. "
            "Measure more densely: height and Q are inferred from the flanks, and others may hide."
        )
        yield Notice("resonance_between_samples", message)
    if task.delay is None and terms.delay > 0:
        message = f"A delay of {engineering(terms.delay / units.s, 's')} is split off. To fit without, use `delay=0`."
        yield Notice("delay_split_off", message)
    if task.delay is None and terms.delay < 0:
        message = (
            f"A negative delay of {engineering(terms.delay / units.s, 's')} is split off, so the model answers before "
            "its input. Look for too much port extension or de-embedding, or use `delay=0`."
        )
        yield Notice("delay_is_negative", message)


def about_kramers_kronig(test: KramersKronig | None) -> Iterator[Notice]:
    if test and test.result == "fail":
        yield Notice("kramers_kronig_failed", test.message)


def about_model(rational: Rational, s: Complex, test_points: Complex) -> Iterator[Notice]:
    if (rational.poles.real > 0).any():
        yield Notice("unstable_model", "The model has a pole in the right half-plane, and grows without bound in time.")
    if (rational.poles == 0).any():
        message = "The model has a pole at 0 Hz: it integrates, and has no response or steady state there."
        yield Notice("pole_at_zero", message)
    sampled, asked = np.abs(s), np.abs(test_points)
    outside = np.sum((asked < sampled.min() * (1 - 1e-9)) | (asked > sampled.max() * (1 + 1e-9)))
    if outside:
        message = (
            f"Outside the measured band: {count(int(outside), 'test point')}. There the response is a guess, and "
            "the band does not allow for dynamics that the sweep could not see."
        )
        yield Notice("extrapolation", message)
