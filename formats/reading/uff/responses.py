"""Frequency response functions from a Universal File, arranged as responses by references."""

import re

import numpy as np

from loewner.core.arrays import TWO_PI
from loewner.core.errors import InputError, Notice
from loewner.core.limits import MAX_PORTS
from loewner.core.wording import count, listing
from loewner.formats.reading import limits
from loewner.formats.reading.sweep import SAME_HZ, ReadOptions, Sweep, pick, unreadable
from loewner.formats.reading.uff.datasets import Function, datasets, numbers

_RESPONSES = (4, 5)  # frequency response function, transmissibility
_SPECTRA = (0, 12)  # general, spectrum
_HZ = {"": 1, "hz": 1, "hertz": 1, "1/s": 1, "khz": 1e3, "rad/s": 1 / TWO_PI, "rpm": 1 / 60, "cpm": 1 / 60}
# Powers of length and force by data type, for a translation and for a rotation.
_POWERS = {
    **dict.fromkeys((8, 11, 12), ((1, 0), (0, 0))),
    **dict.fromkeys((9, 13), ((0, 1), (1, 1))),
    **dict.fromkeys((2, 15), ((-2, 1), (-1, 1))),
    16: ((-1, 1), (1, 1)),
}
_IN_SI = {
    **dict.fromkeys(("m", "s", "sec", "n", "pa", "v", "rad", "kg", "nm"), 1.0),
    **{"g": 9.80665, "mm": 1e-3, "cm": 1e-2, "um": 1e-6, "µm": 1e-6, "in": 0.0254, "ft": 0.3048},
    **{"kn": 1e3, "lbf": 4.4482216152605, "lb": 4.4482216152605, "kgf": 9.80665},
}


def read_uff(data: bytes, name: str, options: ReadOptions) -> Sweep:
    functions: list[tuple[Function, tuple[float, float] | None]] = []
    units = None
    for number, dataset in datasets(data):
        if isinstance(dataset, Function):
            functions.append((dataset, units))
        elif number == 164:
            units = _unit_system(bytes(dataset[:1000]))
    usable = [(f, u) for f, u in functions if f.is_complex and f.axes[0].kind not in (17, 20)]
    chosen = [(f, u) for f, u in usable if f.kind in _RESPONSES]
    notices = []
    if not chosen and (chosen := [(f, u) for f, u in usable if f.kind in _SPECTRA]):
        message = "No function is marked as a frequency response, so the complex spectra were read."
        notices.append(Notice("assumed_quantity", message))
    if not chosen:
        raise unreadable(
            f"The UFF file has {count(len(functions), 'function')} (dataset 58), and none is a complex "
            "frequency response. Export the FRFs, not time records, power spectra or mode shapes."
        )
    if others := len(functions) - len(chosen):
        message = f"Left out {count(others, 'function')} of another kind, such as coherence or time records."
        notices.append(Notice("tables_skipped", message))
    if options.table is not None:
        chosen = [chosen[pick(options.table, len(chosen), "frequency response")]]

    names = [f"{f.response}/{f.reference}" for f, _ in chosen]
    outputs = list(dict.fromkeys(f.response for f, _ in chosen))
    inputs = list(dict.fromkeys(f.reference for f, _ in chosen))
    is_matrix = len(set(names)) == len(names) == len(outputs) * len(inputs)
    shape = (len(outputs), len(inputs)) if is_matrix else (len(names), 1)
    limits.check(max(shape), MAX_PORTS, "channels", "Export fewer, or pick one function with table=1.")
    limits.check_shape(max(f.points for f, _ in chosen), *shape)

    grids, columns = [], []
    for name, (function, units) in zip(names, chosen, strict=True):
        hz, values = function.samples()
        if len(hz) < function.points:
            # The number at the break may have lost its end.
            hz, values = hz[:-1], values[:-1]
            message = f"{name} declares {function.points:,} points, but stops after {len(hz):,}."
            notices.append(Notice("file_truncated", message))
        scale, said = _to_si(function, units)
        grids.append(hz * _hz_per_unit(function))
        columns.append(values * scale)
        notices += said
    if any(len(hz) != len(grids[0]) or not np.allclose(hz, grids[0], SAME_HZ, 0, True) for hz in grids):
        found = [f"{k + 1}: {name} ({count(len(grids[k]), 'point')})" for k, name in enumerate(names)]
        message = f"The functions have different frequencies. Pick one, as in table=1: {listing(found)}."
        raise InputError("several_tables", message, "table", {"tables": found})

    if is_matrix:
        place = {name: k for k, name in enumerate(names)}
        columns = [columns[place[f"{output}/{source}"]] for output in outputs for source in inputs]
        if len(inputs) > 1:
            notices.append(Notice("input_order", f"The inputs are {listing(inputs, MAX_PORTS)}."))
    else:
        message = "The functions do not fill a matrix of responses by references, so each is one output."
        notices.append(Notice("several_sweeps", message))
    values = np.column_stack(columns).reshape(len(grids[0]), *shape)
    labels = tuple(outputs if is_matrix else names)
    return Sweep(grids[0], values, "frf", "uff", labels, None, tuple(notices))


def _unit_system(body: bytes) -> tuple[float, float]:
    """File units per metre and per newton."""
    factors = numbers(b" ".join(body.splitlines()[1:2]))[:2]
    if len(factors) < 2 or not ((factors > 1e-30) & (factors < 1e30)).all():
        raise unreadable("The UFF units (dataset 164) have no usable length and force factors.")
    return factors[0], factors[1]


def _hz_per_unit(function: Function) -> float:
    axis = function.axes[0]
    unit = axis.unit.lower().strip("[]()") or "rpm" * (axis.kind == 19)
    if unit not in _HZ:
        raise unreadable(f"The UFF abscissa is in {axis.unit!r}. Export it in Hz.")
    return _HZ[unit]


def _to_si(function: Function, system: tuple[float, float] | None) -> tuple[float, list[Notice]]:
    """The factor to SI: from the file's unit system if it has one, and otherwise from the unit labels."""
    _, over, under = function.axes
    label = over.unit + f" per {under.unit}" * bool(under.unit and "/n" not in over.unit.lower())
    factors = [_label_factor(part) for part in label.split(" per ", 1)] + [1.0]
    by_label, scale = factors[0] / factors[1], 1.0
    if system is None:
        scale = by_label if np.isfinite(by_label) else 1.0
    else:
        for axis, rotation, sign in zip((over, under), function.rotations, (-1, 1), strict=True):
            given = (axis.length_power, axis.force_power)
            powers = _POWERS[axis.kind][rotation] if axis.kind in _POWERS else given
            scale *= float(np.prod(np.array(system) ** (sign * np.array(powers, float))))
    notices = []
    if scale != 1:
        notices.append(Notice("converted_unit", f"The values were multiplied by {scale:.6g} to be in SI."))
    if system and scale == 1 and system != (1, 1):
        message = "The file is not in SI units, and gives no dimension to convert. The values are as written."
        notices.append(Notice("unknown_unit", message))
    elif by_label != 1 and not np.isclose(by_label, scale, rtol=1e-3):
        why = "the file's unit system says otherwise" if np.isfinite(by_label) else "it is not known"
        notices.append(Notice("unknown_unit", f"The unit label {label!r} was not applied, since {why}."))
    return scale, notices


def _label_factor(label: str) -> float:
    """For example 0.001 for "(mm/s)/N"; NaN for a unit that is not known."""
    factor = 1.0
    if re.search(r"/\s*\(.*/", label):
        return np.nan
    for k, part in enumerate(label.lower().split("/")):
        for word in re.findall(r"[a-zµ]+", part)[:4]:
            factor *= _IN_SI.get(word, np.nan) ** (-1 if k else 1)
    return factor
