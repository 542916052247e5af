"""The types of single fields that several requests share."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import AfterValidator, Discriminator, Field, Tag

from loewner.core.limits import MAX_MAGNITUDE, MAX_PORTS
from loewner.core.systems.quantity import as_typed


def one_of(pick: Callable[[Any], str | None], expected: str) -> Discriminator:
    """Choose a union's branch by shape, so that a mistake gets one error and not one per branch.

    Tags are written in angle brackets, by which they are left out of an error's path.
    """
    return Discriminator(pick, custom_error_type="unknown_form", custom_error_message=expected)


# Strict, since a plain float would take NaN, true and "1.5".
Number: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
Positive: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=MAX_MAGNITUDE)]
NotNegative: TypeAlias = Annotated[Number, Field(ge=0)]
Band: TypeAlias = Annotated[list[NotNegative], Field(min_length=2, max_length=2)]
Flag: TypeAlias = Annotated[bool, Field(strict=True)]
Label: TypeAlias = Annotated[str, Field(min_length=1, max_length=40)]
Noise: TypeAlias = Literal["relative", "absolute"]
Confidence: TypeAlias = Annotated[float, Field(strict=True, gt=0, le=1 - 1e-12)]  # nearer 1, rounding decides
Quantity: TypeAlias = Annotated[Label, AfterValidator(as_typed)]
PortImpedances: TypeAlias = Annotated[list[Positive], Field(min_length=1, max_length=MAX_PORTS)]
Impedance: TypeAlias = Annotated[
    Annotated[Positive, Tag("<one>")] | Annotated[PortImpedances, Tag("<many>")],
    one_of(lambda x: "<many>" if isinstance(x, list) else "<one>", "Write a number or a list."),
]
Delay: TypeAlias = Annotated[
    Annotated[Number, Tag("<one>")] | Annotated[Literal["auto"], Tag("<named>")],
    one_of(
        lambda x: "<named>" if x == "auto" else None if isinstance(x, str) else "<one>", 'Write seconds, or "auto".'
    ),
]
