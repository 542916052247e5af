"""A response whose two parts stand in two tables, as analysers with two traces on the screen save it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from loewner.formats.reading.sweep import SAME_HZ
from loewner.formats.reading.tables.causality import is_sweep
from loewner.formats.reading.tables.columns import Column
from loewner.formats.reading.tables.headings import meaning_of
from loewner.formats.reading.tables.layout import PREAMBLE_LINES, Table
from loewner.formats.reading.tables.lcr import element_of
from loewner.formats.reading.tables.traces import same

_BOTH_TRACES = re.compile(r"(?i)\W*measure parameter:(.{1,80})")
_CAPTION_LINES = 20  # of settings between a trace's format and its numbers


def joined(tables: Sequence[Table], found: dict[int, list[Column]]) -> tuple[list[int], list[Column]]:
    """The tables that each hold one real trace at the same frequencies, and their columns side by side."""
    halves = {k: half for k, columns in found.items() if (half := _half(columns))}
    if len(halves) < 2:
        return [], []
    first = min(halves)
    columns = [halves[first][0]]
    halves = {k: half for k, half in halves.items() if same(half[0].hz, columns[0].hz, SAME_HZ)}
    names = _both_names(tables[first]) if len(halves) == 2 else []
    for place, (k, (_, trace, padded)) in enumerate(halves.items()):
        # Beside an imaginary part of zeros, "Real" only means the number on the screen.
        heading = trace.heading if not padded and (trace.meaning.part or element_of(trace.heading)) else ""
        heading = heading or (names[place] if names else _caption(tables[k])) or f"Trace {place + 1}"
        columns.append(replace(trace, number=len(columns) + 1, heading=heading, meaning=meaning_of(heading)))
    return (list(halves), columns) if len(halves) > 1 else ([], [])


def _half(columns: list[Column]) -> tuple[Column, Column, bool] | None:
    """The frequency and the only trace, and whether a column of zeros follows it. Memory traces may come after."""
    hz, *rest = columns
    if not rest or not (hz.meaning.part == "frequency" or (len(rest) == 1 and not hz.heading and is_sweep(hz.values))):
        return None
    padded = len(rest) % 2 == 0 and not any(np.nan_to_num(column.values).any() for column in rest[1::2])
    return (hz, rest[0], padded) if padded or len(rest) == 1 else None


def _both_names(table: Table) -> list[str]:
    """From an impedance analyser's line such as "MEASURE PARAMETER: IMPEDANCE MAG PHASE (DEG)" or "…: Cs-Rs"."""
    for line in table.above[-PREAMBLE_LINES:]:
        if match := _BOTH_TRACES.match(line.text):
            text = match[1].strip('" ').lower()
            subject = "Admittance {} (S)" if "admit" in text else "Impedance {} (Ohm)"
            if "phase" in text:
                named = re.search(r"imped|admit", text)
                return [subject.format("magnitude"), f"Phase ({'rad' if 'rad' in text else 'deg'})"] if named else []
            if "real" in text and "imag" in text:
                return [subject.format("real"), subject.format("imaginary")]
            symbols = re.findall(r"\b(?:[clr][sp]|[dqrxgb])\b", text)
            return [symbol.title() for symbol in symbols] if len(symbols) == 2 else []
    return []


def _caption(table: Table) -> str:
    """From the table's sheet or a line above it, such as "FORMAT TYPE: LOG MAG"."""
    for text in [*(line.text for line in reversed(table.above[-_CAPTION_LINES:]) if len(line.cells) < 3), table.sheet]:
        caption = re.sub(r"(?i)log ?mag\w*|mlog", "Magnitude (dB)", text[:100].rpartition(":")[2].strip('"#!%* \t,;'))
        if meaning_of(caption).part in ("re", "im", "mag", "phase"):
            return caption
    return ""
