"""POST /v1/evaluate and POST /v1/export."""

from typing import Annotated, Literal

from pydantic import Field

from loewner.schemas.arrays import ComplexArray, Points, RealArray, Vector
from loewner.schemas.base import Answer, Request
from loewner.schemas.fit import Impedance, Quantity
from loewner.schemas.model import ModelDocument


class EvaluateRequest(Request):
    """A model, with `points`, `times` or both."""

    model: ModelDocument
    points: Points | None = None
    times: Annotated[Vector, Field(min_length=1)] | None = None
    """In seconds, from a unit step or impulse at 0."""


class EvaluateAnswer(Answer):
    """Flat lists for one input and one output, otherwise (points or times, outputs, inputs)."""

    response: ComplexArray | None = None
    """At `points`. An entry is null on a pole."""
    step: RealArray | None = None
    """At `times`."""
    impulse: RealArray | None = None


class ExportRequest(Request):
    model: ModelDocument
    format: Literal["mat", "npz", "spice", "touchstone", "csv"]
    points: Points | None = None
    """The frequencies, for touchstone and csv."""
    name: Annotated[str, Field(max_length=256)] = "model"
    """Of the file and the subcircuit. It is reduced to letters, digits and underscores."""
    quantity: Quantity | None = None
    """In place of the model's own. It labels the response, and does not convert it."""
    reference_impedance: Impedance | None = None
    """In ohms, in place of the model's own."""
