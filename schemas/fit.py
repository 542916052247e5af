"""POST /v1/fit."""

from dataclasses import asdict
from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import AfterValidator, Field, Tag

from loewner.core.arrays import TWO_PI, Complex, rms
from loewner.core.errors import InputError
from loewner.core.fitting import options
from loewner.core.fitting.fit import Fit
from loewner.core.fitting.verdict import Verdict
from loewner.core.limits import MAX_SAMPLES
from loewner.core.systems.quantity import as_typed
from loewner.schemas.arrays import ComplexArray, Points, RealArray
from loewner.schemas.base import (
    Answer,
    Confidence,
    Flag,
    Label,
    Noise,
    Number,
    Part,
    Positive,
    Request,
    number,
    numbers,
    one_of,
    remarks,
)
from loewner.schemas.interpolate import Sampled
from loewner.schemas.model import ModelDocument, PortImpedances

_ONE_OR_MANY = one_of(lambda x: "<many>" if isinstance(x, list) else "<one>", "Send a number or a list.")
_Sigma: TypeAlias = Annotated[
    Annotated[Positive, Tag("<one>")]
    | Annotated[list[Positive], Field(max_length=MAX_SAMPLES, fail_fast=True), Tag("<many>")],
    _ONE_OR_MANY,
]
Impedance: TypeAlias = Annotated[
    Annotated[Positive, Tag("<one>")] | Annotated[PortImpedances, Tag("<many>")], _ONE_OR_MANY
]
_Delay: TypeAlias = Annotated[
    Annotated[Number, Field(ge=0), Tag("<one>")] | Annotated[Literal["auto"], Tag("<named>")],
    one_of(
        lambda x: "<named>" if x == "auto" else None if isinstance(x, str) else "<one>",
        'Send seconds, or "auto".',
    ),
]
Quantity: TypeAlias = Annotated[Label, AfterValidator(as_typed)]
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
        return options.FitOptions(
            sigma=np.array(self.sigma) if isinstance(self.sigma, list) else self.sigma,
            noise=self.noise,
            order=self.order,
            stable=self.stable,
            delay=None if self.delay == "auto" else self.delay,
            quantity=self.quantity,
            enforce_passivity=self.enforce_passivity,
            confidence=self.confidence,
        )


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

        response = rational(s)
        differ = asked.sigma is None and np.ptp(fit.sigma) > 0
        varies = asked.sigma is None and np.ptp(fit.profile) > 1e-6
        return cls(
            warnings=remarks(fit.notices),
            quality=Quality(
                verdict=fit.verdict,
                message=fit.message,
                rms_error=fit.rms_error,
                relative_error=fit.relative_error,
                chi_square=number(fit.chi_square),
                outliers=fit.outliers.tolist(),
            ),
            order=len(rational.poles),
            stable=bool((rational.poles.real <= 0).all()),
            modes=[Mode.model_validate(_existing(asdict(mode))) for mode in fit.modes],
            noise=NoiseUsed(
                kind=fit.noise,
                sigma=asked.sigma or rms(fit.sigma),
                estimated=asked.sigma is None,
                sigma_by_entry=numbers(fit.sigma) if differ else None,
                sigma_by_sample=numbers(rms(fit.sigma) * fit.profile) if varies else None,
                floor=fit.knee * rms(fit.sigma) or None,
            ),
            passivity=None
            if fit.passivity is None
            else Passivity(
                passive=fit.passivity.passive,
                violations=[Violation.model_validate(_existing(asdict(v))) for v in fit.passivity.violations],
                reason=fit.passivity.reason,
                enforced=fit.enforcement_cost is not None,
                enforcement_cost=number(fit.enforcement_cost),
            ),
            model=model,
            poles=ComplexArray.of(rational.poles),
            residues=ComplexArray.of(shaped(rational.residues)),
            constant=numbers(shaped(rational.constant)),
            slope=numbers(shaped(rational.slope)),
            delay=rational.delay,
            test_points=ComplexArray.of(s),
            test_hz=numbers(s.imag / TWO_PI),
            response=ComplexArray.of(shaped(response)),
            band=numbers(shaped(np.where(np.isfinite(response), fit.band, np.nan))),
        )


def _existing(figures: dict[str, float]) -> dict[str, float | None]:
    return {name: number(x) for name, x in figures.items()}
