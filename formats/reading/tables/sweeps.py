"""From the tables of a file to one sweep: which tables hold a response, and how they go together."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from loewner.core.arrays import Index, Real
from loewner.core.errors import Notice
from loewner.core.systems.quantity import Quantity
from loewner.core.wording import listing
from loewner.formats.reading import limits
from loewner.formats.reading.choosing import one_of
from loewner.formats.reading.sweep import ReadOptions, Sweep, skipped, unreadable
from loewner.formats.reading.tables.cells import is_number
from loewner.formats.reading.tables.columns import Column, columns_of
from loewner.formats.reading.tables.headings import meaning_of
from loewner.formats.reading.tables.layout import (
    HEADING_LINES,
    PREAMBLE_LINES,
    Line,
    Table,
    find_tables,
    is_comment,
    is_heading,
    is_step,
    tables_in,
    text_tables,
)
from loewner.formats.reading.tables.roles_by_heading import by_headings
from loewner.formats.reading.tables.roles_by_numbers import by_convention
from loewner.formats.reading.tables.roles_by_option import by_roles
from loewner.formats.reading.tables.split_traces import joined
from loewner.formats.reading.tables.suggestions import ambiguity, suggestions
from loewner.formats.reading.tables.traces import Reading, Trace, same
from loewner.formats.reading.tables.units import unit_of
from loewner.formats.reading.text import ROWS_COMPARED, cut_short

_NEIGHBOURS = 4  # rows on each side of a break that show which way the frequency runs
_RATIO = re.compile(r"\((?:x|v/v|ratio)\)", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"(?:freq|unit)\D{0,20}?\b([kmg]hz|rad/s)", re.IGNORECASE)
_DECLARED = re.compile(r"\W*(?:number of|no\.? of|data|total) (?:data )?points\W+(\d{1,9})\W*", re.IGNORECASE)


@dataclass(frozen=True)
class _Part:
    """Rows that are one sweep."""

    sweep: Sweep
    lines: Index
    headings: tuple[str, ...]


def read_text_table(data: bytes, name: str, options: ReadOptions) -> Sweep:
    return read_tables(text_tables(data), name, options)


def read_sheets(sheets: dict[str, list[tuple[int, list[str]]]], name: str, options: ReadOptions) -> Sweep | None:
    """From the numbered rows of cells on each sheet. None if they hold no table of numbers."""
    tables = []
    for title, rows in sheets.items():
        if all(sum(map(bool, cells)) == 1 for _, cells in rows):  # text pasted into one column
            found = tables_in([(number, "".join(cells)) for number, cells in rows])
        else:
            found = find_tables(((number, "\t".join(cells), cells) for number, cells in rows), "\t")
        tables += [replace(table, sheet=title) for table in found]
        limits.check(len(tables), limits.MAX_TABLES, "tables")
    return read_tables(tables, name, options) if tables else None


def read_tables(tables: list[Table], name: str, options: ReadOptions) -> Sweep:
    if not tables:
        raise unreadable(
            "No table of numbers was found. Export a row for each frequency: the frequency, then real and "
            "imaginary parts or magnitude and phase."
        )
    readings, read, notices = _readings(tables, name, options)
    parts: list[_Part] = []
    for index, reading in readings.items():
        notices += reading.notices
        parts += _parts(tables[index], reading, options.quantity, notices)
        limits.check(len(parts), limits.MAX_TABLES, "sweeps")
    if not parts:
        example = " ".join(tables[min(readings)].rows[0])[:80]
        raise unreadable(
            f"Every row lacks a plain number for the frequency or a trace, as in {example!r}. Export it again."
        )
    notices += _left_out(tables, read)
    sweeps = _join_pages(parts, notices)
    if len(read) > len(readings):  # two sheets that hold one response are not named after the first
        sweeps = [replace(sweep, title="") for sweep in sweeps]
    # An analyser with two traces on its screen may save the same raw data with each.
    distinct = {(one.title, one.labels, one.hz.tobytes(), one.values.tobytes()) for one in sweeps}
    if len(distinct) == 1 < len(sweeps) and options.table is None:
        sweeps = sweeps[:1]
        notices.append(Notice("tables_skipped", "The tables are all the same, so only the first was read."))
    return one_of(sweeps, options.table).noting(*notices)


def _readings(
    tables: list[Table], name: str, options: ReadOptions
) -> tuple[dict[int, Reading], set[int], list[Notice]]:
    """The responses by the index of their table, and all the tables that went into them."""
    found: dict[int, list[Column]] = {}
    said: dict[int, list[Notice]] = {}
    largest = max(range(len(tables)), key=lambda k: (len(tables[k].rows[0]) > 2, len(tables[k].rows)))
    headed = [k for k, table in enumerate(tables) if any(map(is_heading, table.above[-HEADING_LINES:]))]
    for k, table in enumerate(tables):
        if k in headed or len(table.rows) > 2 or k == largest:
            found[k], said[k] = columns_of(table, options.decimal)
    halves, whole = joined(tables, found)
    if halves:
        found = {k: whole if k == halves[0] else columns for k, columns in found.items() if k not in halves[1:]}
    swept = [k for k in found if any(column.meaning.part == "frequency" for column in found[k])]
    main = max(swept or headed or [largest], key=lambda k: len(tables[k].rows))
    columns = found[main]
    alike = [k for k in found if [c.heading for c in found[k]] == [c.heading for c in columns]]
    if options.columns:
        fitting = [k for k in swept or found if len(found[k]) == options.columns.count(",") + 1]
        readings = {k: by_roles(found[k], options.columns) for k in (alike if main in fitting else fitting or alike)}
    else:
        readings = {k: reading for k in found if (reading := by_headings(found[k], options.quantity))}
        if not readings and headed and not any(column.heading for column in columns):
            cause = "The headings do not line up with the columns: one may be empty, or the comma also a decimal mark."
            raise ambiguity(columns, cause, [])
        readings = readings or {k: by_convention(found[k], name) for k in alike}
        for k, reading in readings.items():
            _check_preamble(tables[k], reading.sections[0][0], found[k])
    read = {*readings, *(halves if set(halves) & set(readings) else ())}
    return readings, read, [notice for k in sorted(read) for notice in said[k]]


def _check_preamble(table: Table, hz: Column, columns: list[Column]) -> None:
    """A frequency with no unit is not in Hz if a line above gives it another."""
    if not meaning_of(hz.heading).unit and not hz.numbers.unit:
        for line in table.above[-PREAMBLE_LINES:]:
            if match := _OTHER_UNIT.search(line.text[:200]):
                cause = f"The frequency has no unit, but line {line.number} names one."
                raise ambiguity(columns, cause, suggestions(columns, unit_of(match[1])))


def _parts(table: Table, reading: Reading, quantity: str | None, notices: list[Notice]) -> Iterator[_Part]:
    """The table's usable rows, cut where a line between them starts another sweep."""
    lines = np.array(table.lines)
    among = sorted(table.among, key=lambda line: line.number)
    steps = [line for line in table.above[-1:] + among if is_step(line) and not is_heading(line)]
    # Some programs write the number of rows above them.
    stray = {line.number for line in among if not is_comment(line.text) and line.text.strip() != str(len(lines))}
    stray -= {step.number for step in steps}
    sections = reading.sections
    if all(same(sections[0][0].hz, column.hz, 1e-9) for column, _ in sections):
        sections = [(sections[0][0], [trace for _, traces in sections for trace in traces])]
    for column, traces in sections:
        limits.check_shape(len(lines), len(traces), 1)
        hz, values = column.hz, np.column_stack([trace.values for trace in traces])
        used = [column, *(c for trace in traces for c in trace.columns)]
        keep = np.isfinite(hz) & np.isfinite(values).all(axis=1)
        lost = [k for k in np.flatnonzero(~keep).tolist() if len(sections) == 1 or any(c.cells[k] for c in used)]
        notices += skipped(
            lines[lost].tolist(),
            "with a cell that is empty, not a number or not finite",
            "column" if table.across else "line",
        )
        idle = keep & (hz == 0) & np.all([c.values == 0 for c in used], axis=0)
        # One such row may be the true response of a high-pass at 0 Hz.
        if idle.sum() > 1:
            notices += skipped(lines[idle].tolist(), "of zeros, where no frequency was applied")
            keep &= ~idle
        last = max(used, key=lambda c: c.number)
        if table.ends_abruptly and keep[-1] and last.cells[-1] == table.rows[-1][-1]:
            drop, said = cut_short(last.cells[-ROWS_COMPARED:], int(lines[-1]))
            keep[-1] = not drop
            notices += said
        if not keep.any():
            continue
        labels = tuple(trace.label for trace in traces)
        headings = tuple(c.heading for c in used)
        named = meaning_of(column.heading).part == "frequency" or column.numbers.unit is not None
        whole = Sweep(hz[keep], values[keep, :, None], _quantity(traces, quantity), "table", labels, hz_named=named)
        kept = lines[keep]
        starts = _starts(whole.hz, kept, among, [line.number for line in steps])
        limits.check(len(starts), limits.MAX_TABLES, "sweeps")
        for start, end in pairwise([*starts, len(kept)]):
            step = [line.text for line in steps if line.number < kept[start]][-1:]
            title = re.sub(r"(?i)^\W*(step information:)?", "", " ".join("".join(step)[:100].split()))
            sweep = replace(whole.take(slice(start, end)), title=title or table.sheet)
            yield _Part(sweep, kept[start:end], headings)
    notices += skipped(sorted(stray), "of text or with too few or too many cells")
    for line in table.above[-PREAMBLE_LINES:]:
        if (match := _DECLARED.fullmatch(line.text[:100])) and int(match[1]) > len(lines):
            message = f"Line {line.number} declares {match[1]} points, but the table has {len(lines):,}."
            notices.append(Notice("count_mismatch", message))


def _quantity(traces: list[Trace], asked: str | None) -> Quantity:
    named = next(filter(None, (trace.quantity for trace in traces)), "")
    # With no headings, the quantity was only a guess.
    if asked and not (named and traces[0].first.heading):
        return Quantity(asked)
    is_ratio = traces[0].first.kind == "db" or bool(_RATIO.search(traces[0].first.heading))
    return Quantity(named or ("gain" if is_ratio else "response"))


def _direction(hz: Real) -> float:
    return float(np.sign(np.sign(np.diff(hz)).sum()))


def _starts(hz: Real, lines: Index, breaks: list[Line], steps: list[int]) -> list[int]:
    """The rows that start a sweep: after a step's title, or after any line where the frequency does not carry on."""
    starts = set(np.searchsorted(lines, steps).tolist())
    # What follows a title may be another block that only happens to be as wide, so more of its rows are checked.
    titles = [line.number for line in breaks if not is_comment(line.text) and not is_number(line.cells[0])]
    ahead = dict.fromkeys(np.searchsorted(lines, [line.number for line in breaks]).tolist(), 1)
    ahead |= dict.fromkeys(np.searchsorted(lines, titles).tolist(), _NEIGHBOURS)
    overall = _direction(hz)
    for row, rows in ahead.items():
        onward = _direction(hz[max(row - _NEIGHBOURS, 0) : row]) or overall
        if (np.diff(hz[max(row - 1, 0) : row + rows]) * onward < 0).any():
            starts.add(row)
    return [0, *sorted(row for row in starts if 0 < row < len(hz))]


def _join_pages(parts: list[_Part], notices: list[Notice]) -> list[Sweep]:
    """Join tables where the headings come again and the frequency carries on, as after a page break."""
    groups = [[parts[0].sweep]]
    for last, part in pairwise(parts):
        steps = np.diff(np.r_[last.sweep.hz[-_NEIGHBOURS:], part.sweep.hz[:_NEIGHBOURS]])
        carries_on = part.sweep.hz[0] != last.sweep.hz[-1] and ((steps >= 0).all() or (steps <= 0).all())
        same_table = (last.headings, last.sweep.title) == (part.headings, part.sweep.title)
        if same_table and carries_on and part.lines[0] > last.lines[-1]:
            groups[-1].append(part.sweep)
            notices.append(Notice("tables_joined", "Tables that carry on from one another were joined."))
        else:
            groups.append([part.sweep])
    return [
        replace(group[0], hz=np.concatenate([s.hz for s in group]), values=np.concatenate([s.values for s in group]))
        for group in groups
    ]


def _left_out(tables: list[Table], read: set[int]) -> list[Notice]:
    """Notices for numbers outside the tables that were read, other than the settings in a preamble."""
    others, rows = [], []
    for k, table in enumerate(tables):
        if k in read:
            continue
        touches = (k - 1 in read and not table.above) or (k + 1 in read and not tables[k + 1].above)
        if touches and len(table.rows) < 3:
            rows += table.lines
        elif len(table.rows) > 2 or k > min(read) or any(map(is_heading, table.above[-2:])):
            others.append(table.place)
    message = f"Other rows of numbers were not recognised as a frequency response: {listing(others)}."
    return skipped(rows, "with too few or too many cells") + [Notice("tables_skipped", message)] * bool(others)
