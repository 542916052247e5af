"""Network matrices from entries that are stored one by one, under names such as S[2,1], S21 or S_2_1."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from loewner.core.arrays import Complex
from loewner.core.errors import Notice
from loewner.formats.reading.sweep import Sweep

_ENTRY = re.compile(r"(?i)(.*\.|)([szy])(?:[(\[_](\d{1,3})[,_] ?(\d{1,3})[)\]]?|_?(\d)(\d))")
_SAME_OHMS = 1e-6  # as written with seven digits

Named = tuple[str, str, Complex, tuple[str, ...] | None]  # title, quantity, values and the labels of their outputs


def networks_among(arrays: Mapping[str, Complex]) -> Iterator[Named]:
    """Entries that fill a matrix are one; those of a quantity that do not are its outputs. Other arrays stay alone."""
    groups: dict[str, dict[tuple[int, int] | None, str]] = {}
    for name, values in arrays.items():
        match = _ENTRY.fullmatch(name) if values[0].size == 1 else None
        place = (int(match[3] or match[5]), int(match[4] or match[6])) if match else None
        groups.setdefault(f"{match[1]}{match[2].upper()}\0" if match else name, {})[place] = name
    for title, names in groups.items():
        if None in names:
            yield title, "", arrays[title].astype(complex), None
            continue
        ports = sorted({port for place in names if place for port in place})
        is_matrix = len(names) == len(ports) ** 2
        order = [names[row, column] for row, column in product(ports, ports)] if is_matrix else list(names.values())
        values = np.column_stack([arrays[name].ravel() for name in order]).astype(complex)
        shape = (len(ports), len(ports)) if is_matrix else (len(order), 1)
        yield title[:-1], title[-2], values.reshape(-1, *shape), None if is_matrix else tuple(order)


def references_of(sweep: Sweep, ohms: Complex) -> Sweep:
    """A network with its reference impedances, given one for all ports, for each, or for each sample and port."""
    ports = sweep.values.shape[1]
    if (
        sweep.quantity not in ("S", "Z", "Y", "H", "G")
        or sweep.labels
        or sweep.values.shape[2] != ports
        or (ohms.size > 1 and ohms.size % ports)
    ):
        return sweep
    each = ohms.reshape(-1, ports) if ohms.size > 1 else np.full((1, ports), ohms.item())
    first = each[0].real.astype(float)
    if (abs(each - first) < _SAME_OHMS * first).all():
        return replace(sweep, reference_impedance=tuple(first.tolist()))
    message = (
        "The file's port impedances are complex or vary with frequency, so the values have no fixed reference. "
        "Export them renormalised to get one."
    )
    return replace(sweep, reference_impedance=None).noting(Notice("varying_reference", message))
