"""Which frequencies to measure, so that the interpolant through them bears the most noise."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import TWO_PI, Complex, Real
from loewner.core.errors import InputError, Notice
from loewner.core.fitting.fit import fit_sweep
from loewner.core.fitting.options import FitOptions
from loewner.core.grid import across_band, spread
from loewner.core.interpolation.bounds.assess import assess
from loewner.core.interpolation.choosing.chooser import Chooser
from loewner.core.interpolation.choosing.picking import by_spacing
from loewner.core.interpolation.choosing.selection import check_cost, possible_order
from loewner.core.interpolation.samples import Samples, Split
from loewner.core.noise.kinds import NoiseKind
from loewner.core.systems.model import Model
from loewner.core.wording import percent

_CANDIDATES = 1_000  # frequencies to choose from, unless given; up to four times as many of the caller's count
_PILOT_SAMPLES = 4_000  # a longer pilot sweep is thinned to this, which shows its poles as well
_BEYOND_POLES = 3  # a model with no band is taken to matter this far past its poles
_DECADES_FROM_ZERO = 1e3  # a band that starts at 0 Hz is taken to start this far under its top
_ORDINARY_SIGMA = 1e-4  # of the response: an instrument of ordinary quality
_POOR_MISFIT = 0.05  # an interpolant further off than this is of little use


@dataclass(frozen=True)
class Plan:
    """Predictions for one set of frequencies. Thresholds are the worst over the test points."""

    omega: Real  # rising, and to be divided alternately
    normwise: float
    componentwise: float
    misfit: float  # rms over the candidates, relative for relative noise


@dataclass(frozen=True)
class Design:
    order: int
    chosen: Plan
    log_spaced: Plan
    notices: tuple[Notice, ...]


@dataclass(frozen=True)
class Brief:
    order: int
    sigma: float | None = None
    noise: NoiseKind = "relative"
    candidates: Complex | None = None
    test_points: Complex | None = None


def design_from_pilot(s: Complex, values: Complex, brief: Brief) -> Design:
    """Predictions come from a fit of the pilot, since its own noise would flatter the thresholds."""
    some = np.argsort(s.imag)[spread(len(s), _PILOT_SAMPLES)]
    fit = fit_sweep(s[some], values[some, None, None], FitOptions(noise=brief.noise))
    notices = []
    if fit.verdict != "at_noise_level":
        notices.append(Notice("doubtful_pilot", f"The predictions rest on a fit of the pilot sweep. {fit.message}"))
    return _design(fit.rational, across_band(s, _CANDIDATES), brief, notices)


def design_from_model(model: Model, brief: Brief) -> Design:
    if model.D.shape != (1, 1):
        message = "A design is for one input and one output. Use a model of one response, or a pilot sweep."
        raise InputError("not_one_response", message, "model")
    notices = []
    if brief.candidates is not None:
        band = np.abs(brief.candidates)
    elif model.band_hz and model.band_hz[1] > model.band_hz[0]:
        band = TWO_PI * np.array([model.band_hz[0] or model.band_hz[1] / _DECADES_FROM_ZERO, model.band_hz[1]])
    else:
        sizes = np.abs(model.poles())
        if not sizes.any():
            message = "The model has no band_hz and no pole to take a band from. Give `candidates`."
            raise InputError("candidates_required", message, "candidates")
        band = np.array([sizes[sizes > 0].min() / _BEYOND_POLES, sizes.max() * _BEYOND_POLES])
        message = "The model has no band_hz, so the candidates reach three times past its poles on both sides."
        notices.append(Notice("band_assumed", message))
    return _design(model, across_band(1j * band, _CANDIDATES), brief, notices)


def _design(system: Callable[[Complex], Complex], grid: Complex, brief: Brief, notices: list[Notice]) -> Design:
    s = grid if brief.candidates is None else brief.candidates
    if s.real.any() or (s.imag < 0).any():
        message = 'Candidates are frequencies to measure at. Write them as {"hz": [...]}, none of them negative.'
        raise InputError("invalid_candidates", message, "candidates")
    s = np.sort_complex(s)[spread(len(s), 4 * _CANDIDATES)]
    H = system(s)[:, 0, 0]
    samples = Samples(s[np.isfinite(H)], H[np.isfinite(H)], mirrored=True)
    if len(samples.usable) < 2 or not samples.s.imag.any():
        message = "There must be at least two candidates above 0 Hz at which the response exists. Give more."
        raise InputError("too_few_samples", message, "candidates")
    order = possible_order(brief.order, samples, notices)
    test_points = across_band(samples.s) if brief.test_points is None else brief.test_points
    check_cost(order, len(test_points))

    sigma = brief.sigma or _ORDINARY_SIGMA * (
        1.0 if brief.noise == "relative" else float(np.abs(samples.values).max()) or 1.0
    )
    with np.errstate(all="ignore"):
        chooser = Chooser(samples, test_points, sigma, brief.noise, 0.99)
        best = chooser.of_order(order, exact=True)
        spaced = chooser.judge(by_spacing(chooser.s, order))

    def plan(split: Split, misfit: float) -> Plan:
        found = assess(samples.pencil(split), test_points, np.inf, brief.noise)
        omega = np.sort(samples.s[split.used].imag)
        return Plan(omega, found.normwise.worst_threshold, found.componentwise.worst_threshold, misfit)

    chosen = plan(best.split, best.misfit)
    if not chosen.componentwise:
        message = "The device shows fewer poles than this order, so no bound would hold. Lower `order`."
        notices.append(Notice("singular_pencil", message))
    elif brief.sigma and chosen.componentwise <= brief.sigma:
        message = f"The best frequencies bear a sigma of only {chosen.componentwise:.2g}. Lower `order` or `sigma`."
        notices.append(Notice("not_admissible", message))
    if brief.noise == "relative" and _POOR_MISFIT < chosen.misfit < np.inf:
        message = f"At this order the interpolant would miss the system by {percent(chosen.misfit)} rms. Raise `order`."
        notices.append(Notice("order_limits_model", message))
    return Design(order, chosen, plan(spaced.split, spaced.misfit), tuple(notices))
