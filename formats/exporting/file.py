"""What every writer returns, and what the writers of networks ask of a model."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Real
from loewner.core.errors import InputError, Notice
from loewner.core.systems.model import Model
from loewner.core.wording import count

MEDIA_TYPES = ("application/octet-stream", "application/x-matlab-data", "text/plain", "text/csv")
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


def check_references(model: Model) -> None:
    ohms, ports = np.array(model.reference_impedance or (), float), max(model.D.shape)
    if len(ohms) not in (0, 1, ports):
        found = f"There are {len(ohms):,} reference impedances, and the model has {count(ports, 'port')}."
    elif not (np.isfinite(ohms) & (ohms > 0)).all():
        found = "A reference impedance is not above 0 Ω."
    else:
        return
    message = f"{found} Give `reference_impedance` one value for all ports, or one for each."
    raise InputError("invalid_reference_impedance", message, "reference_impedance")


def reference_ohms(model: Model) -> tuple[Real, list[Notice]]:
    """One resistance per port."""
    assumed = model.quantity.is_scattering and not model.reference_impedance
    message = "The model has no reference impedance, so 50 Ω is assumed. Change it with `reference_impedance`."
    ohms = np.broadcast_to(np.array(model.reference_impedance or _USUAL_OHMS, float), len(model.D))
    return ohms, [Notice("reference_assumed", message)] if assumed else []
