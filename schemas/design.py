"""POST /v1/design."""

from typing import Self

import numpy as np

from loewner.core.arrays import TWO_PI
from loewner.core.interpolation import design
from loewner.core.interpolation.samples import Split
from loewner.schemas.arrays import Points, Values, read_optional_points
from loewner.schemas.base import Answer, Part, Request
from loewner.schemas.interpolate import Order, Partition
from loewner.schemas.model import ModelDocument
from loewner.schemas.scalars import Noise, Positive


class DesignRequest(Request):
    """Either a pilot sweep of one response (`points` and `values`), or a `model`."""

    points: Points | None = None
    values: Values | None = None
    model: ModelDocument | None = None
    order: Order
    """Of the interpolant. It takes as many frequencies."""
    candidates: Points | None = None
    """The frequencies that can be measured. Default: 1,000 across the pilot's or the model's band."""
    sigma: Positive | None = None
    """The noise that the measurements will have. Default: 1e-4 of the response."""
    noise: Noise = "relative"
    test_points: Points | None = None
    """Where the thresholds count. Default: 200 across the candidates' band."""

    def brief(self) -> design.Brief:
        candidates = read_optional_points(self.candidates, "candidates")
        test_points = read_optional_points(self.test_points, "test_points")
        return self.to(design.Brief, candidates=candidates, test_points=test_points)


class Thresholds(Part):
    """The worst over the test points. Null if the pencil would be singular."""

    normwise: float | None
    componentwise: float | None


class Plan(Part):
    hz: list[float]
    """The frequencies to measure, rising."""
    partition: Partition
    """Indices into `hz`, for /v1/interpolate."""
    sigma_threshold: Thresholds
    """As predicted."""
    misfit: float | None
    """The predicted rms distance of the noiseless interpolant from the system; relative, for relative noise."""


class DesignAnswer(Plan, Answer):
    order: int
    log_spaced: Plan
    """The same for log-spaced frequencies, to compare with."""

    @classmethod
    def of(cls, result: design.Design) -> Self:
        return cls.by_name(result, _plan(result.chosen), log_spaced=_plan(result.log_spaced))


def _plan(plan: design.Plan) -> Plan:
    thresholds = Thresholds.by_name(normwise=plan.normwise or None, componentwise=plan.componentwise or None)
    split = Split.alternating(np.arange(len(plan.omega)))
    return Plan.by_name(plan, hz=plan.omega / TWO_PI, partition=split, sigma_threshold=thresholds)
