"""Columns whose roles the `columns` option gives."""

from collections.abc import Sequence
from dataclasses import replace

from loewner.core.errors import Notice
from loewner.core.wording import count
from loewner.formats.reading.tables import lcr
from loewner.formats.reading.tables.columns import MEANINGS, Column
from loewner.formats.reading.tables.suggestions import ambiguity
from loewner.formats.reading.tables.traces import Reading, Trace

_SECONDS = {"re": ("im",), "mag": ("phase",), **lcr.LOSSES}  # the parts that may follow each first part of a pair


def by_roles(columns: Sequence[Column], option: str) -> Reading:
    roles = [role.strip().lower().replace("rad/s", "rad_s") or "skip" for role in option.split(",", 1000)]
    if unknown := [role for role in roles if role not in MEANINGS]:
        raise ambiguity(columns, f"{unknown[0][:30]!r} is not a role.")
    if "mHz" in option:
        raise ambiguity(columns, "'mHz' could be meant as mhz, which is megahertz, or as millihz.")
    if any(role != "skip" for role in roles[len(columns) :]):
        raise ambiguity(columns, f"`columns` has {len(roles)} roles for {count(len(columns), 'column')}.")
    notices = []
    if len(roles) < len(columns):
        message = f"`columns` names {len(roles)} of {len(columns)} columns. The rest were not read."
        notices.append(Notice("columns_skipped", message))
    told = [
        _told(column, role, columns, notices) for column, role in zip(columns, roles, strict=False) if role != "skip"
    ]
    frequencies = [column for column in told if column.meaning.part == "frequency"]
    inputs = [column for column in told if column.meaning.part == "ref"]
    pairs, waiting = _pairs([column for column in told if column not in frequencies + inputs])
    sized = any(first.meaning.part == "mag" for first, _ in pairs)
    if waiting or not pairs or not frequencies or len(inputs) > sized:
        raise ambiguity(columns, "The roles need a frequency, and pairs such as re with im, or db with deg.")
    sections: dict[Column, list[Trace]] = {}
    for first, second in pairs:
        hz = next((column for column in reversed(frequencies) if column.number < first.number), frequencies[0])
        third = {"re": None, "mag": inputs[0] if inputs else None}.get(first.meaning.part, hz)
        sections.setdefault(hz, []).append(Trace(first, second, third=third))
    return Reading(list(sections.items()), notices)


def _told(original: Column, role: str, columns: Sequence[Column], notices: list[Notice]) -> Column:
    """The column in its role. A role says nothing of kΩ, nF or logarithms, so that much of the heading still holds."""
    column, told = replace(original), MEANINGS[role]
    headed = (lcr.element_of(column.heading) if told.part in lcr.PARTS else None) or column.meaning
    unit = headed.unit
    if original.numbers.unit and told.unit and role != "mag" and original.kind != told.unit.kind:
        raise ambiguity(columns, f"The cells of {column.name} carry a unit that is not {role}.")
    if unit and unit.doubt == "scale" and told.part != "frequency":
        notices.append(Notice("unknown_unit", f"The numbers of {column.name} were not scaled."))
    linear = told.unit is None or told.unit.kind == "ratio"
    keep = linear and unit and (unit.kind in ("ohm", "siemens", "volt") or told.part in (*lcr.PARTS, "ref"))
    log_base = told.log_base or headed.log_base * (role == "mag" or told.part == "frequency")
    if log_base and not told.log_base:
        notices.append(Notice("assumed_unit", f"{column.name} was read as a logarithm, as its heading says."))
    column.mean(part=told.part, negated=told.negated, unit=unit if keep else told.unit, log_base=log_base)
    if role == "mag" and (column.values < 0).any():
        raise ambiguity(columns, f"{column.name} has negative numbers, so it is not a linear magnitude.")
    return column


def _pairs(columns: Sequence[Column]) -> tuple[list[tuple[Column, Column]], list[Column]]:
    """The pairs, and the columns that are left over."""
    pairs: list[tuple[Column, Column]] = []
    waiting: list[Column] = []
    for column in columns:
        ways = [pair for other in waiting for pair in ((other, column), (column, other))]
        if pair := next(((a, b) for a, b in ways if b.meaning.part in _SECONDS.get(a.meaning.part, ())), None):
            pairs.append(pair)
            waiting = [other for other in waiting if other not in pair]
        else:
            waiting.append(column)
    return pairs, waiting
