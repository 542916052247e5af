"""The model's response at given points, as Touchstone or CSV."""

from dataclasses import replace

import numpy as np

from loewner.core.arrays import TWO_PI, Complex, Real
from loewner.core.errors import InputError, Notice
from loewner.core.systems.model import Model
from loewner.core.systems.quantity import Quantity
from loewner.core.wording import count, place
from loewner.formats.exporting.file import ExportedFile, port_count, reference_ohms, text_file

_PAIRS_PER_LINE = 4  # the most that Touchstone 1 allows


def write_csv(model: Model, name: str, s: Complex) -> ExportedFile:
    """One row per point, in the caller's order. No text of the caller's goes into the file."""
    H = model(s)
    symbol = model.quantity if model.quantity.is_network else "H"
    unit = {"Z": " (Ohm)", "Y": " (S)"}.get(symbol, "")
    if s.real.any():
        headings, places = ["Re s (rad/s)", "Im s (rad/s)"], np.column_stack([s.real, s.imag])
    else:
        headings, places = ["Frequency (Hz)"], _hertz(s)[:, None]
    gap = "_" if max(model.D.shape) > 9 else ""
    for i, j in np.ndindex(model.D.shape):
        headings += [f"{part} {symbol}{i + 1}{gap}{j + 1}{unit}" for part in ("Re", "Im")]

    notices = []
    if len(lost := s[~np.isfinite(H).all(axis=(1, 2))]):
        message = f"The model has no value at {count(len(lost), 'point')}, the first at {place(lost[0])}."
        notices.append(Notice("no_response", f"{message} Those cells are empty."))
    table = np.hstack([places, _parts(np.where(np.isfinite(H), H, complex(np.nan, np.nan)))])
    rows = [",".join(map(repr, row.tolist())).replace("nan", "") for row in table]
    return text_file([",".join(headings), *rows], f"{name}.csv", "text/csv", notices)


def write_touchstone(model: Model, name: str, s: Complex) -> ExportedFile:
    """Version 1 for S with one reference impedance. Otherwise version 2, whose Z and Y are not normalized."""
    ports = port_count(model, "Export it as csv.")
    notices = []
    if not model.quantity:
        model = replace(model, quantity=Quantity("S"))
        message = "The model names no quantity, so it is written as S. If it is Z or Y, say so with `quantity`."
        notices.append(Notice("quantity_assumed", message))
    if not model.quantity.is_network and not (model.quantity in ("G", "H") and ports == 2):
        message = (
            "Touchstone holds a network's S, Z or Y, and not a lone transfer such as S21 or a gain. "
            "Export it as csv, or label it with `quantity=S` if it is to be read as one."
        )
        raise InputError("unsupported_quantity", message, "quantity")
    ohms, assumed = reference_ohms(model)
    if s.real.any() or (s.imag < 0).any():
        message = "Touchstone holds frequencies from 0 Hz upwards, and no other s. Give `points` in Hz, or use csv."
        raise InputError("unsupported_points", message, "points")
    hz, first = np.unique(_hertz(s), return_index=True)
    if not np.array_equal(first, np.arange(len(s))):
        message = f"Touchstone needs rising frequencies, so the file has {len(hz):,}, sorted and each once."
        notices.append(Notice("points_sorted", message))
    H = model(s[first])
    if len(lost := s[first][~np.isfinite(H).all(axis=(1, 2))]):
        message = (
            f"The model has no finite value at {place(lost[0])}, and Touchstone cannot leave a gap. "
            "Leave out the points that lie on a pole."
        )
        raise InputError("no_response", message, "points")

    head = [f"! {name}: a model's response, written by loewner", f"# Hz {model.quantity} RI R {ohms[0]}"]
    data = _network_data(hz, H)
    if model.quantity.is_scattering and (ohms == ohms[0]).all():
        return text_file([*head, *data], f"{name}.s{ports}p", "text/plain", notices + assumed)
    keywords = [
        f"[Number of Ports] {ports}",
        *(["[Two-Port Data Order] 21_12"] if ports == 2 else []),
        f"[Number of Frequencies] {len(hz)}",
        f"[Reference] {' '.join(map(repr, ohms.tolist()))}",
    ]
    lines = [head[0], "[Version] 2.0", head[1], *keywords, "[Network Data]", *data, "[End]"]
    return text_file(lines, f"{name}.ts", "text/plain", notices + assumed)


def _network_data(hz: Real, H: Complex) -> list[str]:
    """A two-port goes on one line, by column. Larger matrices go by row, each row on a new line."""
    if H.shape[1] == 2:
        H = H.transpose(0, 2, 1).reshape(-1, 1, 4)
    lines, width = [], 2 * _PAIRS_PER_LINE
    for frequency, matrix in zip(hz.tolist(), H, strict=True):
        lead = repr(frequency)
        for row in _parts(matrix).tolist():
            for start in range(0, len(row), width):
                lines.append(" ".join([lead, *map(repr, row[start : start + width])]))
                lead = " "
    return lines


def _parts(values: Complex) -> Real:
    """Each item along the first axis as one row of real and imaginary parts in turn."""
    return np.stack([values.real, values.imag], axis=-1).reshape(len(values), -1)


def _hertz(s: Complex) -> Real:
    """Dividing by 2π can turn 1 GHz into 999999999.9999999 Hz; keep the round number where it gives s."""
    hz = s.imag / TWO_PI + 0.0
    short = np.array([float(f"{x:.15g}") for x in hz.tolist()])
    return np.where(short * TWO_PI == s.imag, short, hz)
