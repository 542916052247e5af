"""Impedance from the pairs that an LCR meter shows, such as Cp and D, Cs and Rs, or Ls and Q."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from loewner.core.arrays import TWO_PI, Complex, Real
from loewner.formats.reading.tables.columns import Column
from loewner.formats.reading.tables.headings import Meaning
from loewner.formats.reading.tables.units import Unit, element_unit, unit_of

# Each element with the losses that belong to its circuit, series or parallel, in order of preference.
LOSSES = {"cs": ("rs", "d", "q"), "ls": ("rs", "q", "d"), "cp": ("rp", "g", "d", "q"), "lp": ("rp", "g", "q", "d")}
PARTS = (*LOSSES, "rs", "rp", "g", "d", "q")
_NAMES = {
    "c": "c|cap|capacitance", "cs": "cs|series capacitance", "cp": "cp|parallel capacitance",
    "l": "l|inductance", "ls": "ls|series inductance", "lp": "lp|parallel inductance",
    "rs": "rs|esr|series resistance", "rp": "rp|parallel resistance", "r": "r|resistance", "g": "g|gp|conductance",
    "d": "d|df|tan ?δ|tan ?delta|tand|dissipation(?: factor)?|loss factor", "q": "q|q factor|quality(?: factor)?",
}  # fmt: skip
_KINDS = {"c": "farad", "l": "henry", "r": "ohm", "g": "siemens", "d": "ratio", "q": "ratio"}
_HEADING = {
    part: re.compile(rf"(?:trace )?(?:{names})(?:(?: in |[ (\[/]+)([^\s()\[\]]*?)[)\]]?)?(?:-data)?", re.IGNORECASE)
    for part, names in _NAMES.items()
}


def element_of(heading: str) -> Meaning | None:
    text = unicodedata.normalize("NFKC", heading[:60]).replace("_", " ").strip()
    for part, pattern in _HEADING.items():
        if match := pattern.fullmatch(text):
            word = (match[1] or "").strip("-")
            unit = (element_unit(word) or unit_of(word)) if word else None
            # A letter alone may only be a column's name.
            if (not word and text.lower() not in ("c", "l")) or (unit and unit.kind == _KINDS[part[0]]):
                return Meaning(part, quantity="Z", unit=unit or Unit(""))
    return None


def find_pair(columns: Sequence[Column]) -> tuple[Column, Column] | None:
    """An element and its loss, with their meanings set. A bare C or L stays so unless the loss tells its circuit."""
    found: dict[str, tuple[Column, Meaning]] = {}
    for column in columns:
        if (meaning := element_of(column.heading)) and np.isfinite(column.values).any():
            found.setdefault(meaning.part, (column, meaning))
    pairs = [(element, loss, element, loss) for element, losses in LOSSES.items() for loss in losses]
    pairs += [(element, "r", element, losses[0]) for element, losses in LOSSES.items()]
    pairs += [(e[0], loss, e, loss) for e, losses in LOSSES.items() for loss in losses if loss not in "dq"]
    pairs += [(element, loss, element, loss) for element in "cl" for loss in "dq"]
    for first, second, *parts in pairs:
        if first in found and second in found:
            for (column, meaning), part in zip((found[first], found[second]), parts, strict=True):
                column.meaning = meaning
                column.mean(part=part)
            return found[first][0], found[second][0]
    return None


def impedance(hz: Real, element: Column, loss: Column) -> Complex:
    name, lost = element.meaning.part, loss.values
    swing = TWO_PI * hz * element.values
    # The reactance of a series circuit, or the susceptance of a parallel one.
    stored = swing if name in ("ls", "cp") else -1 / swing
    if loss.meaning.part in "dq":
        # Beyond resonance the element reads negative, and some meters give D and Q its sign.
        lost = np.where(swing < 0, abs(lost), lost)
        lost = abs(stored) * (lost if loss.meaning.part == "d" else 1 / lost)
    whole = (1 / lost if loss.meaning.part == "rp" else lost) + 1j * stored
    return whole if name[1] == "s" else 1 / whole
