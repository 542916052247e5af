"""CITI files, as network analysers and field solvers write them.

scikit-rf has a reader, but no limits, and the service does not depend on it.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.errors import Notice
from loewner.core.systems.quantity import Quantity
from loewner.core.wording import listing
from loewner.formats.reading import limits
from loewner.formats.reading.choosing import one_of
from loewner.formats.reading.networks import networks_among, references_of
from loewner.formats.reading.sweep import ReadOptions, Sweep, from_pairs, unreadable
from loewner.formats.reading.text import PROBE_BYTES, numbers_in, with_line_feeds

_KEYWORD = re.compile(rb"(?im)^[ \t]*+(citifile|name|var|data|(?:var_list_|seg_list_)?begin)\b([^\n]*)")
_END = re.compile(rb"(?i)\n[ \t]*+(?:var_list_|seg_list_)?end\b")
_MOST_SWEPT = 32  # variables in a package: far more than could each take two values
_MOST_TRACES = 5 * limits.MAX_VARIABLES  # arrays times steps, each of which costs a little time
_FORMS = {"RI": "ri", "MAGANGLE": "ma", "MA": "ma", "DBANGLE": "db", "DB": "db"}


@dataclass
class _Package:
    name: str = ""
    variables: list[tuple[str, int]] = field(default_factory=list)  # with their lengths; the last runs fastest
    arrays: list[tuple[str, str]] = field(default_factory=list)  # with their forms
    lists: list[Real] = field(default_factory=list)
    blocks: list[Real] = field(default_factory=list)


def is_citi(data: bytes, name: str) -> bool:
    return bool(re.search(rb"(?im)(?:^|\r)[ \t]*+citifile[ \t]++[a-z]\.\d", data[:PROBE_BYTES]))


def read_citi(data: bytes, name: str, options: ReadOptions) -> Sweep:
    found = [sweep for package in _packages(with_line_feeds(data)) for sweep in _sweeps(package)]
    if not found:
        raise unreadable("The CITI file has no complex data against frequency. Save the data, not the state or kit.")
    # Simulators write the same network as S, Y and Z.
    ranked = [options.quantity, "S", "Z", "Y", found[0].quantity]
    quantity = next(wanted for wanted in ranked if any(sweep.quantity == wanted for sweep in found))
    sweep = one_of([sweep for sweep in found if sweep.quantity == quantity], options.table)
    if others := list(dict.fromkeys(one.quantity for one in found if one.quantity != quantity)):
        message = f"The file also holds {listing(others)}. To read that, give `quantity={others[0]}`."
        return sweep.noting(Notice("tables_skipped", message))
    return sweep


def _packages(data: bytes) -> list[_Package]:
    packages, position, seen, held = [_Package()], 0, 0, 0
    while match := _KEYWORD.search(data, position):
        seen += 1
        limits.check(seen, 2 * limits.MAX_VARIABLES, "keywords")
        keyword, words, position = match[1].lower(), match[2].decode(errors="replace").split(), match.end()
        package = packages[-1]
        if keyword == b"citifile":
            packages.append(_Package())
        elif keyword == b"name":
            package.name = " ".join(words)[:60]
        elif keyword == b"var":
            if len(words) < 3 or not re.fullmatch(r"[0-9]{1,9}", words[-1]) or not int(words[-1]):
                raise unreadable("A VAR line of the CITI file has no number of points. Export it again.")
            package.variables.append((words[0][:60], int(words[-1])))
            limits.check(len(package.variables), _MOST_SWEPT, "swept variables")
            limits.check(math.prod(n for _, n in package.variables), limits.MAX_FILE_VALUES, "values")
        elif keyword == b"data":
            package.arrays.append(("".join(words[:-1])[:60], "".join(words[-1:]).upper()))
        else:
            if not (end := _END.search(data, position)):
                raise unreadable("The CITI file stops in the middle of a block of numbers. Export it again.")
            body = re.sub(rb"(?i)[#!][^\n]*|seg", b"", data[position : end.start()])
            numbers, position = numbers_in(body, "CITI"), end.end()
            numbers = _segments(numbers) if keyword.startswith(b"seg") else numbers
            held += len(numbers)
            limits.check(held, 3 * limits.MAX_FILE_VALUES, "numbers")
            (package.blocks if keyword == b"begin" else package.lists).append(numbers)
    return packages


def _segments(numbers: Real) -> Real:
    """Each has a start, a stop and a number of points."""
    counts = numbers[2::3]
    if len(numbers) % 3 or not len(counts) or not (counts >= 1).all():
        raise unreadable("A SEG line of the CITI file lacks its start, stop or number of points. Export it again.")
    limits.check_shape(int(min(counts.sum(), 1e18)), 1, 1)
    return np.concatenate([np.linspace(start, stop, int(points)) for start, stop, points in numbers.reshape(-1, 3)])


def _sweeps(package: _Package) -> Iterator[Sweep]:
    """One for each quantity, at each value of the variables other than the frequency."""
    names, shape = [name for name, _ in package.variables], [points for _, points in package.variables]
    axis = next((k for k, name in enumerate(names) if name.lower().startswith("freq")), None)
    if axis is None or not package.arrays:
        return
    if [len(values) for values in package.lists] != shape:
        raise unreadable("The CITI file does not list all of its frequencies. Save it again with the stimulus values.")
    if len(package.blocks) != len(package.arrays):
        message = f"The CITI file declares {len(package.arrays)} arrays, but holds {len(package.blocks)}."
        raise unreadable(f"{message} Export it again.")
    limits.check(math.prod(shape) // shape[axis], limits.MAX_TABLES, "sweeps")
    arrays: dict[str, Complex] = {}
    for (name, form), numbers in zip(package.arrays, package.blocks, strict=True):
        if form in _FORMS and len(numbers) != 2 * math.prod(shape):
            raise unreadable(f"{name} in the CITI file does not have {math.prod(shape):,} pairs. Export it again.")
        if form in _FORMS:
            values = from_pairs(_FORMS[form], numbers[0::2], numbers[1::2]).reshape(
                -1, shape[axis], math.prod(shape[axis + 1 :])
            )
            arrays[name] = np.moveaxis(values, 1, 2).reshape(-1, shape[axis])
    ohms = [arrays.pop(name) for name in list(arrays) if re.match(r"(?i)portz|z0", name)]
    limits.check(len(arrays) * math.prod(shape) // shape[axis], _MOST_TRACES, "traces")
    steps = product(*([f"{names[k]}={x:g}" for x in values] for k, values in enumerate(package.lists) if k != axis))
    for k, step in enumerate(steps):
        for title, quantity, values, labels in networks_among({n: a[k, :, None, None] for n, a in arrays.items()}):
            limits.check_shape(*values.shape)
            own = quantity or (title.upper() if title.upper() in ("S", "Z", "Y") else "response")
            labels = labels or ((title,) if own == "response" else None)
            sweep = Sweep(
                package.lists[axis], values, Quantity(own), "citi", labels, title=" ".join(step) or package.name
            )
            yield references_of(sweep, np.column_stack([port[k] for port in ohms])) if ohms else sweep
