"""Model files out: MATLAB, NumPy, SPICE, Touchstone and CSV. The same request gives the same bytes."""

import re
import unicodedata
from dataclasses import replace

from loewner.core.arrays import Complex
from loewner.core.errors import InputError, Notice
from loewner.core.limits import MAX_NAME_CHARACTERS
from loewner.core.systems.model import Model
from loewner.core.systems.quantity import Quantity, as_typed
from loewner.formats.exporting.file import ExportedFile, check_references
from loewner.formats.exporting.matrices import write_mat, write_npz
from loewner.formats.exporting.spice import write_spice
from loewner.formats.exporting.sweeps import write_csv, write_touchstone

__all__ = ["FORMATS", "ExportedFile", "export"]


_OF_THE_MODEL = {"mat": write_mat, "npz": write_npz, "spice": write_spice}
_OF_THE_RESPONSE = {"touchstone": write_touchstone, "csv": write_csv}
FORMATS = (*_OF_THE_MODEL, *_OF_THE_RESPONSE)


def export(
    model: Model,
    format: str,
    *,
    points: Complex | None = None,
    name: str = "model",
    quantity: str | None = None,
    reference_impedance: tuple[float, ...] | None = None,
) -> ExportedFile:
    """Write the model as a file, or raise `InputError` where the format cannot hold it.

    `points` is s in rad/s, for `touchstone` and `csv`. `quantity` and `reference_impedance` (ohms: one for
    all ports, or one each) take the place of the model's own. They label the response and do not convert it.
    """
    notices = []
    safe = _identifier(name)
    if safe != name:
        message = f"The name is written as {safe}, so that it is valid in a netlist and as a file name."
        notices.append(Notice("name_changed", message))
    held, own, given = Quantity(model.quantity), model.reference_impedance, reference_impedance
    labelled = replace(model, quantity=as_typed(quantity) or held, reference_impedance=given or own)
    check_references(labelled)
    if held.is_network and labelled.quantity != held:
        message = f"The model holds {held}. It is labelled as asked, and not converted."
        notices.append(Notice("quantity_relabelled", message))
    if labelled.quantity.is_scattering and own and given and own * len(given) != given * len(own):
        message = "The reference impedance replaces the model's own. The S-parameters are not renormalized."
        notices.append(Notice("reference_relabelled", message))

    if format in _OF_THE_MODEL:
        if points is not None:
            notices.append(Notice("points_unused", f"{format} holds the model itself, so `points` is unused."))
        file = _OF_THE_MODEL[format](labelled, safe)
    elif points is None or not len(points):
        message = f"{format} holds the response at given frequencies. List them in `points`."
        raise InputError("points_required", message, "points")
    else:
        file = _OF_THE_RESPONSE[format](labelled, safe, points)
    return replace(file, notices=(*notices, *file.notices))


def _identifier(name: str) -> str:
    """ASCII letters, digits and underscores, a letter first."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    word = re.sub(r"\W+", "_", plain).strip("_") or "model"
    # SPICE's name for ground, and the names that Windows keeps for devices.
    if word[0].isdigit() or re.fullmatch(r"gnd|con|prn|aux|nul|(com|lpt)\d", word, re.IGNORECASE):
        word = f"model_{word}"
    return word[:MAX_NAME_CHARACTERS]
