"""POST /v1/fit."""

from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field

from loewner.core.arrays import TWO_PI, Complex
from loewner.core.decisions.decide import Decisions
from loewner.core.fitting import verdict as verdicts
from loewner.core.fitting.fit import Fit
from loewner.core.limits import MAX_SAMPLES
from loewner.schemas.arrays import ComplexArray, Points, RealArray, Sampled
from loewner.schemas.base import Answer, Part, Request
from loewner.schemas.decisions import Decided, Deciding, entry_text
from loewner.schemas.model import Labelled, ModelDocument
from loewner.schemas.noise import NoiseUsed, Noisy
from loewner.schemas.scalars import Band, Confidence, Delay, Flag

_PerEntry: TypeAlias = float | list[list[float]]


class _Fitting(Request):
    order: Annotated[int, Field(strict=True, ge=0, le=MAX_SAMPLES)] | None = None
    """The number of poles. Default: as many as the data supports."""
    tolerance: Annotated[float, Field(strict=True, gt=0, lt=1)] | None = None
    """A share, such as 0.01: take the smallest order whose relative error is under it."""
    band_hz: Band | None = None
    """Use only the samples from the first frequency to the second."""
    stable: Flag = True
    """Keep every pole out of the right half-plane."""
    delay: Delay = "auto"
    """Seconds of pure delay to split off, which may be negative. "auto" finds one, except for Z and Y."""
    enforce_passivity: Flag = False
    """Make the smallest change that leaves the model passive."""
    test_points: Points | None = None
    """Where to give the response and the band. Default: 200 across the sampled band."""
    confidence: Confidence = 0.99
    """Of the band, and of a mask's result."""


class FitOptions(Deciding, Labelled, _Fitting, Noisy):
    pass


class FitRequest(FitOptions, Sampled):
    """A sweep, with values shaped (samples,) or (samples, outputs, inputs)."""


class Mode(Part):
    """A pole pair, or a real pole, which has no Q. Each `_std` is one standard error."""

    frequency_hz: float
    """The pole's modulus, which is the undamped natural frequency."""
    frequency_hz_std: float | None
    damping: float | None
    """As a share of critical damping. Negative if the mode grows."""
    damping_std: float | None
    q: float | None
    q_std: float | None


class Resonance(Part):
    """One that the data supports, however many poles it takes. Each `_std` is one standard error."""

    frequency_hz: float
    frequency_hz_std: float | None
    q: float | None
    q_std: float | None
    damping: float | None
    damping_std: float | None
    shape: ComplexArray
    """Over the outputs, scaled so that the largest is 1."""


class Worst(Part):
    """Where the model is furthest from data that stands clear of its noise."""

    entry: str
    """As output,input counted from 1."""
    low_hz: float
    high_hz: float
    relative_error: float | None


class KramersKronig(Part):
    """Whether a stable, causal and linear device could have given the data."""

    result: Literal["pass", "fail", "undecided"]
    residual: float | None
    """The rms of each sample's relative distance from such a device's response."""
    message: str


class Verdict(Part):
    verdict: verdicts.Verdict
    usable: bool
    """Whether the model is fit for use: no entry or resonance is lost, and the error is small."""
    message: str
    """What was found, and what to do."""
    rms_error: float
    """Against the data, without the outliers, in the values' unit."""
    relative_error: float
    """That, over the rms of the data."""
    chi_square: float | None
    """Per degree of freedom: 1 means at the noise level."""
    worst: Worst


class Quality(Verdict):
    error_by_entry: list[list[float | None]]
    """Each entry's own relative error, shaped (outputs, inputs)."""
    outliers: list[int]
    """Indices of the samples left out."""


class Violation(Part):
    """A band in which the model gives out energy. Null stands for infinity."""

    low_hz: float | None
    high_hz: float | None
    peak: float | None
    """S's largest singular value, or the most negative eigenvalue of the Hermitian part of Z or Y."""
    peak_hz: float | None


class Passivity(Part):
    passive: bool | None
    """At every frequency, by an exact test. Null if it could not be checked."""
    violations: list[Violation]
    reason: str | None
    """Why it is not passive."""
    enforced: bool
    """Whether the model was changed to make it passive."""
    enforcement_cost: float | None
    """The rms error after that change, over the one before."""


class FitAnswer(Decided, Answer):
    """H = exp(−s·delay) · (constant + slope·s + Σ residue/(s − pole)), with s in rad/s."""

    quality: Quality
    order: int
    """The number of poles. The model's own order counts states."""
    stable: bool
    """No pole is in the right half-plane."""
    resonances: list[Resonance]
    """By rising frequency."""
    modes: list[Mode]
    """Every pole, also those that only shape the background."""
    noise: NoiseUsed
    passivity: Passivity | None
    """Null unless quantity is S, Z or Y."""
    kramers_kronig: KramersKronig | None
    """Null unless quantity is Z or Y."""
    model: ModelDocument
    poles: ComplexArray
    """Both of each pair."""
    zeros: ComplexArray | None
    """In rad/s. Null for more than one response."""
    residues: ComplexArray
    """One per pole."""
    constant: _PerEntry
    slope: _PerEntry
    delay: float
    test_points: ComplexArray
    """s in rad/s."""
    test_hz: list[float]
    response: ComplexArray
    band: RealArray
    """The radius around `response` that holds the truth with the asked confidence. An estimate, not a bound."""

    @classmethod
    def of(cls, fit: Fit, decisions: Decisions, asked: FitOptions, model: ModelDocument, nested: bool) -> Self:
        rational, s = fit.rational, fit.test_points

        def shaped(x: Complex) -> Complex:
            return x if nested else x[..., 0, 0]

        response, enforced = rational(s), fit.enforcement_cost is not None
        return cls.by_name(
            fit,
            rational,
            decisions,
            quality=Quality.by_name(fit, worst=Worst.by_name(fit.worst, entry=entry_text(fit.worst.entry))),
            order=len(rational.poles),
            stable=(rational.poles.real <= 0).all(),
            noise=NoiseUsed.of(asked, fit.noise, fit.sigma, fit.profile, fit.knee),
            passivity=fit.passivity and Passivity.by_name(fit.passivity, fit, enforced=enforced),
            model=model,
            test_hz=s.imag / TWO_PI,
            response=shaped(response),
            band=shaped(np.where(np.isfinite(response), fit.band, np.nan)),
            **{name: shaped(getattr(rational, name)) for name in ("residues", "constant", "slope")},
        )
