"""What every request and answer is made of."""

from collections.abc import Callable, Iterable
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from pydantic import BaseModel, ConfigDict, Discriminator, Field

from loewner.core.errors import Notice
from loewner.core.limits import MAX_MAGNITUDE

# Strict, since a plain float would take NaN, true and "1.5".
Number: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
Positive: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=MAX_MAGNITUDE)]
Flag: TypeAlias = Annotated[bool, Field(strict=True)]
Label: TypeAlias = Annotated[str, Field(min_length=1, max_length=40)]
Noise: TypeAlias = Literal["relative", "absolute"]
Confidence: TypeAlias = Annotated[float, Field(strict=True, gt=0, le=1 - 1e-12)]


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class Part(BaseModel):
    """Part of an answer. A reader passes over fields that it does not know, since later releases add some."""

    model_config = ConfigDict(
        use_attribute_docstrings=True, allow_inf_nan=False, json_schema_serialization_defaults_required=True
    )


class Remark(Part):
    code: str
    """Stable, for programs."""
    message: str


class Answer(Part):
    warnings: list[Remark]
    """Whatever was dropped, merged, assumed or is doubtful."""


class FieldError(Part):
    loc: list[str | int]
    """The path to the field in the request."""
    msg: str


class Problem(Part):
    """An error, as RFC 9457 has it."""

    status: int
    title: str
    detail: str
    """The cause, and what to try."""
    code: str
    """Stable, for programs."""
    errors: list[FieldError] = Field(default_factory=list)
    details: dict[str, Any] = Field(default_factory=dict)
    """What a program needs to put it right, such as the columns found in a file."""


def remarks(notices: Iterable[Notice]) -> list[Remark]:
    return [Remark(code=notice.code, message=notice.message) for notice in dict.fromkeys(notices)]


def one_of(pick: Callable[[Any], str | None], expected: str) -> Discriminator:
    """Choose a union's branch by shape, so that a mistake gets one error and not one per branch.

    Tags are written in angle brackets, by which they are left out of an error's path.
    """
    return Discriminator(pick, custom_error_type="unknown_form", custom_error_message=expected)


def number(x: float | None) -> float | None:
    """None for what does not exist."""
    return float(x) if x is not None and np.isfinite(x) else None


def numbers(x: Any) -> Any:
    """A real array as nested lists, with None for what does not exist."""
    array = np.asarray(x)
    finite = np.isfinite(array)
    return array.tolist() if finite.all() else np.where(finite, array, np.array(None)).tolist()
