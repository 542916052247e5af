"""The noise, as callers state it and as answers report it."""

import re
from math import log, radians
from typing import Annotated, Any, Self, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field, Tag, model_validator
from pydantic_core import PydanticCustomError

from loewner.core.arrays import Real, rms
from loewner.core.limits import MAX_SAMPLES
from loewner.schemas.base import Part, Request
from loewner.schemas.scalars import Noise, Positive, one_of

_EVEN = 1e-6  # a noise profile that varies less is flat but for rounding
_SHARES = {"%": 0.01, "db": log(10) / 20, "deg": radians(1), "°": radians(1)}
_PART = r"\s*([0-9]*\.?[0-9]+(?:e[-+]?[0-9]{1,2})?) ?(%|db|deg|°)\s*"
_LONGEST = 60  # characters


def _share(text: str) -> float:
    """The bounds take the noise to be round, so of a gain's and a phase's the larger counts."""
    if len(text) > _LONGEST or not re.fullmatch(f"{_PART}(?:[,;/]?{_PART})?", text.lower()):
        raise PydanticCustomError("sigma", 'Write a plain number, or text such as "0.1%" or "0.02 dB, 0.1 deg".')
    return max(float(number) * _SHARES[unit] for number, unit in re.findall(_PART, text.lower()))


_Sigma: TypeAlias = Annotated[
    Annotated[Positive, Tag("<one>")]
    | Annotated[list[Positive], Field(max_length=MAX_SAMPLES, fail_fast=True), Tag("<many>")]
    | Annotated[Positive, BeforeValidator(_share, json_schema_input_type=str), Tag("<text>")],
    one_of(lambda x: {list: "<many>", str: "<text>"}.get(type(x), "<one>"), "Write a number or a list."),
]


class Noisy(Request):
    sigma: _Sigma | None = None
    """The noise's standard deviation in the real and in the imaginary part, each: a number, one per sample, or text
    such as "0.1%" or "0.02 dB, 0.1 deg". Default: estimated."""
    noise: Noise | None = None
    """Whether sigma is a share of each value. Default: relative if sigma is given, otherwise chosen from the data."""

    @model_validator(mode="before")
    @classmethod
    def _text_is_relative(cls, request: Any) -> Any:
        if isinstance(request, dict) and isinstance(request.get("sigma"), str) and request.get("noise") == "absolute":
            raise PydanticCustomError("sigma", "A `sigma` in %, dB or degrees is relative. Leave `noise` out.")
        return request


class NoiseInBrief(Part):
    kind: Noise
    sigma: float
    """As given or estimated. Where the entries or the samples differ, their rms."""
    estimated: bool


class NoiseUsed(Part):
    kind: Noise
    sigma: float | list[float]
    """As given or estimated. Where the entries or the samples differ, their rms."""
    estimated: bool
    sigma_by_entry: list[list[float]] | None
    """Only where the entries were found to differ."""
    sigma_by_sample: list[float] | None
    """Only where sigma was found to change along the sweep: one for each sample in `band_hz`."""
    floor: float | None
    """Absolute noise that was found under relative noise: each part's level is hypot(sigma·|H|, floor)."""

    @classmethod
    def of(cls, asked: Noisy, kind: Noise, by_entry: Real | float, profile: Real | None, knee: float) -> Self:
        sigma, estimated = rms(np.asarray(by_entry)), asked.sigma is None
        varies = estimated and profile is not None and np.ptp(profile) > _EVEN
        return cls.by_name(
            kind=kind,
            sigma=asked.sigma or sigma,
            estimated=estimated,
            sigma_by_entry=by_entry if estimated and np.ptp(by_entry) > 0 else None,
            sigma_by_sample=sigma * np.asarray(profile) if varies else None,
            floor=knee * sigma or None,
        )

    def in_brief(self) -> NoiseInBrief:
        return NoiseInBrief(kind=self.kind, sigma=rms(np.asarray(self.sigma)), estimated=self.estimated)
