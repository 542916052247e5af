"""The service's answers, with its field names. Lists of numbers are arrays, and a number that is null is NaN.

A field that an older service does not give has a default.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, dataclass_transform

import numpy as np
from numpy.typing import ArrayLike, NDArray

from loewner.client.model import Model

Real: TypeAlias = NDArray[np.float64]
Complex: TypeAlias = NDArray[np.complex128]
Whole: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Points: TypeAlias = Mapping[Literal["hz", "rad_s"], ArrayLike] | Complex | Sequence[complex]


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(field,))
class _Part:
    """Each part is a frozen dataclass. Only one that holds no arrays can be compared by value."""

    def __init_subclass__(cls, eq: bool = False) -> None:
        dataclass(frozen=True, eq=eq)(cls)


class Remark(_Part, eq=True):
    code: str
    message: str


class Answer(_Part):
    warnings: tuple[Remark, ...]
    """Whatever was dropped, merged, assumed or is doubtful."""
    document: dict[str, Any] = field(repr=False)
    """The JSON answer as it came, with any fields that this client does not know."""


class Reading(_Part, eq=True):
    name: str
    value: float
    std: float
    unit: str


class LimitResult(_Part, eq=True):
    result: str
    margin: float
    uncertainty: float
    unit: str
    worst_hz: float


class MaskResult(_Part, eq=True):
    result: str
    message: str
    limits: tuple[LimitResult, ...]


class Worst(_Part, eq=True):
    entry: str
    low_hz: float
    high_hz: float
    relative_error: float


class Quality(_Part):
    verdict: str
    message: str
    rms_error: float
    relative_error: float
    chi_square: float
    outliers: Whole
    usable: bool | None = None
    error_by_entry: Real | None = None
    worst: Worst | None = None


class KramersKronig(_Part, eq=True):
    result: str
    residual: float
    message: str


class Mode(_Part, eq=True):
    frequency_hz: float
    frequency_hz_std: float
    damping: float
    damping_std: float
    q: float
    q_std: float


class Resonance(Mode):
    shape: Complex


class Noise(_Part):
    kind: str
    sigma: float | Real
    estimated: bool
    sigma_by_entry: Real | None
    sigma_by_sample: Real | None
    floor: float | None


class Violation(_Part, eq=True):
    """NaN stands for infinity."""

    low_hz: float
    high_hz: float
    peak: float
    peak_hz: float


class Passivity(_Part, eq=True):
    passive: bool | None
    violations: tuple[Violation, ...]
    reason: str | None
    enforced: bool
    enforcement_cost: float


class Fit(Answer):
    """H = exp(−s·delay) · (constant + slope·s + Σ residue/(s − pole)), with s in rad/s. Read `quality` first.

    Attributes:
        quality: Whether the model is `usable`, the `verdict` and its `message`, its errors, and where it is `worst`.
        resonances: Each one's `frequency_hz`, `q`, `damping` and `shape`, with standard errors as `_std`.
        readings, mask: The readings, each with a `value` and a `std`; the mask's `result`. None unless asked for.
        order, stable: The number of poles, and whether none is in the right half-plane.
        modes: Per pole pair or real pole, `frequency_hz`, `damping` and `q`, each with a standard error as `_std`.
        noise: The `kind` and `sigma` that were given or estimated.
        passivity: `passive`, and the `violations`. None unless the quantity is S, Z or Y.
        kramers_kronig: That test's `result`. None unless the quantity is Z or Y.
        zeros: In rad/s. None for more than one response.
        model: The state-space model, to evaluate, export or save.
        poles, residues, constant, slope, delay: The terms of the formula above.
        test_points, test_hz, response: The model's response, at these s and frequencies.
        band: The estimated radius around `response` that holds the truth with the asked confidence.
        warnings: Whatever was dropped, assumed or is doubtful, each with a `code` and a `message`.
        document: The JSON answer as it came.
    """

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
    resonances: tuple[Resonance, ...] = ()
    zeros: Complex | None = None
    kramers_kronig: KramersKronig | None = None
    readings: tuple[Reading, ...] | None = None
    mask: MaskResult | None = None


class Partition(_Part):
    left: Whole
    right: Whole


class Bound(_Part):
    probability: float
    sigma_threshold: Real
    admissible: Flags
    bound: Real
    relative_bound: Real


class ComponentwiseBound(Bound):
    rms_error: Real


class Bounds(_Part):
    normwise: Bound
    componentwise: ComponentwiseBound


class Misfit(_Part, eq=True):
    samples: int
    rms: float
    max: float
    relative_rms: float
    worst_hz: float


class Summary(_Part, eq=True):
    passed: bool
    test_points: int
    componentwise_admissible: int
    normwise_admissible: int
    componentwise_max_sigma: float
    normwise_max_sigma: float
    worst_hz: float
    message: str
    basis: str | None = None


class Condensed(_Part):
    points: Complex
    values: Complex
    sigma: Real
    fixed_poles: Complex


class Interpolation(Answer):
    """The Loewner model, and per test point the bounds on the error that noise causes. Read `summary` first.

    Attributes:
        summary: Whether it `passed`, a `message`, its `basis`, and the largest sigma that each bound bears.
        readings, mask: The readings, each with a `value` and a `std`; the mask's `result`. None unless asked for.
        order, noise: The number of poles in the Loewner part, and the `kind` and `sigma` of the noise.
        condensed: The `points`, `values` and `sigma` that the Loewner part passes through. None for raw samples.
        model, poles, stable: The model, its poles in rad/s, and whether none is in the right half-plane.
        partition: The indices of the samples used, `left` and `right`.
        misfit: The model's distance from the samples that it does not pass through. None if there are none.
        test_points, test_hz, response, condition_number: The model's response, and the condition of sE − A there.
        bounds: `componentwise` and `normwise`, each with a `bound`, a `sigma_threshold` and `admissible`.
        warnings: Whatever was dropped, assumed or is doubtful, each with a `code` and a `message`.
        document: The JSON answer as it came.
    """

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
    order: int | None = None
    noise: Noise | None = None
    condensed: Condensed | None = field(default=None, repr=False)
    readings: tuple[Reading, ...] | None = None
    mask: MaskResult | None = None


class Verdict(_Part, eq=True):
    verdict: str
    usable: bool
    message: str
    rms_error: float
    relative_error: float
    chi_square: float
    worst: Worst


class NoiseInBrief(_Part, eq=True):
    kind: str
    sigma: float
    estimated: bool


class Brief(Answer):
    """A fit or an interpolation without its model and its per-point lists. The other one's fields are None.

    Attributes:
        readings, mask: The readings, each with a `value` and a `std`; the mask's `result`. None unless asked for.
        quality, resonances, passive: Of a fit.
        summary, misfit: Of an interpolation.
        order, stable, noise: The number of poles, whether none is in the right half-plane, and the noise.
        warnings: Whatever was dropped, assumed or is doubtful, each with a `code` and a `message`.
        document: The JSON answer as it came.
    """

    readings: tuple[Reading, ...] | None
    mask: MaskResult | None
    summary: Summary | None
    quality: Verdict | None
    order: int
    stable: bool | None
    passive: bool | None
    noise: NoiseInBrief
    misfit: Misfit | None
    resonances: tuple[Resonance, ...] | None


class Thresholds(_Part, eq=True):
    normwise: float
    componentwise: float


class Plan(_Part):
    hz: Real
    partition: Partition
    sigma_threshold: Thresholds
    misfit: float


class Design(Plan, Answer):
    """The frequencies to measure, and the `partition` to interpolate them with.

    Attributes:
        hz, partition, order: The frequencies, rising; their indices, `left` and `right`; the interpolant's order.
        sigma_threshold: The largest sigma that each bound is predicted to bear.
        misfit: The predicted rms distance of the noiseless interpolant from the device.
        log_spaced: The same figures for log-spaced frequencies, to compare with.
        warnings: Whatever was dropped, assumed or is doubtful, each with a `code` and a `message`.
        document: The JSON answer as it came.
    """

    order: int
    log_spaced: Plan


class Spread(_Part):
    mean: Real
    min: Real
    max: Real


class Counts(_Part):
    normwise: Whole
    componentwise: Whole


class PerBound(_Part):
    normwise: Real
    componentwise: Real


class Study(Answer):
    """How the error grows with the noise. Each array has one entry per sigma.

    Attributes:
        sigmas, order, partition, test_point_count: What was tried.
        error: The `mean`, `min` and `max` over the replicates of the error that noise causes.
        violations, coverage, bound: Per bound, the points not admissible, the share of cases that held, and its mean.
        h2_error: The mean H2 distance of the noisy models from the exact one.
        slope: Of log error against log sigma.
        warnings: Whatever was dropped, assumed or is doubtful, each with a `code` and a `message`.
        document: The JSON answer as it came.
    """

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


class Evaluation(Answer):
    """Flat arrays for one input and one output, otherwise (points or times, outputs, inputs). None if not asked.

    Attributes:
        response: At the points, and NaN on a pole.
        step, impulse: At the times.
        hz, times: The points' frequencies, and the times.
        warnings: Whatever was dropped, assumed or is doubtful, each with a `code` and a `message`.
        document: The JSON answer as it came.
    """

    response: Complex | None
    step: Real | None
    impulse: Real | None
    hz: Real | None = None
    times: Real | None = None


class Sweep(Answer):
    """A file's samples. `points` and `values` can go straight into a call.

    Attributes:
        format, quantity: The kind of file, and what its values are.
        labels: One per output, where the file holds several traces.
        reference_impedance: In ohms, one per port.
        passes: How many passes over the same frequencies are pooled. `table` picks one.
        points: As {"hz": rising frequencies}.
        values: Shaped (samples, outputs, inputs): linear, in SI units and with their physical sign.
        warnings: Whatever was dropped, assumed or is doubtful, each with a `code` and a `message`.
        document: The JSON answer as it came.
    """

    format: str
    quantity: str
    labels: tuple[str, ...] | None
    reference_impedance: tuple[float, ...] | None
    points: dict[Literal["hz", "rad_s"], Real] = field(repr=False)
    values: Complex = field(repr=False)
    passes: int | None = None


class Export(_Part, eq=True):
    """A model as a file.

    Attributes:
        content: The file's bytes.
        filename: A name with the right extension.
        warnings: Whatever was changed or assumed, each with a `code` and a `message`.
    """

    content: bytes = field(repr=False)
    filename: str
    warnings: tuple[Remark, ...]
