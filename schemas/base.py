"""What every request and answer is made of."""

from collections.abc import Callable
from dataclasses import is_dataclass
from inspect import signature
from typing import Any, Self, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from loewner.core.codes import NOTES
from loewner.core.errors import InputError

T = TypeVar("T")

QUOTED_NAME = 60  # characters of a caller's field name that an error repeats


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    def to(self, kind: Callable[..., T], **settled: Any) -> T:
        """Call the core's dataclass or function with `settled`, and with every other option that it names."""
        names = (signature(kind).parameters.keys() & type(self).model_fields.keys()) - settled.keys()
        return kind(**{name: _for_core(getattr(self, name), name) for name in names}, **settled)


class Part(BaseModel):
    """Part of an answer. A reader passes over fields that it does not know, since later releases add some."""

    model_config = ConfigDict(
        use_attribute_docstrings=True, allow_inf_nan=False, json_schema_serialization_defaults_required=True
    )

    @classmethod
    def by_name(cls, *found: object, **settled: Any) -> Self:
        """From `settled`, with every other field from the first of the core's results that has its name.

        Arrays become lists, NaN becomes null, and the results' `notices` become the `warnings`.
        """
        names = cls.model_fields.keys() - settled.keys()
        fields = {name: getattr(x, name) for x in reversed(found) for name in names if hasattr(x, name)} | settled
        if "warnings" in names:
            notices = dict.fromkeys(notice for x in found for notice in getattr(x, "notices", ()))
            fields["warnings"] = sorted(notices, key=lambda notice: notice.code in NOTES)
        return cls(**{name: _for_wire(x) for name, x in fields.items()})


class Remark(Part):
    code: str
    """Stable, for programs."""
    message: str


class Answer(Part):
    warnings: list[Remark]
    """Whatever was dropped, merged, assumed or is doubtful. Mere notes come last."""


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


def _for_core(option: Any, name: str) -> Any:
    """A list becomes an array, and a part of a request what its `for_core` gives."""
    if not hasattr(option, "for_core"):
        return np.array(option) if type(option) is list else option
    try:
        return option.for_core()
    except InputError as error:  # a model document does not know which field holds it
        raise InputError(error.code, error.message, name + error.field.removeprefix("model")) from None


def _for_wire(x: Any) -> Any:
    if is_dataclass(x):
        return {name: _for_wire(value) for name, value in vars(x).items()}
    if isinstance(x, tuple | list):
        return [_for_wire(item) for item in x]
    return numbers(x) if isinstance(x, float | np.ndarray | np.number | np.bool_) and np.isrealobj(x) else x


def numbers(x: Any) -> Any:
    """A real number as it is, or an array as nested lists, with None for what does not exist."""
    array = np.asarray(x)
    finite = np.isfinite(array)
    return array.tolist() if finite.all() else np.where(finite, array, np.array(None)).tolist()
