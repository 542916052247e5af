"""POST /v1/fit."""

from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, Tag

from loewner.core.arrays import TWO_PI, Complex, rms
from loewner.core.errors import InputError
from loewner.core.fitting import options
from loewner.core.fitting.fit import Fit
from loewner.core.fitting.verdict import Verdict
from loewner.core.limits import MAX_SAMPLES
from loewner.schemas.arrays import ComplexArray, Points, RealArray, Sampled
from loewner.schemas.base import Answer, Part, Request
from loewner.schemas.model import ModelDocument
from loewner.schemas.scalars import ONE_OR_MANY, Confidence, Flag, Impedance, Noise, Number, Positive, Quantity, one_of

_EVEN_NOISE = 1e-6  # a noise profile that varies less is flat but for rounding
_Sigma: TypeAlias = Annotated[
    Annotated[Positive, Tag("<one>")]
    | Annotated[list[Positive], Field(max_length=MAX_SAMPLES, fail_fast=True), Tag("<many>")],
    ONE_OR_MANY,
]
_Delay: TypeAlias = Annotated[
    Annotated[Number, Field(ge=0), Tag("<one>")] | Annotated[Literal["auto"], Tag("<named>")],
    one_of(lambda x: "<named>" if x == "auto" else None if isinstance(x, str) else "<one>", 'Send seconds, or "auto".'),
]
_PerEntry: TypeAlias = float | list[list[float]]


class FitOptions(Request):
    sigma: _Sigma | None = None
    """The noise's standard deviation in each part: a number, or one per sample. Default: estimated."""
    noise: Noise | None = None
    """Default: relative if sigma is given, otherwise chosen from the data."""
    order: Annotated[int, Field(strict=True, ge=0, le=MAX_SAMPLES)] | None = None
    """The number of poles. Default: as many as the data supports."""
    stable: Flag = True
    """Keep every pole out of the right half-plane."""
    delay: _Delay = "auto"
    """Seconds of pure delay to split off. "auto" finds one where it helps, except for Z and Y."""
    quantity: Quantity | None = None
    """What the values are. "S", "Z" and "Y" switch on the passivity check."""
    reference_impedance: Impedance | None = None
    """In ohms, for all ports or for each. It is kept in the model, for exports."""
    enforce_passivity: Flag = False
    """Make the smallest change that leaves the model passive."""
    test_points: Points | None = None
    """Where to give the response and the band. Default: 200 across the sampled band."""
    confidence: Confidence = 0.99
    """Of the band."""

    def to_options(self, ports: int) -> options.FitOptions:
        if isinstance(self.reference_impedance, list) and len(self.reference_impedance) not in (1, ports):
            message = f"Send one impedance for all ports, or one for each of the {ports}."
            raise InputError("length_mismatch", message, "reference_impedance")
        return self.to(options.FitOptions, delay=None if self.delay == "auto" else self.delay)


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


class NoiseUsed(Part):
    kind: Noise
    sigma: float | list[float]
    """As given or estimated. Where the entries or the samples differ, their rms."""
    estimated: bool
    sigma_by_entry: list[list[float]] | None
    """Only where the entries were found to differ."""
    sigma_by_sample: list[float] | None
    """Only where sigma was found to change along the sweep."""
    floor: float | None
    """Absolute noise that was found under relative noise: each part's level is hypot(sigma·|H|, floor)."""


class Quality(Part):
    verdict: Verdict
    message: str
    """Whether the data or the model is at fault, and why this order."""
    rms_error: float
    """Against the data, without the outliers, in the values' unit."""
    relative_error: float
    """That, over the rms of the data."""
    chi_square: float | None
    """Per degree of freedom: 1 means at the noise level."""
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


class FitAnswer(Answer):
    """H = exp(−s·delay) · (constant + slope·s + Σ residue/(s − pole)), with s in rad/s."""

    quality: Quality
    order: int
    """The number of poles. The model's own order counts states."""
    stable: bool
    """No pole is in the right half-plane."""
    modes: list[Mode]
    noise: NoiseUsed
    passivity: Passivity | None
    """Null unless quantity is S, Z or Y."""
    model: ModelDocument
    poles: ComplexArray
    """Both of each pair."""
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
    def of(cls, fit: Fit, asked: FitOptions, model: ModelDocument, nested: bool) -> Self:
        rational, s = fit.rational, fit.test_points

        def shaped(x: Complex) -> Complex:
            return x if nested else x[..., 0, 0]

        response, sigma, estimated = rational(s), rms(fit.sigma), asked.sigma is None
        enforced = fit.enforcement_cost is not None
        return cls.by_name(
            fit,
            rational,
            quality=Quality.by_name(fit),
            order=len(rational.poles),
            stable=(rational.poles.real <= 0).all(),
            noise=NoiseUsed.by_name(
                kind=fit.noise,
                sigma=asked.sigma or sigma,
                estimated=estimated,
                sigma_by_entry=fit.sigma if estimated and np.ptp(fit.sigma) > 0 else None,
                sigma_by_sample=sigma * fit.profile if estimated and np.ptp(fit.profile) > _EVEN_NOISE else None,
                floor=fit.knee * sigma or None,
            ),
            passivity=fit.passivity and Passivity.by_name(fit.passivity, fit, enforced=enforced),
            model=model,
            test_hz=s.imag / TWO_PI,
            response=shaped(response),
            band=shaped(np.where(np.isfinite(response), fit.band, np.nan)),
            **{name: shaped(getattr(rational, name)) for name in ("residues", "constant", "slope")},
        )
