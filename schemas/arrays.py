"""Complex arrays and points on the wire, in every form that is accepted."""

from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import Field, Tag, model_validator

from loewner.core.arrays import TWO_PI, Complex, Real
from loewner.core.errors import InputError, LimitError
from loewner.core.limits import MAX_MAGNITUDE, MAX_PORTS, MAX_SAMPLES, MAX_VALUES
from loewner.core.wording import count
from loewner.schemas.base import Part, Request, numbers
from loewner.schemas.scalars import Number, one_of

_LONG = Field(max_length=MAX_SAMPLES, fail_fast=True)
_SHORT = Field(min_length=1, max_length=MAX_PORTS, fail_fast=True)

Vector: TypeAlias = Annotated[list[Number], _LONG]
_Stack: TypeAlias = Annotated[list[Annotated[list[Annotated[list[Number], _SHORT]], _SHORT]], _LONG]
_Pairs: TypeAlias = Annotated[list[Annotated[list[Number], Field(min_length=2, max_length=2)]], _LONG]


def _is_nested(x: Any) -> bool:
    return isinstance(x, list) and bool(x) and isinstance(x[0], list)


def _depth(x: Any) -> str | None:
    if not _is_nested(x):
        return "<flat>"
    return "<stack>" if _is_nested(x[0]) else None


_Numbers: TypeAlias = Annotated[
    Annotated[Vector, Tag("<flat>")] | Annotated[_Stack, Tag("<stack>")],
    one_of(_depth, "Write one number per sample, or nest them as (samples, outputs, inputs)."),
]


class Cartesian(Request):
    """Real and imaginary parts."""

    re: _Numbers
    im: _Numbers


class _Phased(Request):
    phase_deg: _Numbers | None = None
    phase_rad: _Numbers | None = None
    """In place of phase_deg."""


class Polar(_Phased):
    """Linear magnitude and phase."""

    magnitude: _Numbers


class Decibel(_Phased):
    """20·log10 of the magnitude, and phase."""

    db: _Numbers


class Hertz(Request):
    hz: Vector


class Radians(Request):
    rad_s: Vector


def _form(x: Any) -> str | None:
    if isinstance(x, dict):
        return next((f"<{tag}>" for key, tag in _KEYS.items() if key in x), None)
    return "<pairs>" if _is_nested(x) or x == [] else None


_KEYS = {"hz": "hz", "rad_s": "rad_s", "re": "re", "im": "re", "magnitude": "magnitude", "db": "db"}
_ComplexForms: TypeAlias = (
    Annotated[Cartesian, Tag("<re>")]
    | Annotated[Polar, Tag("<magnitude>")]
    | Annotated[Decibel, Tag("<db>")]
    | Annotated[_Pairs, Tag("<pairs>")]
)
Values: TypeAlias = Annotated[
    _ComplexForms,
    one_of(
        _form,
        'Complex values are needed: write {"re": [...], "im": [...]}, [[re, im], ...], '
        '{"magnitude": [...], "phase_deg": [...]} or {"db": [...], "phase_deg": [...]}.',
    ),
]
Points: TypeAlias = Annotated[
    Annotated[Hertz, Tag("<hz>")] | Annotated[Radians, Tag("<rad_s>")] | _ComplexForms,
    one_of(
        _form,
        'Say which unit the frequencies are in: write {"hz": [...]} or {"rad_s": [...]}, or complex s in '
        'rad/s as {"re": [...], "im": [...]}.',
    ),
]

RealArray: TypeAlias = list[float | None] | list[list[list[float | None]]]


class Sampled(Request):
    points: Points
    """Where the response was sampled, in any order."""
    values: Values
    """The response at each point."""


class ComplexArray(Part):
    """Shaped (points,), or (points, outputs, inputs). Null where there is no value."""

    re: RealArray
    im: RealArray

    @model_validator(mode="before")
    @classmethod
    def _from_array(cls, z: Any) -> Any:
        if isinstance(z, dict | ComplexArray):
            return z
        z = np.where(np.isfinite(z := np.asarray(z, complex)), z, complex(np.nan, np.nan))
        return {"re": numbers(z.real), "im": numbers(z.imag)}


def rectangular(rows: Any, field: str) -> Real:
    try:
        return np.array(rows, float)
    except ValueError:
        raise InputError("ragged_array", "The nested lists differ in length. Make them all alike.", field) from None


def read_points(points: Points, field: str, may_be_empty: bool = False) -> Complex:
    """s in rad/s."""
    if isinstance(points, Hertz | Radians):
        s: Complex = 1j * (TWO_PI * np.array(points.hz) if isinstance(points, Hertz) else np.array(points.rad_s))
    else:
        s = _complex(points, field)
    if s.ndim != 1:
        raise InputError("wrong_shape", "Points are a flat list, one per sample. Take out the nesting.", field)
    if not len(s) and not may_be_empty:
        raise InputError("no_points", "The list is empty. Give at least one point.", field)
    if (np.abs(s[s != 0]) < 1 / MAX_MAGNITUDE).any():
        message = f"A point must be 0, or at least {1 / MAX_MAGNITUDE:g} in size. Rescale the frequencies."
        raise LimitError(message, field)
    return s


def read_optional_points(points: Points | None, field: str) -> Complex | None:
    return None if points is None else read_points(points, field)


def read_samples(points: Points, values: Values) -> tuple[Complex, Complex]:
    """s, and the values in the shape in which they came."""
    s, H = read_points(points, "points", may_be_empty=True), _complex(values, "values")
    if len(s) != len(H):
        message = f"The request has {count(len(s), 'point')} but {count(len(H), 'value')}. Give one value per point."
        raise InputError("length_mismatch", message, "values")
    check_values(H)
    return s, H


def check_values(H: Complex) -> None:
    if max(H.shape[1:], default=1) > MAX_PORTS:  # a file may hold more
        raise LimitError(f"A model may have up to {MAX_PORTS} outputs and inputs. Pick one with `entry`.", "file")
    if H.size > MAX_VALUES:
        message = f"samples × outputs × inputs may be up to {MAX_VALUES:,}, not {H.size:,}. Use fewer."
        raise LimitError(message, "values")
    if H.any() and not 1 / MAX_MAGNITUDE <= np.abs(H).max() <= 2 * MAX_MAGNITUDE:
        message = f"The largest value must be between {1 / MAX_MAGNITUDE:g} and {MAX_MAGNITUDE:g}. Rescale the values."
        raise LimitError(message, "values")


def _complex(form: Values, field: str) -> Complex:
    if isinstance(form, list):
        return np.array(form, float).reshape(-1, 2).view(complex)[:, 0]
    if isinstance(form, Cartesian):
        names = "re", "im"
    elif (form.phase_deg is None) == (form.phase_rad is None):
        raise InputError("phase_required", "Give the phase as either phase_deg or phase_rad.", field)
    else:
        names = (
            "db" if isinstance(form, Decibel) else "magnitude",
            "phase_rad" if form.phase_deg is None else "phase_deg",
        )
    first, second = (rectangular(getattr(form, name), f"{field}.{name}") for name in names)
    if first.shape != second.shape:
        message = f"{names[0]} has shape {first.shape} but {names[1]} has {second.shape}. Make them alike."
        raise InputError("length_mismatch", message, field)
    if isinstance(form, Cartesian):
        return first + 1j * second
    if isinstance(form, Polar) and (first < 0).any():
        message = "A magnitude is negative. If these are decibels, write them as db."
        raise InputError("negative_magnitude", message, f"{field}.magnitude")
    if isinstance(form, Decibel) and (first > 20 * np.log10(MAX_MAGNITUDE)).any():
        raise LimitError("A level is over 800 dB. If these are linear values, write them as magnitude.", f"{field}.db")
    size = 10 ** (first / 20) if isinstance(form, Decibel) else first
    return np.asarray(size * np.exp(1j * (second if names[1] == "phase_rad" else np.deg2rad(second))))
