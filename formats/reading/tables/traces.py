"""Pairing columns into complex traces, and settling the units that headings leave out."""

import itertools
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import TWO_PI, Complex, Real
from loewner.core.errors import Notice
from loewner.core.wording import listing
from loewner.formats.reading.sweep import from_db, polar
from loewner.formats.reading.tables import lcr
from loewner.formats.reading.tables.causality import LARGEST_RADIANS
from loewner.formats.reading.tables.columns import Column
from loewner.formats.reading.tables.headings import is_loss
from loewner.formats.reading.tables.suggestions import ambiguity
from loewner.formats.reading.tables.units import Unit
from loewner.formats.reading.unit_labels import measure_of

_INPUT = r"[vu](?:in?|e|1)|in(?:put)?|ch(?:annel)?1"
_OUTPUT = r"[vu](?:out|o|a|2)|out(?:put)?|ch(?:annel)?2"
_SAME_PHASE = 1e-2  # radians: one phase in two units, each rounded
_LARGEST_PLAIN_GAIN = 2  # a positive gain beyond this is as likely in dB
_OUTVOTED = 4  # rows against to one for: noise flips the sign of small parts
_SAME_MAGNITUDE = 0.1  # far beyond rounding, and below any mistake of unit


@dataclass(frozen=True)
class Trace:
    """A real and an imaginary part, a magnitude and a phase, or an element and its loss."""

    first: Column
    second: Column
    checks: tuple[Column, ...] = ()  # the same trace in its other form
    third: Column | None = None  # the input that a magnitude is divided by, or an element's frequency

    @property
    def columns(self) -> tuple[Column, ...]:
        return (self.first, self.second, *filter(None, [self.third]))

    @property
    def quantity(self) -> str:
        if self.third:
            return "Z" if self.first.meaning.part in lcr.LOSSES else "gain"
        ohms = "Z" * (self.first.kind == "ohm")
        return self.first.meaning.quantity or self.second.meaning.quantity or ohms

    @property
    def label(self) -> str:
        """The trace's own words, as the heading spells them."""
        heading, words = self.first.heading, self.first.meaning.trace
        if words == heading:
            return heading
        found = (
            re.search(r"\W?".join(map(re.escape, word)), re.sub(r"\((\d,\d)\)", r"\1", heading), re.IGNORECASE)
            for word in words.split()
        )
        return " ".join(match[0] for match in found if match)

    @property
    def values(self) -> Complex:
        first, second = self.first.values, self.second.values
        if self.first.meaning.part == "re":
            return first + 1j * second
        if self.third and self.first.meaning.part in lcr.LOSSES:
            return lcr.impedance(self.third.hz, self.first, self.second)
        size = _linear(self.first) / (_linear(self.third) if self.third else 1)
        return polar(size, second if self.second.kind == "rad" else np.radians(second))


def _linear(magnitude: Column) -> Real:
    return from_db(magnitude.values) if magnitude.kind == "db" else magnitude.values


@dataclass(frozen=True)
class Reading:
    """Each frequency column with its traces. There are several where sweeps stand side by side."""

    sections: list[tuple[Column, list[Trace]]]
    notices: list[Notice]


def same(a: Complex, b: Complex, tolerance: float) -> bool:
    return len(a) == len(b) and bool(np.allclose(a, b, tolerance, 0, equal_nan=True))


def read_symbols(columns: Sequence[Column]) -> list[Notice]:
    """Give parts to headings that mean something only beside another: R and X, G and B, Z1 and Z2."""
    bare = {c.meaning.words[0]: c for c in columns if len(c.meaning.words) == 1}
    has_phase = any(column.meaning.part == "phase" for column in columns)
    axes = [c for c in columns if c.meaning.part and c.meaning.words[:1] in (("x",), ("y",), ("z",))]
    if any(column.meaning.words[0] == "x" for column in axes):  # directions, not impedance and admittance
        for column in axes:
            column.mean(trace=column.meaning.words[0], quantity="")
    if "x" in bare and "y" in bare:  # a lock-in amplifier's outputs, where R is the magnitude
        bare["y"].mean(part="", quantity="")
        if "r" in bare:
            bare["r"].mean(part="mag", trace="", unit=bare["r"].meaning.unit or Unit("ratio"))
        return []
    pairs = [("r", "x", "Z"), ("g", "b", "Y"), ("zr", "zi", "Z"), ("zr", "zj", "Z")]
    if not has_phase and "z2" in bare and (bare["z2"].values < 0).any():
        pairs.append(("z1", "z2", "Z"))
    found = [(bare[a], bare[b], quantity) for a, b, quantity in pairs if a in bare and b in bare]
    # A simulator writes a complex vector as two columns under the same name.
    for left, right in itertools.pairwise(columns):
        is_vector = re.fullmatch(r"(?i)[vi]\(\S+\)", left.heading) and not left.meaning.part
        if is_vector and left.heading == right.heading:
            found.append((left, right, "gain" * (left.heading[0] in "vV")))
    notices = []
    for real, imaginary, quantity in found:
        trace = real.heading if real.heading == imaginary.heading else "y" * (quantity == "Y")
        real.mean(part="re", trace=trace, quantity=quantity)
        imaginary.mean(part="im", trace=trace, quantity=quantity)
        message = f"{real.name} and {imaginary.name} were taken as the real and the imaginary part."
        notices.append(Notice("assumed_columns", message))
    return notices


def amplitude_ratio(columns: Sequence[Column]) -> list[Trace]:
    """The gain, where a table has only the amplitudes at the input and the output, and the phase between them."""
    phases = [column for column in columns if column.meaning.part == "phase"]
    ends = [
        [c for c in columns if c.meaning.part in ("", "mag") and re.fullmatch(names, _bare_name(c))]
        for names in (_INPUT, _OUTPUT)
    ]
    if [*map(len, ends), len(phases)] != [1, 1, 1]:
        return []
    (source,), (response,) = ends
    others = [c for c in columns if c.meaning.part in ("re", "im", "mag") and c not in (source, response)]
    measures = {(c.kind, "rms" in c.heading.lower(), "pp" in c.heading.lower()) for c in (source, response)}
    # In plain dB, a level may be relative to its reference already.
    levels = {"".join(re.findall(r"db[vmu]\b", c.heading.lower())) for c in (source, response)}
    absolute = source.kind in ("", "volt") or (len(levels) == 1 and "" not in levels)
    if others or len(measures) > 1 or not absolute:
        return []
    response.mean(part="mag", trace="")
    return [Trace(response, phases[0], third=source)]


def _bare_name(column: Column) -> str:
    return re.sub(r"amplitude|ampl?|voltage|magnitude|mag|v?(?:rms|pp|pk)", "", "".join(column.meaning.words))


def pair_up(section: Sequence[Column], columns: Sequence[Column]) -> list[Trace]:
    """The traces among a section of the columns, in the file's order."""
    groups: dict[str, dict[str, list[Column]]] = defaultdict(lambda: defaultdict(list))
    for column in section:
        if column.meaning.part in ("re", "im", "mag", "phase") and np.isfinite(column.values).any():
            groups[column.meaning.trace][column.meaning.part].append(column)
    traces: list[Trace] = []
    left: dict[str, list[Column]] = defaultdict(list)
    for group in groups.values():
        found = _pairs(group, columns)
        traces += found
        for part in group if not found else ():
            left[part] += group[part]
    # Names need not match where there is only one way to pair, as in "Trace 1: Gain" and "Trace 2: Phase".
    if not traces and (len(left["phase"]) == 1 or len(left["re"]) == len(left["im"]) == 1):
        for trace in _pairs(left, columns):
            traces += [trace] * _may_pair(trace.first, trace.second)
    return sorted(traces, key=lambda trace: trace.first.number)


def _may_pair(first: Column, second: Column) -> bool:
    """Whether two columns of different names could still be one trace."""
    entries = {entry for c in (first, second) for entry in re.findall(r"\b[szy]\d+\b", c.meaning.trace)}
    channels = {ch for c in (first, second) for ch in re.findall(r"\bch(?:annel)? ?(\w)\b", c.meaning.trace)}
    quantities = {first.meaning.quantity, second.meaning.quantity} - {""}
    return max(map(len, (entries, channels, quantities))) < 2 and first.kind != "volt"


def _pairs(group: dict[str, list[Column]], columns: Sequence[Column]) -> list[Trace]:
    real, imaginary, magnitudes, phases = (group[part] for part in ("re", "im", "mag", "phase"))
    if real and imaginary:
        if len(real) != len(imaginary):
            real, imaginary = _distinct(real), _distinct(imaginary)
        if len(real) != len(imaginary):
            raise ambiguity(columns, "The real and the imaginary columns do not pair up.")
        checks = tuple(phases[:1] + magnitudes) if len(real) == 1 else ()
        return [Trace(a, b, checks) for a, b in zip(real, imaginary, strict=True)]
    if not magnitudes or not phases:
        return []
    if len(magnitudes) != len(phases) or len({phase.kind for phase in phases}) > 1:
        # A stimulus level may stand beside the gain, and a column may come again in another unit.
        best = min(map(_rank, magnitudes))
        magnitudes = _distinct([column for column in magnitudes if _rank(column) == best])
        phases = _distinct([column for column in phases if column.kind == phases[0].kind])
    if len(magnitudes) == 1 and all(same(_turn(phases[0]), _turn(other), _SAME_PHASE) for other in phases):
        phases = phases[:1]
    if len(magnitudes) != len(phases):
        raise ambiguity(columns, "It is not clear which magnitude goes with which phase.")
    return [Trace(a, b) for a, b in zip(magnitudes, phases, strict=True)]


def _turn(phase: Column) -> Complex:
    return np.exp(1j * (phase.values if phase.kind == "rad" else np.radians(phase.values)))


def _rank(magnitude: Column) -> tuple[bool, ...]:
    meaning = magnitude.meaning
    return magnitude.kind == "volt", not meaning.quantity, bool(meaning.log_base), magnitude.kind != "db"


def _distinct(columns: list[Column]) -> list[Column]:
    return list({column.values.tobytes(): column for column in reversed(columns)}.values())[::-1]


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
            turn = _turn(other)
            if not other.kind and np.nanmax(abs(other.values)) <= TWO_PI:
                turn = np.exp(1j * other.values)
            votes = np.sign(turn.imag * values.imag)
            if np.sum(votes < 0) <= _OUTVOTED * np.sum(votes > 0):
                continue
            clash = f"{imaginary.name} and {other.name} disagree in sign."
            if imaginary.meaning.negated == other.meaning.negated:
                raise ambiguity(columns, clash)
            believed = imaginary if imaginary.meaning.negated else other
            imaginary.mean(negated=True)
            notices.append(Notice("assumed_sign", f"{clash} {believed.name} states its sign and was followed."))
        elif other.kind in ("db", "ohm", "siemens") and other.meaning.quantity in ("", trace.quantity):
            ratio = abs(values) / _linear(other)
            if np.sum(abs(ratio - 1) > _SAME_MAGNITUDE) > len(ratio) / 2:
                names = listing([trace.first.name, imaginary.name])
                notices.append(Notice("columns_disagree", f"{other.name} does not match {names}, which were used."))
    return notices
