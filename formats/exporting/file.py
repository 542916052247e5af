"""What every writer returns, and what the writers of networks ask of a model."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Real
from loewner.core.errors import InputError, Notice
from loewner.core.systems.model import Model
from loewner.core.wording import count

_USUAL_OHMS = 50.0  # Touchstone's default, and nearly every analyser's


@dataclass(frozen=True)
class ExportedFile:
    content: bytes
    filename: str  # ASCII letters, digits, underscores and one dot
    media_type: str
    notices: tuple[Notice, ...] = ()


def text_file(lines: list[str], filename: str, media_type: str, notices: list[Notice]) -> ExportedFile:
    return ExportedFile("\n".join([*lines, ""]).encode("ascii"), filename, media_type, tuple(notices))


def port_count(model: Model, advice: str) -> int:
    outputs, inputs = model.D.shape
    if outputs != inputs:
        message = (
            f"A network has as many outputs as inputs, and this model has {count(outputs, 'output')} and "
            f"{count(inputs, 'input')}. {advice}"
        )
        raise InputError("not_square", message, "model")
    return int(outputs)


def reference_ohms(model: Model) -> tuple[Real, list[Notice]]:
    """One resistance per port."""
    ports = len(model.D)
    if not model.reference_impedance:
        message = "No reference impedance is given, so 50 Ω is assumed. Set reference_impedance to change it."
        return np.full(ports, _USUAL_OHMS), [
            Notice("reference_assumed", message)
        ] if model.quantity.is_scattering else []
    ohms = np.array(model.reference_impedance, float)
    if len(ohms) not in (1, ports) or not (np.isfinite(ohms) & (ohms > 0)).all():
        message = (
            "reference_impedance is a positive number of ohms: one for all ports, or one for each. "
            f"The model has {count(ports, 'port')}."
        )
        raise InputError("invalid_reference_impedance", message, "reference_impedance")
    return np.broadcast_to(ohms, ports), []
