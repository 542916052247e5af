"""The model's own matrices, for MATLAB, Octave and NumPy."""

from io import BytesIO
from typing import Any

import numpy as np
from scipy.io import savemat

from loewner.core.errors import Notice
from loewner.core.systems.model import Model
from loewner.formats.exporting.file import ExportedFile

# This takes the place of the header's free text, in which SciPy puts the time. The format gives it 116 bytes.
_MAT_HEADER = b"MATLAB 5.0 MAT-file, written by loewner. Use dss(A, B, C, D, E, 'InputDelay', delay)".ljust(116)


def write_mat(model: Model, name: str) -> ExportedFile:
    buffer = BytesIO()
    savemat(buffer, _variables(model), do_compression=True)
    content = _MAT_HEADER + buffer.getvalue()[len(_MAT_HEADER) :]
    message = (
        "The delay is negative, and MATLAB's InputDelay cannot be. "
        "Multiply the response by exp(-s*delay) yourself, or fit with `delay=0`."
    )
    notices = (Notice("delay_split_off", message),) if model.delay < 0 else ()
    return ExportedFile(content, f"{name}.mat", "application/x-matlab-data", notices)


def write_npz(model: Model, name: str) -> ExportedFile:
    buffer = BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, **_variables(model))
    return ExportedFile(buffer.getvalue(), f"{name}.npz", "application/octet-stream")


def _variables(model: Model) -> dict[str, Any]:
    kind = float if model.real else complex
    variables: dict[str, Any] = {key: np.ascontiguousarray(getattr(model, key), kind) for key in "ABCDE"}
    variables["delay"] = float(model.delay)
    if model.quantity:
        variables["quantity"] = "".join(letter for letter in model.quantity if letter.isprintable())
    if model.reference_impedance:
        variables["reference_impedance"] = np.array(model.reference_impedance, float)
    if model.band_hz:
        variables["band_hz"] = np.array(model.band_hz, float)
    return variables
