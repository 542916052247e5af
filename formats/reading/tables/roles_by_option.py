"""Columns whose roles the `columns` option gives."""

from collections.abc import Sequence

from loewner.core.errors import Notice
from loewner.core.wording import count
from loewner.formats.reading.tables.columns import MEANINGS, Column, ambiguity
from loewner.formats.reading.tables.traces import Reading, Trace

_PARTNER = {"re": "im", "im": "re", "mag": "phase", "phase": "mag"}


def by_roles(columns: Sequence[Column], option: str) -> Reading:
    """Each frequency column with its traces, as a list of roles has them."""
    roles = [role.strip().lower().replace("rad/s", "rad_s") or "skip" for role in option.split(",", 1000)]
    if unknown := [role for role in roles if role not in MEANINGS]:
        raise ambiguity(columns, f"{unknown[0][:30]!r} is not a role.")
    if "mHz" in option:
        raise ambiguity(columns, "Write mhz for megahertz, or millihz for millihertz.")
    if any(role != "skip" for role in roles[len(columns) :]):
        raise ambiguity(columns, f"The option has {len(roles)} roles for {count(len(columns), 'column')}.")
    notices, frequencies, traces = [], [], []
    waiting: list[Column] = []
    if len(roles) < len(columns):
        message = f"The columns option names {len(roles)} of {len(columns)} columns. The rest were not read."
        notices.append(Notice("columns_skipped", message))
    for column, role in zip(columns, roles, strict=False):
        if role == "skip":
            continue
        told, unit = MEANINGS[role], column.meaning.unit
        if column.numbers.unit and told.unit and role != "mag" and column.kind != told.unit.kind:
            raise ambiguity(columns, f"The cells of {column.name} carry a unit that is not {role}.")
        # A role says nothing of kΩ or mV, so that much of the heading still holds.
        keep = role in ("re", "im", "-im", "mag") and unit and unit.kind in ("ohm", "siemens", "volt")
        if unit and unit.doubt == "scale" and told.part != "frequency":
            notices.append(Notice("unknown_unit", f"The numbers of {column.name} were not scaled."))
        column.mean(part=told.part, negated=told.negated, unit=unit if keep else told.unit)
        if told.part == "frequency":
            frequencies.append(column)
        elif partner := next((c for c in waiting if c.meaning.part == _PARTNER[told.part]), None):
            waiting.remove(partner)
            traces.append(Trace(*((partner, column) if told.part in ("im", "phase") else (column, partner))))
        else:
            waiting.append(column)
    if waiting or not traces or not frequencies:
        cause = "The roles need a frequency, and pairs: re with im, or mag or db with deg or rad."
        raise ambiguity(columns, cause)
    sections: dict[Column, list[Trace]] = {}
    for trace in traces:
        before = [column for column in frequencies if column.number < trace.first.number]
        sections.setdefault(before[-1] if before else frequencies[0], []).append(trace)
    return Reading(list(sections.items()), notices)
