"""The service's answers, with its field names. Lists of numbers are arrays, and a number that is null is NaN."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from loewner.client.model import Model

Real: TypeAlias = NDArray[np.float64]
Complex: TypeAlias = NDArray[np.complex128]
Whole: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True)
class Remark:
    code: str
    message: str


@dataclass(frozen=True, eq=False)
class Answer:
    warnings: tuple[Remark, ...]
    """Whatever was dropped, merged, assumed or is doubtful."""
    document: dict[str, Any] = field(repr=False)
    """The JSON answer as it came, with any fields that this client does not know."""


@dataclass(frozen=True, eq=False)
class Quality:
    verdict: str
    message: str
    rms_error: float
    relative_error: float
    chi_square: float
    outliers: Whole


@dataclass(frozen=True)
class Mode:
    frequency_hz: float
    frequency_hz_std: float
    damping: float
    damping_std: float
    q: float
    q_std: float


@dataclass(frozen=True, eq=False)
class Noise:
    kind: str
    sigma: float | Real
    estimated: bool
    sigma_by_entry: Real | None
    sigma_by_sample: Real | None
    floor: float | None


@dataclass(frozen=True)
class Violation:
    """NaN stands for infinity."""

    low_hz: float
    high_hz: float
    peak: float
    peak_hz: float


@dataclass(frozen=True)
class Passivity:
    passive: bool | None
    violations: tuple[Violation, ...]
    reason: str | None
    enforced: bool
    enforcement_cost: float


@dataclass(frozen=True, eq=False)
class Fit(Answer):
    """H = exp(−s·delay) · (constant + slope·s + Σ residue/(s − pole)), with s in rad/s. Read `quality` first."""

    quality: Quality
    order: int
    stable: bool
    modes: tuple[Mode, ...]
    noise: Noise
    passivity: Passivity | None
    model: Model
    poles: Complex
    residues: Complex
    constant: float | Real
    slope: float | Real
    delay: float
    test_points: Complex = field(repr=False)
    test_hz: Real = field(repr=False)
    response: Complex = field(repr=False)
    band: Real = field(repr=False)
    """The estimated radius around `response` that holds the truth with the asked confidence."""


@dataclass(frozen=True, eq=False)
class Partition:
    left: Whole
    right: Whole


@dataclass(frozen=True, eq=False)
class Bound:
    probability: float
    sigma_threshold: Real
    admissible: Flags
    bound: Real
    relative_bound: Real


@dataclass(frozen=True, eq=False)
class ComponentwiseBound(Bound):
    rms_error: Real


@dataclass(frozen=True, eq=False)
class Bounds:
    normwise: Bound
    componentwise: ComponentwiseBound


@dataclass(frozen=True)
class Misfit:
    samples: int
    rms: float
    max: float
    relative_rms: float
    worst_hz: float


@dataclass(frozen=True)
class Summary:
    passed: bool
    test_points: int
    componentwise_admissible: int
    normwise_admissible: int
    componentwise_max_sigma: float
    normwise_max_sigma: float
    worst_hz: float
    message: str


@dataclass(frozen=True, eq=False)
class Interpolation(Answer):
    """The Loewner model, and per test point the bounds on the error that noise causes. Read `summary` first."""

    summary: Summary
    model: Model
    poles: Complex | None
    stable: bool | None
    partition: Partition
    misfit: Misfit | None
    test_points: Complex = field(repr=False)
    test_hz: Real = field(repr=False)
    response: Complex = field(repr=False)
    condition_number: Real = field(repr=False)
    bounds: Bounds = field(repr=False)


@dataclass(frozen=True)
class Thresholds:
    normwise: float
    componentwise: float


@dataclass(frozen=True, eq=False)
class Plan:
    hz: Real
    partition: Partition
    sigma_threshold: Thresholds
    misfit: float


@dataclass(frozen=True, eq=False)
class Design(Plan, Answer):
    """The frequencies to measure, and the `partition` to interpolate them with."""

    order: int
    log_spaced: Plan


@dataclass(frozen=True, eq=False)
class Spread:
    mean: Real
    min: Real
    max: Real


@dataclass(frozen=True, eq=False)
class Counts:
    normwise: Whole
    componentwise: Whole


@dataclass(frozen=True, eq=False)
class PerBound:
    normwise: Real
    componentwise: Real


@dataclass(frozen=True, eq=False)
class Study(Answer):
    """How the error grows with the noise. Each array has one entry per sigma."""

    sigmas: Real
    order: int
    partition: Partition
    test_point_count: int
    error: Spread
    violations: Counts
    coverage: PerBound
    bound: PerBound
    h2_error: Real
    slope: float


@dataclass(frozen=True, eq=False)
class Evaluation(Answer):
    """Flat arrays for one input and one output, otherwise (points or times, outputs, inputs). None if not asked."""

    response: Complex | None
    step: Real | None
    impulse: Real | None


@dataclass(frozen=True, eq=False)
class Sweep(Answer):
    """A file's samples. `points` and `values` can go straight into a call."""

    format: str
    quantity: str
    labels: tuple[str, ...] | None
    reference_impedance: tuple[float, ...] | None
    points: dict[Literal["hz", "rad_s"], Real] = field(repr=False)
    """As {"hz": rising frequencies}."""
    values: Complex = field(repr=False)
    """Shaped (samples, outputs, inputs)."""


@dataclass(frozen=True)
class Export:
    """A model as a file."""

    content: bytes = field(repr=False)
    filename: str
    """A name with the right extension."""
    warnings: tuple[Remark, ...]
