"""Readings and masks, which /v1/fit and /v1/interpolate share."""

import re
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field, Tag
from pydantic_core import PydanticCustomError

from loewner.core.decisions import limits
from loewner.core.decisions.decide import Questions
from loewner.core.errors import InputError
from loewner.core.limits import MAX_MASK_LIMITS, MAX_PORTS
from loewner.schemas.base import Part, Request
from loewner.schemas.model import ModelDocument
from loewner.schemas.scalars import Flag, Label, NotNegative, Number, Positive, one_of

Result: TypeAlias = Literal["pass", "fail", "undecided"]


def parse_entry(text: str) -> tuple[int, int] | None:
    """From "2,1" to the row and the column, counted from 0."""
    match = re.fullmatch(r"([0-9]{1,9}) *, *([0-9]{1,9})", text)
    return (int(match[1]) - 1, int(match[2]) - 1) if match else None


def entry_text(entry: tuple[int, int]) -> str:
    return f"{entry[0] + 1},{entry[1] + 1}"


def _entry(x: Any) -> Any:
    text = ",".join(map(str, x[:3])) if isinstance(x, list) else x
    if not isinstance(text, str) or not (entry := parse_entry(text)) or not 0 <= min(entry) <= max(entry) < MAX_PORTS:
        raise PydanticCustomError("entry", 'Write the output and the input, counted from 1: "2,1" is S21.')
    return text


class RangeLimit(Request):
    """On the magnitude, the phase, or the distance from a reference, all along a range of frequencies."""

    from_hz: NotNegative
    to_hz: NotNegative
    min_db: Number | None = None
    max_db: Number | None = None
    min_deg: Number | None = None
    max_deg: Number | None = None
    reference: ModelDocument | None = None
    """A golden unit's model, with as many outputs and inputs as the data."""
    within: Positive | None = None
    """The largest distance from the reference, as a share of its magnitude."""
    entry: Annotated[str, BeforeValidator(_entry)] | None = None
    """Which response, as output,input counted from 1. With a reference, the default is all of them."""

    def for_core(self) -> limits.RangeLimit:
        return self.to(limits.RangeLimit, entry=self.entry and parse_entry(self.entry))


class ReadingLimit(Request):
    reading: Label
    """Its name, such as phase_margin_deg."""
    min: Number | None = None
    max: Number | None = None

    def for_core(self) -> limits.ReadingLimit:
        return self.to(limits.ReadingLimit)


_Limit: TypeAlias = Annotated[
    Annotated[RangeLimit, Tag("<range>")] | Annotated[ReadingLimit, Tag("<reading>")],
    one_of(
        lambda x: ("<reading>" if "reading" in x else "<range>") if isinstance(x, dict) else None,
        'A limit is an object, such as {"from_hz": 200, "to_hz": 3000, "min_db": -1}.',
    ),
]


class Deciding(Request):
    readings: Literal["loop", "filter", "impedance", "resonator"] | None = None
    """Which figures to read off the model of one response, each with a standard error."""
    coupling: Literal["reflection", "transmission", "notch"] | None = None
    """How a resonator is measured, for its unloaded Q."""
    mask: Annotated[list[_Limit], Field(min_length=1, max_length=MAX_MASK_LIMITS, fail_fast=True)] | None = None
    """Limits that the unit must be inside, by more than the uncertainty, to pass."""
    brief: Flag = False
    """Leave out the model and every per-point list, for an answer under 2 kB."""

    def questions(self) -> Questions:
        mask = []
        for k, limit in enumerate(self.mask or ()):
            try:
                mask.append(limit.for_core())
            except InputError as error:
                raise InputError(error.code, error.message, f"mask.{k}.{error.field}") from None
        return self.to(Questions, mask=tuple(mask))


class Reading(Part):
    name: str
    value: float | None
    """Null if it does not exist in the measured band."""
    std: float | None
    """One standard error."""
    unit: str


class LimitResult(Part):
    """At the point that decides the limit. Null stands for what is not known."""

    result: Result
    margin: float | None
    """How far inside the limit the model is. Negative is outside."""
    uncertainty: float | None
    """Of the margin. It holds for the limit's whole range at once, with the asked confidence."""
    unit: str
    """Of both: dB, deg, share, or the reading's."""
    worst_hz: float | None


class MaskResult(Part):
    result: Result
    message: str
    limits: list[LimitResult]
    """In the request's order."""


class Decided(Part):
    readings: list[Reading] | None
    """Null unless they were asked for, or the mask limits one."""
    mask: MaskResult | None
