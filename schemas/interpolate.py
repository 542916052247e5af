"""POST /v1/interpolate."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Field, Tag

from loewner.core.arrays import TWO_PI, Complex
from loewner.core.decisions.decide import Decisions
from loewner.core.errors import InputError
from loewner.core.interpolation.bounds.bound import Bound
from loewner.core.interpolation.bounds.gaussian import spread_of
from loewner.core.interpolation.condensing.guarantee import Guarantee
from loewner.core.interpolation.result import Basis, Interpolation
from loewner.core.interpolation.samples import Samples, Split
from loewner.core.limits import MAX_SAMPLES
from loewner.schemas.arrays import ComplexArray, Hertz, Points, Radians, Sampled, read_samples
from loewner.schemas.base import Answer, Part, Request
from loewner.schemas.decisions import Decided, Deciding
from loewner.schemas.model import Labelled, ModelDocument
from loewner.schemas.noise import NoiseUsed, Noisy
from loewner.schemas.scalars import Band, Confidence, Delay, Flag, one_of

Order: TypeAlias = Annotated[int, Field(strict=True, ge=1, le=MAX_SAMPLES)]
_Indices: TypeAlias = Annotated[
    list[Annotated[int, Field(strict=True, ge=0, le=MAX_SAMPLES)]],
    Field(max_length=MAX_SAMPLES, fail_fast=True),
]


class Partition(Request):
    """Zero-based indices of the samples: disjoint, and equal in number."""

    left: _Indices
    """The paper's μ."""
    right: _Indices
    """The paper's γ."""

    def for_core(self) -> Split:
        return self.to(Split)


_AnyPartition: TypeAlias = Annotated[
    Annotated[Partition, Tag("<given>")] | Annotated[Literal["interleaved", "halves", "best"], Tag("<named>")],
    one_of(
        lambda x: {dict: "<given>", str: "<named>"}.get(type(x)),
        'Write "interleaved", "halves", "best" or {"left": [indices], "right": [indices]}.',
    ),
]
_AnyOrder: TypeAlias = Annotated[
    Annotated[Order, Tag("<number>")] | Annotated[Literal["auto"], Tag("<named>")],
    one_of(
        lambda x: "<named>" if x == "auto" else "<number>" if type(x) is int else None,
        'Write a whole number, or "auto".',
    ),
]


class Interpolating(Request):
    """The options that /v1/interpolate and /v1/study share."""

    condense: Flag | None = None
    """Build the model from the whole sweep. Default: true when neither sigma nor a partition is given."""
    order: _AnyOrder | None = None
    """With condense, the poles of the Loewner part; default: chosen. Without, choose the best samples for this order,
    or with "auto" the most accurate admissible model; default: use all the samples."""
    delay: Delay = "auto"
    """With condense: seconds of pure delay to split off."""
    pilot: ModelDocument | None = None
    """With condense: a model from another measurement, such as a golden unit. With sigma, that makes a proof."""
    band_hz: Band | None = None
    """Use only the samples from the first frequency to the second."""
    partition: _AnyPartition | None = None
    """How raw samples divide into left and right. Default: interleaved, by rising frequency."""
    conjugate: Flag | None = None
    """Add each sample's mirror image and return real matrices. Default: true for hz or rad_s with none negative."""
    test_points: Points | None = None
    """Where to give the response and the bounds. Default: 200 across the sampled band."""
    confidence: Confidence = 0.99
    """Of the componentwise bound, and of a mask's result."""

    def samples(self, s: Complex, values: Complex, are_frequencies: bool) -> Samples:
        default = are_frequencies and not (s.imag < 0).any()
        return Samples(s, one_response(values), default if self.conjugate is None else self.conjugate)

    def read(self, data: Sampled) -> tuple[Samples, bool]:
        """The samples, and whether the values came nested."""
        s, values = read_samples(data.points, data.values)
        return self.samples(s, values, isinstance(data.points, Hertz | Radians)), values.ndim == 3


class InterpolateOptions(Deciding, Labelled, Interpolating, Noisy):
    pass


class InterpolateRequest(InterpolateOptions, Sampled):
    """Samples of one response."""


def one_response(values: Complex) -> Complex:
    if values.size != len(values):
        message = (
            f"This route takes one input and one output, not {values.shape[1]}×{values.shape[2]}. Pick one entry, "
            "or use /v1/fit for them all."
        )
        raise InputError("not_one_response", message, "values")
    return values.ravel()


class NormwiseBound(Part):
    """A bound on the error that noise causes. It does not cover how well this order approximates the device."""

    probability: float
    """With which the bound holds at each test point, taken one at a time."""
    sigma_threshold: list[float | None]
    """The bound applies where sigma is under this."""
    admissible: list[bool]
    bound: list[float | None]
    """On |noisy interpolant − noiseless interpolant|, in the values' unit. Null where not admissible."""
    relative_bound: list[float | None]
    """The same, as a share of the noiseless interpolant."""

    @classmethod
    def of(cls, bound: Bound, **more: object) -> Self:
        return cls.by_name(bound, sigma_threshold=bound.threshold, relative_bound=bound.relative, **more)


class ComponentwiseBound(NormwiseBound):
    """The sharp bound on the same error. It too says nothing of how well this order approximates the device."""

    rms_error: list[float | None]
    """A first-order estimate of that error. Null where not admissible."""


class Bounds(Part):
    normwise: NormwiseBound
    """Theorem 1 of Drmač and Peherstorfer and its corollary, with the noisy values in place of the exact ones."""
    componentwise: ComponentwiseBound


class Misfit(Part):
    """The model's distance from the samples that were left out, or with condense from all; their noise is in it."""

    samples: int
    rms: float | None
    max: float | None
    relative_rms: float | None
    worst_hz: float


class Summary(Part):
    passed: bool
    """The componentwise bound holds at every test point and is not loose, and the misfit is near the noise."""
    basis: Basis
    """proved where sigma was given and neither the samples nor the pilot were chosen by this noise."""
    test_points: int
    componentwise_admissible: int
    """At how many test points that bound holds."""
    normwise_admissible: int
    componentwise_max_sigma: float | None
    """The largest sigma that is admissible at every test point."""
    normwise_max_sigma: float | None
    worst_hz: float
    """The test point with the lowest componentwise threshold."""
    message: str


class Condensed(Part):
    """The 2n low-noise samples that the Loewner part passes through, without the background and the delay."""

    points: ComplexArray
    """s in rad/s, mirror images included."""
    values: ComplexArray
    sigma: list[float | None]
    """Of each value, in the values' unit. Their noise is correlated."""
    fixed_poles: ComplexArray
    """Those of the background, which stay where the pilot has them."""

    @classmethod
    def of(cls, guarantee: Guarantee) -> Self:
        found = guarantee.condensed
        return cls.by_name(
            found, values=found.pencil.z, sigma=spread_of(guarantee.F), fixed_poles=found.background.poles
        )


class InterpolateAnswer(Decided, Answer):
    summary: Summary
    order: int
    """The number of poles in the Loewner part. The model's own order counts all its states."""
    noise: NoiseUsed
    model: ModelDocument
    """It gives `response` by itself, with its constant, slope and delay."""
    condensed: Condensed | None
    """Null where the model passes through raw samples."""
    poles: ComplexArray | None
    """In rad/s. Null if the pencil is singular."""
    stable: bool | None
    """No pole is in the right half-plane."""
    partition: Partition
    """The samples used: the request's, or the condensed ones."""
    misfit: Misfit | None
    """Null if no sample was left out."""
    test_points: ComplexArray
    """s in rad/s."""
    test_hz: list[float]
    """Their frequencies."""
    response: ComplexArray
    condition_number: list[float | None]
    """Of sE − A, in the 2-norm. Null where that is singular to rounding."""
    bounds: Bounds

    @classmethod
    def of(cls, result: Interpolation, decisions: Decisions, asked: InterpolateOptions, nested: bool) -> Self:
        found, misfit, s = result.assessment, result.misfit, result.test_points
        sharp, paper = found.componentwise, found.normwise
        componentwise = ComponentwiseBound.of(sharp, rms_error=found.rms_error)
        noise = result.noise
        return cls.by_name(
            result,
            decisions,
            summary=Summary.by_name(
                result,
                test_points=len(s),
                componentwise_admissible=sharp.admissible.sum(),
                normwise_admissible=paper.admissible.sum(),
                componentwise_max_sigma=sharp.worst_threshold or None,
                normwise_max_sigma=paper.worst_threshold or None,
                worst_hz=result.worst_point.imag / TWO_PI,
            ),
            order=result.pencil.n,
            noise=NoiseUsed.of(asked, noise.kind, noise.sigma, noise.profile, noise.knee),
            model=asked.described(result.model, result.samples.s),
            condensed=result.guarantee and Condensed.of(result.guarantee),
            partition=result.split,
            misfit=misfit
            and Misfit.by_name(
                misfit, max=misfit.largest, relative_rms=misfit.relative, worst_hz=misfit.worst_point.imag / TWO_PI
            ),
            test_hz=s.imag / TWO_PI,
            response=found.response[:, None, None] if nested else found.response,
            condition_number=found.condition,
            bounds={"normwise": NormwiseBound.of(paper), "componentwise": componentwise},
        )
