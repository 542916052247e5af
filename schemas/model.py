"""The model document, which a caller keeps and can send back."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator
from pydantic_core import PydanticCustomError

from loewner.core.arrays import TWO_PI, Complex
from loewner.core.errors import InputError
from loewner.core.limits import MAX_MODEL_STATES, MAX_PORTS
from loewner.core.systems.model import Model
from loewner.core.systems.quantity import Quantity
from loewner.schemas import scalars
from loewner.schemas.arrays import rectangular
from loewner.schemas.base import Request
from loewner.schemas.scalars import Band, Flag, Impedance, Label, Number, PortImpedances

FORMAT_VERSION = 2

_SIDE = Field(max_length=MAX_MODEL_STATES, fail_fast=True)
_Entry: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-1e150, le=1e150)]  # safe to square
_Rows: TypeAlias = Annotated[list[Annotated[list[_Entry], _SIDE]], _SIDE]


class Matrix(Request):
    """Nested lists, row first."""

    re: _Rows
    im: _Rows

    @classmethod
    def of(cls, matrix: Complex) -> Self:
        return cls(re=matrix.real.tolist(), im=matrix.imag.tolist())


class ModelDocument(Request):
    """H(s) = exp(−s·delay) · (C (sE − A)⁻¹ B + D), with s in rad/s."""

    format_version: Literal[1, 2]
    """2 only where the delay is negative, which version 1 did not allow."""
    order: Annotated[int, Field(strict=True, ge=0, le=MAX_MODEL_STATES)]
    """The number of states."""
    real: Flag
    """If true, every `im` is zero."""
    E: Matrix
    A: Matrix
    B: Matrix
    C: Matrix
    D: Matrix
    delay: Number = 0.0
    """In seconds."""
    quantity: Label | None = None
    """What the response is, such as S, Z or Y."""
    reference_impedance: PortImpedances | None = None
    """In ohms, one per port."""
    band_hz: Band | None = None
    """The lowest and highest frequency of the data."""

    @model_validator(mode="before")
    @classmethod
    def _not_from_the_future(cls, document: Any) -> Any:
        version = document.get("format_version") if isinstance(document, dict) else None
        if type(version) is int and version > FORMAT_VERSION:
            raise PydanticCustomError(
                "unsupported_version",
                "This model has format_version {version}, from a newer release, and this one reads up to "
                "version {known}. Upgrade the service.",
                {"version": version, "known": FORMAT_VERSION},
            )
        return document

    @classmethod
    def of(cls, model: Model) -> Self:
        return cls(
            format_version=2 if model.delay < 0 else 1,
            order=model.order,
            real=model.real,
            **{name: Matrix.of(getattr(model, name)) for name in "EABCD"},
            delay=model.delay,
            quantity=str(model.quantity) or None,
            reference_impedance=list(model.reference_impedance) if model.reference_impedance else None,
            band_hz=list(model.band_hz) if model.band_hz else None,
        )

    def for_core(self) -> Model:
        n, outputs, inputs = self.order, len(self.D.re), len(self.D.re[0]) if self.D.re else 0
        if not (0 < outputs <= MAX_PORTS and 0 < inputs <= MAX_PORTS):
            message = f"D must be outputs × inputs, each from 1 to {MAX_PORTS}. Write zeros if there is no such term."
            raise InputError("invalid_model", message, "model.D")
        if self.delay < 0 and self.format_version == 1:
            raise InputError("invalid_model", "A negative delay needs format_version 2. Set that.", "model.delay")
        shapes = {"E": (n, n), "A": (n, n), "B": (n, inputs), "C": (outputs, n), "D": (outputs, inputs)}
        E, A, B, C, D = matrices = [self._matrix(name, shape) for name, shape in shapes.items()]
        if not any(matrix.imag.any() for matrix in matrices):
            E, A, B, C, D = (matrix.real.copy() for matrix in matrices)
        elif self.real:
            raise InputError("invalid_model", "real is true, but an im is not zero. Set real to false.", "model.real")
        impedances = tuple(self.reference_impedance) if self.reference_impedance else None
        band = (min(self.band_hz), max(self.band_hz)) if self.band_hz else None
        return Model(E, A, B, C, D, self.delay, Quantity(self.quantity), impedances, band)

    def _matrix(self, name: str, shape: tuple[int, int]) -> Complex:
        matrix, field = getattr(self, name), f"model.{name}"
        re, im = (rectangular(rows, field) for rows in (matrix.re, matrix.im))
        if not all(part.shape == shape or part.size == 0 == np.prod(shape) for part in (re, im)):
            message = (
                f"With order {self.order} and this D, re and im must have shape {shape}, not {re.shape} and "
                f"{im.shape}. Use the model as it was given."
            )
            raise InputError("invalid_model", message, field)
        return re.reshape(shape) + 1j * im.reshape(shape)


class Labelled(Request):
    """What a request says of its values. The model keeps it, for exports."""

    quantity: scalars.Quantity | None = None
    """What the values are. "S", "Z" and "Y" are those of ports: a fit of them is checked for passivity."""
    reference_impedance: Impedance | None = None
    """In ohms, for all ports or for each."""

    def check_ports(self, ports: int) -> None:
        if isinstance(self.reference_impedance, list) and len(self.reference_impedance) not in (1, ports):
            message = f"Give one impedance for all ports, or one for each of the {ports}."
            raise InputError("length_mismatch", message, "reference_impedance")

    def described(self, model: Model, s: Complex) -> ModelDocument:
        """The document for a model of samples at `s`."""
        hz, ohms = np.abs(s.imag) / TWO_PI, self.reference_impedance
        ports = tuple(np.broadcast_to(ohms, max(model.D.shape)).tolist()) if ohms else None
        band = float(hz.min()), float(hz.max())
        labelled = replace(model, quantity=Quantity(self.quantity), reference_impedance=ports, band_hz=band)
        return ModelDocument.of(labelled)
