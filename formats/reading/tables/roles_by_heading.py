"""Columns whose roles their headings give."""

import re
from collections.abc import Sequence

import numpy as np

from loewner.core.errors import Notice
from loewner.core.wording import listing
from loewner.formats.reading.last_check import counts_rows
from loewner.formats.reading.sweep import SAME_AXIS
from loewner.formats.reading.tables import lcr
from loewner.formats.reading.tables.causality import is_sweep
from loewner.formats.reading.tables.columns import Column
from loewner.formats.reading.tables.suggestions import ambiguity, frequency_role
from loewner.formats.reading.tables.trace_units import settle, unit_doubts
from loewner.formats.reading.tables.traces import (
    Reading,
    Trace,
    amplitude_ratio,
    pair_up,
    read_symbols,
    same,
)

_SAME_VIEW = 2e-3  # two views of one trace, each rounded to four digits
_MOST_ROWS = 0.8  # of the rows: rounding grows where a reflection is near 1
_CLEAR_CHANGE = 0.1  # traces that change less than this along the sweep all look like views of one another
_PART_OF_UNIT = {"hz": "frequency", "rad_s": "frequency", "db": "mag", "ohm": "mag", "deg": "phase"}


def by_headings(columns: Sequence[Column], wanted: str | None) -> Reading | None:
    """None if the headings do not name a frequency and a whole trace."""
    notices = read_symbols(columns)
    for column in columns:
        if not column.heading and not column.meaning.part and not column.cells[0][-1:].isdigit():
            column.mean(part=_PART_OF_UNIT.get(column.kind, ""))
    frequencies = _frequencies(columns)
    if not frequencies and any(column.meaning.part for column in columns):
        # An axis with no name of its own, beside columns that have theirs.
        axes = [c for c in columns if re.fullmatch(r"(?i)\W*(?:x(?:.?axis)?)?\W*", c.heading) and is_sweep(c.values)]
        frequencies = [column for column in axes if not column.meaning.part and not counts_rows(column.values)] or axes
        frequencies = frequencies if len(frequencies) == 1 and frequencies[0] in (columns[0], columns[-1]) else []
    sections = _sections(columns, frequencies)
    if not sections:
        return None
    kept = _choose([trace for _, traces in sections for trace in traces], wanted)
    sections = [(hz, own) for hz, traces in sections if (own := [t for t in traces if t in kept])]
    for hz, traces in sections:
        notices += unit_doubts(hz, columns)
        if not hz.kind or (hz.meaning.unit and hz.meaning.unit.doubt == "name"):
            unit = "rad/s" if hz.kind else "Hz"
            notices.append(Notice("assumed_unit", f"The frequency, {hz.name}, has no unit and was read as {unit}."))
        elif hz.kind not in ("hz", "rad_s"):
            raise ambiguity(columns, f"The unit of {hz.name} is not that of a frequency.")
        for trace in traces:
            notices += settle(trace, columns)
        traces[:] = _without_copies(traces)
    used = {c for hz, traces in sections for t in traces for c in (hz, *t.columns)}
    if unused := [column for column in columns if column not in used]:
        read = listing((column.name for column in columns if column in used), 9)
        message = f"Read {read}, and not {listing((column.name for column in unused), 24)}."
        if any(_is_lone_level(column, columns) for column in unused):
            message += " A magnitude with no phase cannot be used, and the others were not divided by it."
        notices.append(Notice("columns_skipped", message))
    return Reading(sections, notices)


def _is_lone_level(column: Column, columns: Sequence[Column]) -> bool:
    partners = [c for c in columns if c.meaning.trace == column.meaning.trace and c.meaning.part == "phase"]
    return column.meaning.part == "mag" and column.kind == "db" and not partners


def _frequencies(columns: Sequence[Column]) -> list[Column]:
    """The frequency columns, other than settings such as a bandwidth, which stay the same."""
    found = [c for c in columns if c.meaning.part == "frequency" and np.isfinite(c.values).any()]
    found = [c for c in found if np.nanmin(c.values) < np.nanmax(c.values)] or found
    found = [c for c in found if not c.meaning.log_base] or found
    return [c for c in found if not c.meaning.other_unit] or found


def _sections(columns: Sequence[Column], frequencies: list[Column]) -> list[tuple[Column, list[Trace]]]:
    if not frequencies:
        return []
    best = min(frequencies, key=lambda column: (not column.kind, column.kind != "hz"))
    if all(same(best.hz, other.hz, SAME_AXIS) for other in frequencies):
        traces = amplitude_ratio(columns) or pair_up(columns, columns) or _element(best, columns)
        return [(best, traces)] if traces else []
    starts = [columns.index(column) for column in frequencies]
    spans = zip(starts, [*starts[1:], len(columns)], strict=True)
    sections = [(columns[start], pair_up(columns[start:end], columns)) for start, end in spans]
    if all(traces for _, traces in sections):
        return sections
    if not pair_up(columns, columns):
        return []
    raise ambiguity(columns, f"{listing(c.name for c in frequencies)} could each be the frequency.")


def _element(hz: Column, columns: Sequence[Column]) -> list[Trace]:
    if not (pair := lcr.find_pair(columns)):
        return []
    element, loss = pair
    if element.meaning.part not in lcr.LOSSES:
        roles = [{hz: frequency_role(hz), element: element.meaning.part + way, loss: loss.meaning.part} for way in "sp"]
        lists = [",".join(own.get(column, "skip") for column in columns) for own in roles if own[hz]]
        raise ambiguity(columns, f"{element.name} could be that of a series or of a parallel circuit.", lists)
    return [Trace(element, loss, third=hz)]


def _choose(traces: list[Trace], wanted: str | None) -> list[Trace]:
    """The traces of one quantity. Analysers also write its inverse, the raw signals and empty channels."""
    traces = [t for t in traces if np.nan_to_num(t.first.values).any() or t.second.values.any()] or traces
    # A trace with no imaginary part that is not a constant is a number from the screen, such as a magnitude.
    traces = [
        t
        for t in traces
        if t.first.meaning.part != "re" or t.second.values.any() or (t.first.values == t.first.values[0]).all()
    ] or traces
    quantities = [trace.quantity for trace in traces]
    views = any(trace.quantity != "S" and re.search(r"\bs\d\d", trace.first.meaning.trace) for trace in traces)
    ranked = [wanted] * bool(wanted) + ["S"] * views + [q for q in quantities if q in ("Z", "S")] + ["Y"]
    chosen = next((quantity for quantity in ranked if quantity in quantities), None)
    return [trace for trace in traces if chosen in (None, trace.quantity)]


def _without_copies(traces: list[Trace]) -> list[Trace]:
    """Equal traces are one, unless they are named as different entries, as S21 and S12 are."""
    kept: dict[tuple[str, bytes], Trace] = {}
    for trace in traces:
        name = trace.first.meaning.trace
        kept.setdefault(("" if name.isdigit() else name, trace.values.tobytes()), trace)
    first, *others = kept.values()
    return [first, *(trace for trace in others if not _is_view(trace, first))]


def _is_view(trace: Trace, first: Trace) -> bool:
    """Whether a trace is the first in another form, inverted, or turned from a reflection into an impedance."""
    a, b = first.values, trace.values
    rows = np.isfinite(a * b)
    a, b = a[rows], b[rows]
    if len(a) < 3 or abs(a - a[0]).max() < _CLEAR_CHANGE * abs(a).max():
        return False
    ratios = [a * b, *(z * (1 - sign * s) / (1 + sign * s) for z, s in ((a, b), (b, a)) for sign in (1, -1))]
    steady = [np.median(np.nan_to_num(ratio.real)) for ratio in ratios]
    if trace.first.meaning.part != first.first.meaning.part:
        ratios, steady = [*ratios, a / b], [*steady, 1]
    return any(np.mean(abs(r / level - 1) < _SAME_VIEW) > _MOST_ROWS for r, level in zip(ratios, steady, strict=True))
