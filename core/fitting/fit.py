"""Fit a whole noisy sweep with the smallest model that it supports.

The stages, in order: the noise and the search (`search`), the residues' ranks, the error bars, and the verdict.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from loewner.core.arrays import Complex, Index, Real, rms
from loewner.core.errors import InputError, LimitError, Notice
from loewner.core.fitting import remarks
from loewner.core.fitting.band import Band
from loewner.core.fitting.causality import checked
from loewner.core.fitting.kramers_kronig import KramersKronig, kramers_kronig
from loewner.core.fitting.misfit import USABLE, Misfit, Worst
from loewner.core.fitting.modes import Mode, modes, modes_after_change
from loewner.core.fitting.options import FitOptions
from loewner.core.fitting.ranks import lower_ranks
from loewner.core.fitting.resonances import Resonance, resonances
from loewner.core.fitting.search import search
from loewner.core.fitting.steps import with_hidden_step
from loewner.core.fitting.task import Task, Units, prepare
from loewner.core.fitting.verdict import Verdict, above_stated_noise, judge
from loewner.core.fitting.zeros import zeros
from loewner.core.grid import across_band
from loewner.core.limits import MAX_BAND_COST, MAX_VALUES
from loewner.core.noise.kinds import NoiseKind
from loewner.core.passivity import Passivity, check_passivity, enforce_passivity
from loewner.core.systems.quantity import Quantity
from loewner.core.systems.rational import Rational
from loewner.core.wording import percent


@dataclass(frozen=True)
class Fit:
    """Arrays over points are shaped (points, outputs, inputs); indices are in the caller's numbering."""

    rational: Rational
    modes: list[Mode]  # every pole
    resonances: list[Resonance]  # the physical ones, as the data shows them, by rising frequency
    test_points: Complex
    band: Real
    noise: NoiseKind
    sigma: Real  # as estimated, per entry
    profile: Real  # each sample's sigma over the rms of them all
    knee: float  # the magnitude under which relative noise gives way to a floor; 0 if it has none
    noise_level: Real  # the standard deviation of each part of each value; infinite at outliers
    rms_error: float
    relative_error: float
    error_by_entry: Real  # each entry's own relative error, shaped (outputs, inputs)
    worst: Worst
    chi_square: float
    outliers: Index
    verdict: Verdict
    message: str
    usable: bool  # whether the model is fit for use: nothing is lost, and no entry is over 5% off beyond its noise
    kramers_kronig: KramersKronig | None  # for Z and Y
    notices: tuple[Notice, ...]
    _band: Band = field(repr=False)
    _units: Units = field(repr=False)
    _as_fitted: Rational = field(repr=False)  # before passivity was enforced
    passivity: Passivity | None = None
    enforcement_cost: float | None = None  # the rms error over that before, where passivity was enforced

    @property
    def zeros(self) -> Complex | None:
        """In rad/s, by rising modulus. None unless there is one response."""
        return zeros(self.rational, self._units.s) if self._units.shape == (1, 1) else None

    def deviations(self, s: Complex, entry: tuple[int, int] = (0, 0)) -> Complex:
        """The model's error at `s` is, to first order, this @ g, with g real and standard normal: (points, draws)."""
        row = int(np.ravel_multi_index(entry, self._units.shape))
        scale = np.sqrt(self._band.variance) * self._units.value
        return np.asarray(scale * self._band.uncertainty.deviations(s / self._units.s, row).T)

    def bias(self, s: Complex, entry: tuple[int, int] = (0, 0)) -> Real:
        """The radius, at the band's confidence, for what `deviations` leaves out. The two add in squares."""
        with np.errstate(all="ignore"):
            radius = self._units.per_point(self._band.bias(s / self._units.s))
            radius = np.hypot(radius, self._as_fitted.rounding(s)) + np.abs(self.rational(s) - self._as_fitted(s))
        return np.asarray(radius[:, entry[0], entry[1]])


def fit_sweep(s: Complex, values: Complex, options: FitOptions, test_points: Complex | None = None) -> Fit:
    """`s` is in rad/s, in any order; `values` is shaped (samples, outputs, inputs)."""
    if options.enforce_passivity and not Quantity(options.quantity).is_network:
        raise InputError(
            "quantity_required",
            "Passivity means something only for S, Z or Y. Set `quantity` to one of them, or leave out "
            "`enforce_passivity`.",
            "quantity",
        )
    with np.errstate(all="ignore"):
        task, units = prepare(s, values, options)
        fit = _fitted(task, units, across_band(s) if test_points is None else test_points, options.confidence)
        fit = replace(fit, notices=(*remarks.about_data(s, fit.outliers, units), *fit.notices))
        if Quantity(options.quantity).is_network:
            fit = _with_passivity(fit, s, values, units, options)
        return replace(fit, notices=(*fit.notices, *remarks.about_model(fit.rational, s, fit.test_points)))


def _fitted(task: Task, units: Units, test_points: Complex, confidence: float) -> Fit:
    _check_test_points(len(test_points), len(task.values), task.order or 0)
    found, causality = checked(task, search(task))
    found, free = with_hidden_step(found), found.solution
    _check_test_points(len(test_points), len(task.values), free.terms.order)

    trusted = task.sigma is not None and not above_stated_noise(free) and not found.to_tolerance
    variance, freedom = (1.0, 1e9) if trusted else (max(free.misfit / free.freedom, free.problem.least), free.freedom)
    solution, uncertainty = lower_ranks(free, units.shape, variance, found.is_noise)
    band = Band.of(found, uncertainty, variance, freedom, confidence)

    kept, misfit = free.problem.kept, found.misfit(solution, units.s, units.shape)
    error = rms((task.values - solution.fitted)[:, kept])
    relative_error = error / (rms(task.values[:, kept]) or 1.0)
    judgement = judge(task, units, found, misfit, relative_error, causality.fault)
    if judgement.verdict == "poor_fit":
        band = band.holding_the_data(solution)
    test = kramers_kronig(found, judgement.verdict) if Quantity(units.quantity).is_immittance else None

    rational, law = units.rational(solution), found.reported
    return Fit(
        rational=rational,
        modes=modes(uncertainty, band.variance, units.s),
        resonances=resonances(found, solution, uncertainty, band.variance, units),
        test_points=test_points,
        band=np.hypot(units.per_point(band.radius(test_points / units.s)), rational.rounding(test_points)),
        noise=law.kind,
        sigma=law.sigma.reshape(units.shape) * (units.value if law.kind == "absolute" else 1),
        profile=law.profile[units.samples],
        knee=float(law.knee) * units.value,
        noise_level=units.per_point(np.where(kept, found.noise, np.inf))[units.samples],
        rms_error=error * units.value,
        relative_error=relative_error,
        error_by_entry=misfit.by_entry,
        worst=misfit.worst,
        chi_square=found.chi_square,
        outliers=np.flatnonzero(~kept[units.samples]),
        verdict=judgement.verdict,
        message=judgement.message,
        usable=judgement.usable,
        kramers_kronig=test,
        notices=(*causality.notices, *remarks.about_fit(task, found, units), *remarks.about_kramers_kronig(test)),
        _band=band,
        _units=units,
        _as_fitted=rational,
    )


def _check_test_points(points: int, entries: int, order: int) -> None:
    most = min(MAX_VALUES // entries, MAX_BAND_COST // (entries * max(order, 10) ** 2))
    if points > most:
        raise LimitError(
            f"A fit of this size gives a band at up to {most:,} test points, not {points:,}. Ask for fewer, and get "
            "the response at the rest from /v1/evaluate.",
            "test_points",
        )


def _with_passivity(fit: Fit, s: Complex, values: Complex, units: Units, options: FitOptions) -> Fit:
    quantity, enforce = str(options.quantity), options.enforce_passivity
    if enforce:
        outcome = enforce_passivity(fit.rational, quantity, s, values, fit.noise_level, add_poles=options.order is None)
        passivity, fit = outcome.passivity, replace(fit, notices=(*fit.notices, *outcome.notices))
        if outcome.changed:
            fit = _with_model(fit, outcome.rational, s, values, units)
    else:
        passivity = check_passivity(fit.rational, quantity)
    notices = (*fit.notices, *passivity.notices)
    if passivity.passive is False:
        cure = "" if enforce else " If the device is passive, use `enforce_passivity` before you simulate it."
        reason = str(passivity.reason).split(". ")[0].rstrip(".")  # the first, if there are several
        notices += (Notice("not_passive", f"{reason}, so it is not passive.{cure}"),)
    return replace(fit, passivity=passivity, notices=notices)


def _with_model(fit: Fit, rational: Rational, s: Complex, values: Complex, units: Units) -> Fit:
    """The figures of quality for a changed model. The band grows by the change, and so still holds the truth."""
    rows = np.argsort(np.abs(s), kind="stable")
    rows = rows[np.isfinite(fit.noise_level[rows, 0, 0])]
    data, old, new, level = (
        x.reshape(len(rows), -1).T
        for x in (values[rows], fit.rational(s[rows]), rational(s[rows]), fit.noise_level[rows])
    )
    misfit, ratio = (
        Misfit.of(s[rows], data, new, level, units.shape),
        rms(new - data) / (fit.rms_error or np.inf) or 1.0,
    )
    fit = replace(
        fit,
        rational=rational,
        modes=modes_after_change(fit.modes, rational.poles),
        band=fit.band + np.abs(rational(fit.test_points) - fit.rational(fit.test_points)),
        rms_error=rms(new - data),
        relative_error=fit.relative_error * ratio,
        error_by_entry=misfit.by_entry,
        worst=misfit.worst,
        chi_square=fit.chi_square * (rms((new - data) / level) / max(rms((old - data) / level), 1e-300)) ** 2,
        enforcement_cost=ratio,
    )
    usable = fit.usable and bool(misfit.beyond_noise.max() <= USABLE)
    if usable == fit.usable and (fit.verdict != "at_noise_level" or fit.chi_square < 2):
        return fit
    entry = misfit.worst_entry
    message = (
        f"Making the model passive leaves it {percent(misfit.by_entry[entry])} from {units.name(entry)}, and the band "
        "is widened for it. The data is not quite passive: check the calibration."
    )
    return replace(fit, verdict="systematic_misfit", message=message, usable=usable)
