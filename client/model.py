"""A model as a value: saved, loaded, and handed to other libraries."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from loewner.client.errors import InputError
from loewner.client.transport.wire import given, model_in

_Matrix: TypeAlias = NDArray[Any]
_Terms: TypeAlias = Collection[Literal["delay", "slope"]]


@dataclass(frozen=True, eq=False)
class Model:
    """H(s) = exp(−s·delay) · (C (sE − A)⁻¹ B + D), with s in rad/s. A real model has float matrices.

    Attributes:
        E, A, B, C, D: The matrices. E may be singular.
        delay: In seconds.
        quantity: What the response is, such as S, Z or Y.
        reference_impedance: In ohms, one per port.
        band_hz: The lowest and highest frequency of the data.

    Example:
        >>> Client().fit_file("dut.s2p", entry="2,1").model.save("dut.json")
        >>> Model.load("dut.json").order
        2
    """

    E: _Matrix = field(repr=False)
    A: _Matrix = field(repr=False)
    B: _Matrix = field(repr=False)
    C: _Matrix = field(repr=False)
    D: _Matrix = field(repr=False)
    delay: float = 0.0
    quantity: str | None = None
    reference_impedance: tuple[float, ...] | None = None
    band_hz: tuple[float, ...] | None = None

    @property
    def order(self) -> int:
        """The number of states."""
        return len(self.A)

    @property
    def real(self) -> bool:
        """Whether no matrix has an imaginary part."""
        return not any(np.imag(getattr(self, name)).any() for name in "EABCD")

    def to_document(self) -> dict[str, Any]:
        """The JSON document that the service takes and gives."""
        matrices = {name: np.asarray(getattr(self, name), complex) for name in "EABCD"}
        lists = {"reference_impedance": self.reference_impedance, "band_hz": self.band_hz}
        return {
            "format_version": 2 if self.delay < 0 else 1,
            "order": self.order,
            "real": self.real,
            **{name: {"re": x.real.tolist(), "im": x.imag.tolist()} for name, x in matrices.items()},
            **given({"delay": float(self.delay), "quantity": self.quantity}),
            **{name: list(map(float, x)) for name, x in given(lists).items()},
        }

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        """From a model document, or a whole answer that holds one. Raises InputError for what the service refuses."""
        m = _checked(model_in(dict(document)))
        return cls(m.E, m.A, m.B, m.C, m.D, m.delay, str(m.quantity) or None, m.reference_impedance, m.band_hz)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the JSON document to `path`, in full precision. Every later release can load it."""
        Path(path).write_text(json.dumps(self.to_document()) + "\n", encoding="utf-8")

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read a file from `save`, or an answer saved by `loewner fit --out` or curl.

        Raises InputError if it holds no valid model, and OSError if it cannot be opened.
        """
        try:
            document = json.loads(Path(path).read_bytes())
        except (ValueError, RecursionError):
            document = None
        if not isinstance(document, dict):
            raise InputError._of("invalid_json", "The file is not a saved model or answer, which is a JSON object.")
        return cls.from_document(document)

    def to_control(self, *, drop: _Terms = ()) -> Any:
        """A python-control `StateSpace`, which needs the extra `loewner[control]`.

        That holds neither a delay nor a slope (a term in s). A model with one raises InputError, unless
        `drop` names it, as in `drop=["delay"]`. So does a model with complex matrices.
        """
        import control

        return control.ss(*self._standard(drop, "python-control"), dt=0)

    def to_scipy(self, *, drop: _Terms = ()) -> Any:
        """A `scipy.signal.StateSpace`. `drop` and the errors are as for `to_control`."""
        from scipy.signal import StateSpace

        return StateSpace(*self._standard(drop, "scipy.signal"))

    def _standard(self, drop: _Terms, target: str) -> tuple[_Matrix, _Matrix, _Matrix, _Matrix]:
        if not set(drop) <= {"delay", "slope"}:
            raise InputError._of("invalid_option", 'drop is a list, which may name "delay" and "slope".')
        if not self.real:
            message = f"The matrices are complex, and {target} simulates real ones. Interpolate with conjugate=True."
            raise InputError._of("complex_model", message)
        form = _checked(self.to_document(), without_E=True)
        if form.delay and "delay" not in drop:
            message = (
                f"The model has a delay of {form.delay:.6g} s, which {target} cannot hold. Fit with delay=0, or pass "
                'drop=["delay"] and apply model.delay yourself.'
            )
            raise InputError._of("has_delay", message)
        if form.slope.any() and "slope" not in drop:
            message = (
                f"The model has a term in s, of up to {np.abs(form.slope).max():.6g}·s, which a state space in "
                f'{target} cannot hold. Pass drop=["slope"] to leave it out, or export to mat or spice, which keep it.'
            )
            raise InputError._of("has_slope", message)
        return form.A, form.B, form.C, form.D


def _checked(document: Any, without_E: bool = False) -> Any:
    """The core's model or its standard form, which are slow to import."""
    from loewner.core import errors
    from loewner.core.systems.standard_form import standard_form
    from loewner.schemas.model import ModelDocument
    from loewner.schemas.parsing import validate

    try:
        model = validate(ModelDocument, document).for_core()
        return standard_form(model) if without_E else model
    except errors.InputError as error:
        raise InputError._of(error.code, error.message) from None
