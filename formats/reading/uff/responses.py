"""Frequency response functions from a Universal File, arranged as responses by references."""

import numpy as np

from loewner.core.errors import Notice
from loewner.core.systems.quantity import Quantity
from loewner.core.wording import count, listing
from loewner.formats.reading import limits
from loewner.formats.reading.choosing import pick, several
from loewner.formats.reading.sweep import SAME_HZ, ReadOptions, Sweep, unreadable
from loewner.formats.reading.uff.datasets import Function, datasets
from loewner.formats.reading.uff.units import System, hz_per_unit, to_si, unit_system

_RESPONSES = (4, 5)  # frequency response function, transmissibility
_SPECTRA = (0, 12)  # general, spectrum
_NOT_FREQUENCY = (17, 20)  # abscissas: time, order
_UNIT_DATASETS = (156, 164)  # the old form and the new


def read_uff(data: bytes, name: str, options: ReadOptions) -> Sweep:
    functions: list[tuple[Function, System | None]] = []
    units = None
    for number, dataset in datasets(data):
        if isinstance(dataset, Function):
            functions.append((dataset, units))
        elif number in _UNIT_DATASETS:
            units = unit_system(bytes(dataset[:1000]))
    usable = [(f, u) for f, u in functions if f.is_complex and f.axes[0].kind not in _NOT_FREQUENCY]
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
    limits.check(max(shape), limits.MAX_FILE_CHANNELS, "channels", "Export fewer, or pick one, as in `table=1`.")
    limits.check_shape(max(f.points for f, _ in chosen), *shape)

    grids, columns = [], []
    for pair, (function, units) in zip(names, chosen, strict=True):
        hz, values = function.samples()
        if len(hz) < function.points:
            # The number at the break may have lost its end.
            hz, values = hz[:-1], values[:-1]
            message = f"{pair} declares {function.points:,} points, but stops after {len(hz):,}."
            notices.append(Notice("file_truncated", message))
        scale, said = to_si(function, units)
        grids.append(hz * hz_per_unit(function.axes[0]))
        columns.append(values * scale)
        notices += said
    if any(len(hz) != len(grids[0]) or not np.allclose(hz, grids[0], SAME_HZ, 0, True) for hz in grids):
        found = [f"{pair}, {count(len(hz), 'point')}" for pair, hz in zip(names, grids, strict=True)]
        raise several("The functions have different frequencies.", found)

    if is_matrix:
        place = {name: k for k, name in enumerate(names)}
        columns = [columns[place[f"{output}/{source}"]] for output in outputs for source in inputs]
        if len(inputs) > 1:
            notices.append(Notice("input_order", f"The inputs are {listing(inputs, len(inputs))}."))
    else:
        message = "The functions do not fill a matrix of responses by references, so each is one output."
        notices.append(Notice("several_sweeps", message))
    values = np.column_stack(columns).reshape(len(grids[0]), *shape)
    labels = tuple(outputs if is_matrix else names)
    return Sweep(grids[0], values, Quantity("frf"), "uff", labels, None, tuple(notices))
