"""From the tables of a file to one sweep: which tables hold a response, and how they go together."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from loewner.core.arrays import Complex, Index, Real
from loewner.core.errors import InputError, Notice
from loewner.core.limits import MAX_PORTS
from loewner.core.wording import count, listing
from loewner.formats.reading import limits
from loewner.formats.reading.sweep import SAME_HZ, ReadOptions, Sweep, pick, skipped, unreadable
from loewner.formats.reading.tables.columns import Column, ambiguity, columns_of
from loewner.formats.reading.tables.headings import meaning_of
from loewner.formats.reading.tables.layout import (
    HEADING_LINES,
    PREAMBLE_LINES,
    Table,
    is_comment,
    is_heading,
    is_step,
    text_tables,
)
from loewner.formats.reading.tables.roles_by_heading import by_headings
from loewner.formats.reading.tables.roles_by_numbers import by_convention
from loewner.formats.reading.tables.roles_by_option import by_roles
from loewner.formats.reading.tables.traces import Reading, Trace, hz_of, same
from loewner.formats.reading.text import ROWS_COMPARED, cut_short

_RATIO = re.compile(r"\((?:x|v/v|ratio)\)", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"(?:freq|unit)\D{0,20}?\b(?:[kmg]hz|rad/s)", re.IGNORECASE)
_DECLARED = re.compile(r"\W*(?:number of|no\.? of|data|total) (?:data )?points\W+(\d{1,9})\W*", re.IGNORECASE)


@dataclass(frozen=True)
class _Part:
    """Rows that are one sweep."""

    hz: Real
    values: Complex  # (samples, traces)
    lines: Index
    labels: tuple[str, ...]
    quantity: str
    title: str  # its step or sheet
    headings: tuple[str, ...]

    def take(self, rows: slice) -> "_Part":
        return replace(self, hz=self.hz[rows], values=self.values[rows], lines=self.lines[rows])

    def __str__(self) -> str:
        where = f"{count(len(self.hz), 'row')} from line {self.lines[0]}"
        return ", ".join(filter(None, [self.title, *self.labels[:1], where]))


def read_text_table(data: bytes, name: str, options: ReadOptions) -> Sweep:
    return read_tables(text_tables(data), name, options)


def read_tables(tables: list[Table], name: str, options: ReadOptions) -> Sweep:
    if not tables:
        raise unreadable(
            "No table of numbers was found. The file should be Touchstone, UFF, xlsx, or text with a row for "
            "each frequency: the frequency, then real and imaginary parts or magnitude and phase."
        )
    readings, notices = _readings(tables, name, options)
    parts: list[_Part] = []
    for index, reading in readings.items():
        notices += reading.notices
        parts += _parts(tables[index], reading, options.quantity, notices)
        limits.check(len(parts), limits.MAX_TABLES, "sweeps")
    if not parts:
        raise unreadable("No row has a number for the frequency and for both parts of every trace.")
    notices += _left_out(tables, set(readings))
    parts = _join_pages(parts, notices)
    passes = [one for part in parts for one in _passes(part)]
    if options.table is not None:
        parts = [passes[pick(options.table, len(passes), "sweep")]]
    elif len(passes) > len(parts):
        message = (
            f"The frequency runs through its range {len(passes)} times. Passes with nothing between them are "
            "kept as repeated samples. To read one alone, give its number, as in table=1."
        )
        notices.append(Notice("several_sweeps", message))
    return _side_by_side(parts, passes).noting(*notices)


def _readings(tables: list[Table], name: str, options: ReadOptions) -> tuple[dict[int, Reading], list[Notice]]:
    """The tables that hold a response, by their index."""
    found: dict[int, tuple[list[Column], list[Notice]]] = {}
    largest = max(range(len(tables)), key=lambda k: (len(tables[k].rows[0]) > 2, len(tables[k].rows)))
    headed = [k for k, table in enumerate(tables) if any(map(is_heading, table.above[-HEADING_LINES:]))]
    for k, table in enumerate(tables):
        if k in headed or len(table.rows) > 2 or k == largest:
            found[k] = columns_of(table, options.decimal)
    swept = [k for k in found if any(column.meaning.part == "frequency" for column in found[k][0])]
    main = max(swept or headed or [largest], key=lambda k: len(tables[k].rows))
    columns = found[main][0]
    alike = [k for k in found if [c.heading for c in found[k][0]] == [c.heading for c in columns]]
    if options.columns:
        fitting = [k for k in swept or found if len(found[k][0]) == options.columns.count(",") + 1]
        readings = {k: by_roles(found[k][0], options.columns) for k in (alike if main in fitting else fitting or alike)}
    else:
        readings = {k: reading for k in found if (reading := by_headings(found[k][0], options.quantity))}
        if not readings and headed and not any(column.heading for column in columns):
            cause = (
                "The headings do not line up with the columns. A column may be empty, or commas may be "
                "both separator and decimal mark."
            )
            raise ambiguity(columns, cause)
        readings = readings or {k: by_convention(found[k][0], name) for k in alike}
        for k, reading in readings.items():
            _check_preamble(tables[k], reading.sections[0][0], found[k][0])
    return readings, [notice for k in readings for notice in found[k][1]]


def _check_preamble(table: Table, hz: Column, columns: list[Column]) -> None:
    """A frequency with no unit is not in Hz if a line above gives it another."""
    if not meaning_of(hz.heading).unit and not hz.numbers.unit:
        for line in table.above[-PREAMBLE_LINES:]:
            if _OTHER_UNIT.search(line.text[:200]):
                raise ambiguity(columns, f"The frequency has no unit, but line {line.number} names one.")


def _parts(table: Table, reading: Reading, quantity: str | None, notices: list[Notice]) -> Iterator[_Part]:
    """The table's usable rows, cut where a line between them starts another sweep."""
    lines = np.array(table.lines)
    among = sorted(table.among, key=lambda line: line.number)
    steps = [line for line in table.above[-1:] + among if is_step(line) and not is_heading(line)]
    stray = {line.number for line in among if not is_comment(line.text)} - {s.number for s in steps}
    sections = reading.sections
    if all(same(hz_of(sections[0][0]), hz_of(column), 1e-9) for column, _ in sections):
        sections = [(sections[0][0], [trace for _, traces in sections for trace in traces])]
    for column, traces in sections:
        limits.check_shape(len(lines), len(traces), 1)
        hz, values = hz_of(column), np.column_stack([trace.values for trace in traces])
        used = [column, *(c for trace in traces for c in (trace.first, trace.second))]
        keep = np.isfinite(hz) & np.isfinite(values).all(axis=1)
        lost = [k for k in np.flatnonzero(~keep).tolist() if len(sections) == 1 or any(c.cells[k] for c in used)]
        notices += skipped(lines[lost].tolist(), "with a cell that is empty, not a number or not finite")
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
        whole = _Part(hz[keep], values[keep], lines[keep], labels, _quantity(traces, quantity), "", headings)
        starts = _starts(whole, [line.number for line in among], [line.number for line in steps])
        limits.check(len(starts), limits.MAX_TABLES, "sweeps")
        for start, end in pairwise([*starts, len(whole.hz)]):
            step = [line.text for line in steps if line.number < whole.lines[start]][-1:]
            title = re.sub(r"(?i)^\W*(step information:)?", "", " ".join("".join(step)[:100].split()))
            yield replace(whole.take(slice(start, end)), title=title or table.sheet)
    notices += skipped(sorted(stray), "of text or with too few or too many cells")
    for line in table.above[-PREAMBLE_LINES:]:
        if (match := _DECLARED.fullmatch(line.text[:100])) and int(match[1]) > len(lines):
            message = f"Line {line.number} declares {match[1]} points, but the table has {len(lines):,}."
            notices.append(Notice("count_mismatch", message))


def _quantity(traces: list[Trace], asked: str | None) -> str:
    named = next(filter(None, (trace.quantity for trace in traces)), "")
    # With no headings, the quantity was only a guess.
    if asked and not (named and traces[0].first.heading):
        return asked
    is_ratio = traces[0].first.kind == "db" or bool(_RATIO.search(traces[0].first.heading))
    return named or ("gain" if is_ratio else "response")


def _direction(hz: Real) -> float:
    return float(np.sign(np.sign(np.diff(hz)).sum()))


def _starts(part: _Part, breaks: list[int], steps: list[int]) -> list[int]:
    """The rows that start a sweep: after a step's title, or after any line where the frequency turns back."""
    turns = np.flatnonzero(np.diff(part.hz) * _direction(part.hz) < 0) + 1
    rows = np.union1d(np.intersect1d(np.searchsorted(part.lines, breaks), turns), np.searchsorted(part.lines, steps))
    return [0, *(int(row) for row in rows if 0 < row < len(part.hz))]


def _passes(part: _Part) -> list[_Part]:
    """A part cut where its frequency starts again, unless the rows are merely out of order."""
    starts = [0, *(np.flatnonzero(np.diff(part.hz) * _direction(part.hz) < 0) + 1), len(part.hz)]
    if len(starts) > limits.MAX_TABLES or min(np.diff(starts)) < 3:
        return [part]
    return [part.take(slice(start, end)) for start, end in pairwise(starts)]


def _join_pages(parts: list[_Part], notices: list[Notice]) -> list[_Part]:
    """Join tables where the headings come again and the frequency carries on, as after a page break."""
    groups = [[parts[0]]]
    for last, part in pairwise(parts):
        onward = np.sign(part.hz[0] - last.hz[-1])
        carries_on = onward and {_direction(last.hz), _direction(part.hz)} <= {onward, 0}
        same_table = (last.headings, last.title) == (part.headings, part.title)
        if same_table and carries_on and part.lines[0] > last.lines[-1]:
            groups[-1].append(part)
            notices.append(Notice("tables_joined", "Tables that carry on from one another were joined."))
        else:
            groups.append([part])
    return [
        replace(
            group[0],
            hz=np.concatenate([part.hz for part in group]),
            values=np.concatenate([part.values for part in group]),
            lines=np.concatenate([part.lines for part in group]),
        )
        for group in groups
    ]


def _side_by_side(parts: list[_Part], choices: list[_Part]) -> Sweep:
    """Sweeps at the same frequencies become the outputs of one."""
    first = parts[0]
    orders = [np.argsort(part.hz, kind="stable") for part in parts]
    hz = first.hz[orders[0]]
    found = [f"{k}: {part}" for k, part in enumerate(choices, 1)]
    for part, order in zip(parts, orders, strict=True):
        if part.quantity != first.quantity or not same(hz, part.hz[order], SAME_HZ):
            message = (
                f"The file has {len(choices)} sweeps that differ in their frequencies or quantity. Pick one "
                f"by its number, as in table=1. They are {'; '.join(found[:12])}{'; …' * (len(found) > 12)}."
            )
            raise InputError("several_tables", message, "table", {"tables": found})
    labels = [" ".join(filter(None, [p.title * (len(parts) > 1), label])) for p in parts for label in p.labels]
    limits.check(len(labels), MAX_PORTS, "traces", "Pick one sweep with table=1, or traces with columns.")
    if len(labels) > 1 and (len(set(labels)) < len(labels) or not all(labels)):
        labels = [f"{label or 'trace'} {k}" for k, label in enumerate(labels, 1)]
    values = np.hstack([part.values[order] for part, order in zip(parts, orders, strict=True)])
    sweep = Sweep(hz, values[:, :, None], first.quantity, "table", tuple(labels) if any(labels) else None)
    if len(parts) == 1:
        return sweep
    message = (
        f"The file's {len(parts)} sweeps share their frequencies, and were read as separate outputs. To read "
        "one alone, give its number, as in table=1."
    )
    return sweep.noting(Notice("several_sweeps", message))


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
