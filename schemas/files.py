"""The /v1/files routes: their form fields, and what reading gives."""

from typing import Annotated

from pydantic import Field

from loewner.schemas.arrays import ComplexArray
from loewner.schemas.base import Answer, Part, Request
from loewner.schemas.fit import FitOptions
from loewner.schemas.interpolate import InterpolateOptions
from loewner.schemas.scalars import Quantity


class FileOptions(Request):
    """Answers to what a file leaves open."""

    columns: Annotated[str, Field(max_length=4_000)] | None = None
    """A role for each column of a table, such as skip,khz,db,deg."""
    quantity: Quantity | None = None
    """What the values are, or which of a table's quantities to take. Default: what the file says."""
    table: Annotated[int, Field(strict=True, ge=1, le=1_000_000)] | None = None
    """Which table, sweep or UFF function, from 1."""
    sheet: Annotated[str, Field(max_length=200)] | None = None
    """A workbook's sheet, by name or number."""
    decimal: Annotated[str, Field(max_length=20)] | None = None
    """point or comma."""
    encoding: Annotated[str, Field(max_length=40)] | None = None
    """Of a text file, such as cp1251."""
    entry: Annotated[str, Field(max_length=20)] | None = None
    """One response, as output,input counted from 1: 2,1 is S21."""


class FileFitOptions(FitOptions, FileOptions):
    pass


class FileInterpolateOptions(InterpolateOptions, FileOptions):
    pass


class Frequencies(Part):
    hz: list[float]


class ReadAnswer(Answer):
    """`points` and `values` can go straight into a request."""

    format: str
    """Such as touchstone, uff, xlsx or table."""
    quantity: str
    labels: list[str] | None
    """One per output, where a file holds several traces."""
    reference_impedance: list[float] | None
    """In ohms, one per port."""
    passes: int
    """How many passes over the same frequencies are pooled here. `table` picks one."""
    points: Frequencies
    """Rising."""
    values: ComplexArray
    """Shaped (samples, outputs, inputs): linear, in SI units and with their physical sign."""
