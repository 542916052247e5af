"""POST /v1/export."""

from typing import Annotated, Literal

from pydantic import Field

from loewner.schemas.arrays import Points
from loewner.schemas.base import Request
from loewner.schemas.model import ModelDocument
from loewner.schemas.scalars import Impedance, Quantity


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
