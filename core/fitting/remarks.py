"""Warnings that go with a fit, beside its verdict."""

from collections.abc import Iterator

import numpy as np

from loewner.core.arrays import Complex, Index
from loewner.core.errors import Notice
from loewner.core.fitting.options import Units
from loewner.core.fitting.projection import parameter_price
from loewner.core.fitting.pruning import worth
from loewner.core.fitting.task import Found, Task
from loewner.core.systems.rational import Rational
from loewner.core.wording import count, engineering, listing, place


def about_data(s: Complex, outliers: Index) -> Iterator[Notice]:
    points, times = np.unique(s, return_counts=True)
    if (times > 1).any():
        where = listing(map(place, points[times > 1]))
        yield Notice("repeated_frequency", f"There are several samples at {where}. All of them are used.")
    if (s.imag < 0).any():
        message = "The model is real, so each sample at a negative frequency is used as its mirror image."
        yield Notice("negative_frequencies", message)
    if len(outliers):
        message = (
            f"Left out of the fit as outliers: {count(len(outliers), 'sample')}, at "
            f"{listing(map(place, s[outliers]))}. If one is a very sharp resonance, measure more densely there."
        )
        yield Notice("outliers", message)


def about_fit(task: Task, found: Found, units: Units) -> Iterator[Notice]:
    solution, problem, terms = found.solution, found.solution.problem, found.solution.terms
    if knee := found.weighting.knee * units.value:
        message = (
            f"The noise is relative where the response is over {knee:.2g}, and has a floor under that. The fit "
            "allows for both, but sigma alone understates the noise: see noise.floor."
        )
        yield Notice("noise_floor", message)
    sigma = found.weighting.sigma
    if task.sigma is None and sigma.max() > 1.001 * sigma.min():
        message = (
            f"The noise changes along the sweep by a factor of {sigma.max() / sigma.min():.3g}, and is largest near "
            f"{place(problem.s[np.argmax(sigma)] * units.s)}. The fit allows for that: see noise.sigma_by_sample."
        )
        yield Notice("uneven_noise", message)
    if task.sigma is not None and solution.freedom > 10 and solution.misfit < 0.25 * solution.freedom:
        message = (
            "The data scatters less than half as much as sigma says. The order and the error bars follow sigma: "
            "leave it out for a closer fit."
        )
        yield Notice("sigma_overstated", message)
    if task.order is not None and terms.order:
        idle = np.sum(worth(solution)[0] < 0.8 * parameter_price(problem) * (problem.live + 1))
        if idle:
            message = (
                f"The data does not support {count(int(idle), 'mode')} of this model, which may only fit the "
                "noise. Leave order out to have it chosen."
            )
            yield Notice("order_higher_than_supported", message)
    pairs = terms.pairs[(terms.pairs.imag > problem.omega[0]) & (terms.pairs.imag < problem.omega[-1])]
    narrow = np.sort(pairs[np.abs(pairs.real) < 0.5 * problem.gap(pairs.imag)].imag)
    if len(narrow):
        message = (
            f"Narrower than the spacing of the samples: the resonance at {listing(map(place, 1j * narrow * units.s))}. "
            "Its height and Q are inferred from its flanks, and others may hide: measure more densely."
        )
        yield Notice("resonance_between_samples", message)
    if terms.delay_is_free and terms.delay:
        message = f"A delay of {engineering(terms.delay / units.s, 's')} is split off. Send delay: 0 to fit without."
        yield Notice("delay_split_off", message)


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
