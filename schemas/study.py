"""POST /v1/study."""

from typing import Annotated, Any, Self

from pydantic import Field

from loewner.core.arrays import Real
from loewner.core.interpolation.study import Study
from loewner.core.limits import MAX_REPLICATES, MAX_SIGMAS
from loewner.schemas.arrays import Sampled
from loewner.schemas.base import Answer, Part, numbers
from loewner.schemas.interpolate import Interpolating, Partition
from loewner.schemas.scalars import Noise, Positive


class StudyRequest(Interpolating, Sampled):
    """The samples count as exact, and noise is added to them."""

    noise: Noise = "relative"
    """Whether sigma is a share of each value, or in the values' unit."""
    sigmas: Annotated[list[Positive], Field(min_length=1, max_length=MAX_SIGMAS, fail_fast=True)]
    """The noise levels to try. Samples and poles are chosen for their median."""
    replicates: Annotated[int, Field(strict=True, ge=1, le=MAX_REPLICATES)] = 10
    """Draws of the noise per sigma."""
    seed: Annotated[int, Field(strict=True, ge=0, le=2**63)] = 0


class Spread(Part):
    mean: list[float | None]
    min: list[float | None]
    max: list[float | None]


class Counts(Part):
    normwise: list[int]
    componentwise: list[int]


class PerBound(Part):
    normwise: list[float | None]
    componentwise: list[float | None]


class StudyAnswer(Answer):
    """Each list has one entry per sigma."""

    sigmas: list[float]
    order: int
    partition: Partition
    test_point_count: int
    error: Spread
    """The paper's e(σ), the mean over the test points of the error that noise causes, over the replicates."""
    violations: Counts
    """Test points at which sigma is not admissible for the exact samples."""
    coverage: PerBound
    """The share of admissible cases in which the bound held. Null if there were none."""
    bound: PerBound
    """Averaged as `error.mean` is. Null unless every case is admissible."""
    h2_error: list[float | None]
    """The mean H2 distance of the noisy models from the exact one. Null unless all are stable."""
    slope: float | None
    """Of log e against log sigma, in its linear range."""

    @classmethod
    def of(cls, result: Study, sigmas: list[float]) -> Self:
        def per_bound(columns: Real) -> dict[str, Any]:
            return dict(zip(("normwise", "componentwise"), numbers(columns.T), strict=True))

        return cls.by_name(
            result,
            sigmas=sigmas,
            partition=result.split,
            test_point_count=len(result.test_points),
            error=Spread.by_name(mean=result.errors.mean(1), min=result.errors.min(1), max=result.errors.max(1)),
            violations=per_bound(result.violations.astype(int)),
            coverage=per_bound(result.coverage),
            bound=per_bound(result.bounds),
        )
