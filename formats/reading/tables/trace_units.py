"""Settling the units and signs that a trace's headings leave out."""

import re
from collections.abc import Sequence

import numpy as np

from loewner.core.arrays import TWO_PI
from loewner.core.errors import Notice
from loewner.core.wording import listing
from loewner.formats.reading.tables import lcr
from loewner.formats.reading.tables.causality import LARGEST_RADIANS
from loewner.formats.reading.tables.columns import Column
from loewner.formats.reading.tables.headings import is_loss
from loewner.formats.reading.tables.suggestions import ambiguity
from loewner.formats.reading.tables.traces import Trace, linear, turn
from loewner.formats.reading.tables.units import Unit
from loewner.formats.reading.unit_labels import measure_of

_LARGEST_PLAIN_GAIN = 2  # a positive gain beyond this is as likely in dB
_OUTVOTED = 4  # rows against to one for: noise flips the sign of small parts
_SAME_MAGNITUDE = 0.1  # far beyond rounding, and below any mistake of unit


def settle(trace: Trace, columns: Sequence[Column]) -> list[Notice]:
    """Fill in the units of a trace, and check it against its other form."""
    first, second = trace.first, trace.second
    notices = [notice for column in (first, second) for notice in unit_doubts(column, columns)]
    if first.meaning.part == "re":
        if "db" in (first.kind, second.kind):
            raise ambiguity(columns, f"{first.name} is a real part, which cannot be in dB.")
        scales = [c.meaning.unit.scale if c.meaning.unit else None for c in (first, second)]
        if None in scales and set(scales) - {None, 1.0}:
            raise ambiguity(columns, f"Only one of {first.name} and {second.name} has a unit.")
        return notices + _cross_check(trace, columns)
    if first.meaning.part in lcr.LOSSES:
        message = f"The impedance was worked out from {first.name} and {second.name}"
        unit = (
            ""
            if first.kind
            else f", of which the first was read in {'farads' if first.meaning.part[0] == 'c' else 'henries'}"
        )
        return [*notices, Notice("assumed_unit" if unit else "converted_unit", f"{message}{unit}.")]
    if is_loss(first.meaning) and np.nanmedian(first.values) > 0:
        first.mean(negated=False)
        message = f"{first.name} is mostly negative, so it was read as a gain in dB and not as a loss."
        notices.append(Notice("assumed_sign", message))
    if not second.kind:
        notices += _phase_unit(second, columns)
    elif second.kind not in ("deg", "rad"):
        raise ambiguity(columns, f"The unit of {second.name} is not that of a phase.")
    if trace.third:
        return [*notices, Notice("assumed_columns", f"The gain was taken as {first.name} over {trace.third.name}.")]
    if not first.kind and not first.meaning.log_base:
        notices += _magnitude_unit(first, trace.quantity, columns)
    elif first.kind != "db" and (first.values < 0).any():
        raise ambiguity(columns, f"{first.name} has negative numbers, so it is not a linear magnitude.")
    if re.search(r"(?i)db ?(m|v|u|fs|spl)\b|\bspl\b", first.heading):
        message = f"{first.name} is a level. The values are relative to its 0 dB, not to the stimulus."
        notices.append(Notice("assumed_quantity", message))
    if first.kind == "volt":
        message = f"{first.name} is a voltage. It was not divided by the stimulus."
        notices.append(Notice("assumed_quantity", message))
    return notices


def unit_doubts(column: Column, columns: Sequence[Column]) -> list[Notice]:
    unit, other = column.meaning.unit, column.meaning.other_unit
    if (unit and unit.doubt == "scale") or (other and column.meaning.part in ("frequency", "phase")):
        raise ambiguity(columns, f"The unit or scale of {column.name} is not clear.")
    if unit and unit.doubt == "case":
        prefix = "mega" if unit.scale > 1 else "milli"
        return [Notice("assumed_unit", f"The prefix in {column.name} was read as {prefix}.")]
    in_si = (measure := measure_of(other)) is not None and measure.factor == 1
    if not in_si or {"cm", "cm2"} & set(column.meaning.words):
        return [Notice("unknown_unit", f"The unit of {column.name} was not converted to SI.")]
    return []


def _phase_unit(phase: Column, columns: Sequence[Column]) -> list[Notice]:
    size = abs(phase.values[np.isfinite(phase.values)])
    from_spice = re.match(r"(?i)(vp|c?ph)\(", phase.heading)
    steps = abs(np.diff(phase.values))
    # Radians jump by 2π where they wrap, or stay within a few turns.
    if (size.max() > LARGEST_RADIANS and not (from_spice and np.nanmax(steps, initial=0) < 1)) or not size.any():
        kind = "deg"
    elif from_spice:
        kind = "rad"
    else:
        raise ambiguity(columns, f"{phase.name} has no unit, and is small enough for degrees or radians.")
    phase.mean(unit=Unit(kind))
    word = "degrees" if kind == "deg" else "radians"
    return [Notice("assumed_unit", f"{phase.name} has no unit and was read as {word}.")]


def _magnitude_unit(magnitude: Column, quantity: str, columns: Sequence[Column]) -> list[Notice]:
    values, words = magnitude.values, set(magnitude.meaning.words)
    if (values < 0).any() and quantity in ("Z", "Y"):
        raise ambiguity(columns, f"{magnitude.name} has negative numbers, so it is not a linear magnitude.")
    if "log" in words:
        if not any(column.meaning.log_base for column in columns):
            raise ambiguity(columns, f"{magnitude.name} could be in dB or a plain logarithm.")
        magnitude.mean(log_base=10)
        return [
            Notice("assumed_unit", f"{magnitude.name} was read as a plain logarithm like the frequency, not as dB.")
        ]
    in_db = bool((values < 0).any() or words & {"spl", "logmag"})
    if not in_db and quantity == "gain" and np.nanmax(values) > _LARGEST_PLAIN_GAIN and not words & {"|", "abs"}:
        raise ambiguity(columns, f"{magnitude.name} has no unit, and could be a ratio or in dB.")
    magnitude.mean(unit=Unit("db" if in_db else "ratio"))
    message = f"{magnitude.name} has no unit and was read as {'dB' if in_db else 'linear, not dB'}."
    return [] if not in_db and "|" in words else [Notice("assumed_unit", message)]


def _cross_check(trace: Trace, columns: Sequence[Column]) -> list[Notice]:
    """Some programs store −Z″ under the heading Z″. A phase column shows it."""
    notices, values, imaginary = [], trace.values, trace.second
    for other in trace.checks:
        if other.meaning.part == "phase":
            phasor = turn(other)
            if not other.kind and np.nanmax(abs(other.values)) <= TWO_PI:
                phasor = np.exp(1j * other.values)
            votes = np.sign(phasor.imag * values.imag)
            if np.sum(votes < 0) <= _OUTVOTED * np.sum(votes > 0):
                continue
            clash = f"{imaginary.name} and {other.name} disagree in sign."
            if imaginary.meaning.negated == other.meaning.negated:
                raise ambiguity(columns, clash)
            believed = imaginary if imaginary.meaning.negated else other
            imaginary.mean(negated=True)
            notices.append(Notice("assumed_sign", f"{clash} {believed.name} states its sign and was followed."))
        elif other.kind in ("db", "ohm", "siemens") and other.meaning.quantity in ("", trace.quantity):
            ratio = abs(values) / linear(other)
            if np.sum(abs(ratio - 1) > _SAME_MAGNITUDE) > len(ratio) / 2:
                names = listing([trace.first.name, imaginary.name])
                notices.append(Notice("columns_disagree", f"{other.name} does not match {names}, which were used."))
    return notices
