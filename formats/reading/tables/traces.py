"""Pairing columns into complex traces."""

import itertools
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.errors import Notice
from loewner.formats.reading.sweep import from_db, polar
from loewner.formats.reading.tables import lcr
from loewner.formats.reading.tables.columns import Column
from loewner.formats.reading.tables.suggestions import ambiguity
from loewner.formats.reading.tables.units import Unit

_INPUT = r"[vu](?:in?|e|1)|in(?:put)?|ch(?:annel)?1"
_OUTPUT = r"[vu](?:out|o|a|2)|out(?:put)?|ch(?:annel)?2"
_SAME_PHASE = 1e-2  # radians: one phase in two units, each rounded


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
        size = linear(self.first) / (linear(self.third) if self.third else 1)
        return polar(size, second if self.second.kind == "rad" else np.radians(second))


def linear(magnitude: Column) -> Real:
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
    if len(magnitudes) == 1 and all(same(turn(phases[0]), turn(other), _SAME_PHASE) for other in phases):
        phases = phases[:1]
    if len(magnitudes) != len(phases):
        raise ambiguity(columns, "It is not clear which magnitude goes with which phase.")
    return [Trace(a, b) for a, b in zip(magnitudes, phases, strict=True)]


def turn(phase: Column) -> Complex:
    return np.exp(1j * (phase.values if phase.kind == "rad" else np.radians(phase.values)))


def _rank(magnitude: Column) -> tuple[bool, ...]:
    meaning = magnitude.meaning
    return magnitude.kind == "volt", not meaning.quantity, bool(meaning.log_base), magnitude.kind != "db"


def _distinct(columns: list[Column]) -> list[Column]:
    return list({column.values.tobytes(): column for column in reversed(columns)}.values())[::-1]
