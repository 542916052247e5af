"""POST /v1/evaluate."""

from typing import Annotated

from pydantic import Field

from loewner.schemas.arrays import ComplexArray, Points, RealArray, Vector
from loewner.schemas.base import Answer, Request
from loewner.schemas.model import ModelDocument


class EvaluateRequest(Request):
    """A model, with `points`, `times` or both."""

    model: ModelDocument
    points: Points | None = None
    times: Annotated[Vector, Field(min_length=1)] | None = None
    """In seconds, from a unit step or impulse at 0."""


class EvaluateAnswer(Answer):
    """Flat lists for one input and one output, otherwise (points or times, outputs, inputs)."""

    hz: list[float] | None = None
    """The frequencies of `points`."""
    times: list[float] | None = None
    response: ComplexArray | None = None
    """At `points`. An entry is null on a pole."""
    step: RealArray | None = None
    """At `times`."""
    impulse: RealArray | None = None
