"""The frequency response among named arrays."""

import re
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loewner.core.arrays import TWO_PI, Real
from loewner.core.errors import Notice
from loewner.core.systems.quantity import Quantity
from loewner.core.wording import listing
from loewner.formats.reading import limits
from loewner.formats.reading.choosing import one_of, pick, several
from loewner.formats.reading.networks import networks_among, references_of
from loewner.formats.reading.passes import passes_of
from loewner.formats.reading.sweep import SAME_AXIS, ReadOptions, Sweep, unreadable
from loewner.formats.reading.tables.causality import is_sweep
from loewner.formats.reading.tables.cells import cell_text
from loewner.formats.reading.tables.headings import meaning_of
from loewner.formats.reading.tables.sweeps import read_sheets

Arrays = dict[str, NDArray[Any]]

_BY_PRODUCT = re.compile(
    r"(?i)spec|psd|csd|coh|fft|cross|auto|noise|err|pole|resid|^[gps][xyf]{2}$|^z_?(?:0|ref)$|gamma"
)
_RESPONSE = re.compile(r"(?i)(?:^|_)(?:hf?\d*|frf\w*|tf\w*|xfer\w*|transfer\w*|resp\w*|s|s_?param\w*)(?:_|$)")
_MECHANICAL = re.compile(r"(?i)(?:^|_)(?:hf|frf|receptance|mobility|accelerance|inertance)")


def read_arrays(arrays: Arrays, form: str, name: str, options: ReadOptions) -> Sweep:
    """Complex arrays beside their frequencies; failing that, or with `columns`, the arrays as columns of a table."""
    arrays = {key: array for key, array in arrays.items() if array.dtype.kind in "iufc" and array.size}
    found = [] if options.columns else _candidates(arrays, form)
    if not found:
        if sweep := read_sheets(_as_sheets(arrays), name, options):
            return replace(sweep, format=form)
        names = f" ({listing(arrays)})" * bool(arrays)
        raise unreadable(f"No frequency response is among the file's arrays{names}. Save a vector f and a complex H.")
    plain = found
    for is_plain in (
        lambda sweep: sweep.quantity == options.quantity,
        lambda sweep: not _BY_PRODUCT.search(_own_name(sweep.title)),
        lambda sweep: sweep.quantity != "response" or _RESPONSE.search(_own_name(sweep.title)),
    ):
        plain = [sweep for sweep in plain if is_plain(sweep)] or plain
    # The plain ones come first, so that their passes are counted from 1.
    ranked = sorted(found, key=lambda sweep: not any(sweep is other for other in plain))
    choices = [one for sweep in ranked for one in passes_of(sweep)]
    if options.table is not None:
        return choices[pick(options.table, len(choices), "sweep")]
    if len(plain) > 1:
        raise several(f"The file has {len(found)} complex arrays.", [one.title for one in choices])
    others = [f"{k}: {one.title}" for k, one in enumerate(choices, 1) if one.title != plain[0].title]
    message = f"Read {plain[0].title}. `table` picks another array by its number ({listing(others)})."
    return one_of(plain, None).noting(*[Notice("tables_skipped", message)] * bool(others))


def _own_name(key: str) -> str:
    """Without the structures that hold it."""
    return key.rpartition(".")[2]


def _candidates(arrays: Arrays, form: str) -> list[Sweep]:
    vectors = {key: array.ravel() for key, array in arrays.items() if array.size == max(array.shape, default=1)}
    axes = _axes(vectors)
    limits.check(len(axes), limits.MAX_TABLES, "vectors of frequencies")

    @cache
    def axis_of(structure: str, shape: tuple[int, ...]) -> str | None:
        fitting = [axis for axis, (hz, _) in axes.items() if len(hz) in shape]
        # Each structure may have frequencies of its own.
        fitting = [axis for axis in fitting if axis.rpartition(".")[0] == structure] or fitting
        rivals = [axes[axis][0] for axis in fitting if len(axes[axis][0]) == len(axes[fitting[0]][0])]
        if any(not np.allclose(hz, rivals[0], SAME_AXIS, 0) for hz in rivals):
            raise unreadable(f"{listing(fitting)} could each be the frequency. Save the response with only one.")
        return next(iter(fitting), None)

    by_axis: dict[str, Arrays] = {}
    for key, array in arrays.items():
        limits.check(axis_of.cache_info().currsize, limits.MAX_TABLES, "complex arrays", "Save only f and H.")
        is_response = array.dtype.kind == "c" and key not in axes and np.squeeze(array).ndim <= 3
        if is_response and (axis := axis_of(key.rpartition(".")[0], array.shape)):
            by_axis.setdefault(axis, {})[key] = _samples_first(array, len(axes[axis][0]), last=form == "matlab")
    found: list[Sweep] = []
    ohms = [array for key, array in arrays.items() if re.fullmatch(r"(?i)z_?(?:0|ref)", _own_name(key))]
    for axis, responses in by_axis.items():
        hz, notices = axes[axis]
        for title, quantity, values, labels in networks_among(responses):
            limits.check_shape(*values.shape)
            limits.check(len(found), limits.MAX_TABLES, "complex arrays", "Save only f and H.")
            own = _own_name(title)
            quantity = quantity or meaning_of(own).quantity or ("frf" if _MECHANICAL.search(own) else "response")
            quantity = "S" if re.fullmatch(r"(?i)s(?:_?param\w*)?", own) else quantity
            sweep = Sweep(
                hz, values, Quantity(quantity), form, labels, title=title, hz_named=bool(_is_named_frequency(axis))
            )
            found.append((references_of(sweep, ohms[0]) if ohms else sweep).noting(*notices))
    return found


def _is_named_frequency(key: str) -> bool:
    return meaning_of(_own_name(key)).part == "frequency" or bool(re.fullmatch(r"(?i)f_?(?:vec\w*|axis|\d+)", key))


def _axes(vectors: Arrays) -> dict[str, tuple[Real, list[Notice]]]:
    """The vectors that are named as frequencies, or else those that could be, in Hz. Those with a unit come first."""
    real = {key: x.real.astype(float) for key, x in vectors.items() if len(x) > 1 and not x.imag.any()}
    named = [key for key in real if _is_named_frequency(key)]
    named = named or [key for key, x in real.items() if is_sweep(x) and not re.match(r"(?i)t$|time", _own_name(key))]
    axes = {}
    for key in sorted(named, key=lambda key: meaning_of(_own_name(key)).unit is None):
        meaning = meaning_of(_own_name(key))
        unit = meaning.unit if meaning.part == "frequency" else None
        angular = unit is not None and unit.kind == "rad_s"
        x = meaning.log_base ** real[key] if meaning.log_base else real[key]
        message = f"The frequency, {key}, has no sure unit and was read as {'rad/s' if angular else 'Hz'}."
        if unit and unit.doubt == "case":
            message = f"The frequency, {key}, was read as MHz."
        doubts = [Notice("assumed_unit", message)] * (unit is None or bool(unit.doubt))
        axes[key] = (x * (unit.scale if unit else 1) / (TWO_PI if angular else 1), doubts)
    return axes


def _samples_first(array: NDArray[Any], samples: int, last: bool) -> NDArray[Any]:
    """Shaped (samples, outputs, inputs). Where two axes fit, MATLAB's custom is the last and NumPy's the first."""
    array = array if array.ndim <= 3 else np.squeeze(array)
    axes = [k for k, length in enumerate(array.shape) if length == samples]
    array = np.moveaxis(array, axes[-1] if last and array.ndim == 3 else axes[0], 0)
    return array.reshape((*array.shape, 1, 1)[:3])


def _as_sheets(arrays: Arrays) -> dict[str, list[tuple[int, list[str]]]]:
    """Each matrix as a table with no headings, and vectors of one length as a table headed by their names."""
    tables: dict[str, tuple[list[str], list[NDArray[Any]]]] = {}
    for key, array in arrays.items():
        array = np.squeeze(array)
        if array.ndim == 1:
            names, columns = tables.setdefault(f"{key.rpartition('.')[0]} {len(array)} rows".strip(), ([], []))
            names.append(_own_name(key))
            columns.append(array)
        elif array.ndim == 2:
            tables[key] = ([], list(array.T if len(array) >= array.shape[1] else array))
    tables = {title: table for title, table in tables.items() if len(table[1]) > 1}
    limits.check(
        sum(len(c) for _, columns in tables.values() for c in columns),
        limits.MAX_XLSX_CELLS,
        "numbers to read as a table",
        "Save the response as one complex array.",
    )
    sheets = {}
    for title, (names, columns) in tables.items():
        if np.iscomplexobj(columns[0]) and not columns[0].imag.any():  # frequencies stacked with complex values
            columns[0] = columns[0].real
        rows = zip(
            *(map(cell_text, column.astype(np.result_type(column, float)).tolist()) for column in columns), strict=True
        )
        sheets[title * (len(tables) > 1)] = [(0, names)] * bool(names) + [
            (k, list(row)) for k, row in enumerate(rows, 1)
        ]
    return sheets
