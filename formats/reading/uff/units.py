"""The units of a UFF function: from the file's unit system, or from its labels."""

import re

import numpy as np

from loewner.core.arrays import TWO_PI
from loewner.core.errors import Notice
from loewner.formats.reading.sweep import unreadable
from loewner.formats.reading.tables.headings import meaning_of
from loewner.formats.reading.uff.datasets import Axis, Function, numbers
from loewner.formats.reading.unit_labels import Measure, measure_of

System = tuple[float, float]  # file units per metre and per newton

_RPM = 19  # the data type of an abscissa
_SAME_FACTOR = 1e-3  # unit systems are written with as few as four digits
# Powers of length and force by data type, for a translation and for a rotation.
_POWERS = {
    3: ((0, 0), (0, 0)),
    **dict.fromkeys((8, 11, 12), ((1, 0), (0, 0))),
    6: ((1, 1), (1, 1)),
    **dict.fromkeys((9, 13), ((0, 1), (1, 1))),
    **dict.fromkeys((2, 15), ((-2, 1), (-1, 1))),
    16: ((-1, 1), (1, 1)),
}


def unit_system(body: bytes) -> System:
    factors = numbers(b" ".join(body.splitlines()[1:2]))[:2]
    if len(factors) < 2 or not ((factors > 1e-30) & (factors < 1e30)).all():
        raise unreadable("The UFF units (dataset 164) have no usable length and force factors. Export it again.")
    return factors[0], factors[1]


def hz_per_unit(axis: Axis) -> float:
    """By the unit's label, or without one by the axis's own, as in "Frequency (kHz)"."""
    label = axis.unit or axis.name
    if re.search(r"(?i)\b(?:rpm|cpm|(?:1|rev|cyc\w*)/min)\b", label) or (axis.kind == _RPM and not axis.unit):
        return 1 / 60
    meaning = meaning_of(re.sub(r"(?i)\b(?:1|c|cyc\w*) ?/ ?s(?:ec\w*)?\b|\bs\^?-1", "Hz", _per_second(label)))
    unit = meaning.unit
    if meaning.part == "frequency" and not (meaning.other_unit or meaning.log_base or (unit and unit.doubt == "scale")):
        return unit.scale / (TWO_PI if unit.kind == "rad_s" else 1) if unit else 1.0
    if not axis.unit and not meaning.part:
        return 1.0
    raise unreadable(f"The UFF abscissa is in {label!r}. Export it in Hz.")


def _per_second(label: str) -> str:
    return re.sub(r"(?i)\b(?:rad\w*|r)(?: ?/ ?s\w*|[ .*]s\^?-1)", "rad/s", label)


def to_si(function: Function, system: System | None) -> tuple[float, list[Notice]]:
    """The factor to SI: by the unit system where the function states its dimensions, and otherwise by its labels."""
    _, over, under = function.axes
    powers = [_powers(axis, direction) for axis, direction in zip((over, under), function.directions, strict=True)]
    label = " per ".join(filter(None, [over.unit, under.unit]))
    by_label = _by_labels(over.unit, under.unit, *powers)
    notices = []
    if system and powers != [None, None]:
        scale = float(np.prod(np.array(system) ** np.subtract(powers[1] or (0.0, 0.0), powers[0] or (0.0, 0.0))))
        if by_label is None or not (by_label == 1 or np.isclose(by_label, scale, rtol=_SAME_FACTOR)):
            message = f"The values follow the file's unit system, and not their label {label!r}. Check their size."
            notices.append(Notice("unknown_unit", message))
    else:
        scale = by_label or 1.0
        if by_label is None:
            message = f"The unit {label!r} is not known, so the values are as written and may not be in SI."
            notices.append(Notice("unknown_unit", message))
        elif not label and system not in (None, (1, 1)):
            message = "The file is not in SI units, and gives no dimension to convert. The values are as written."
            notices.append(Notice("unknown_unit", message))
    if not np.isclose(scale, 1, rtol=1e-12, atol=0):
        notices.append(Notice("converted_unit", f"The values were multiplied by {scale:.6g} to be in SI."))
    return scale, notices


def _powers(axis: Axis, direction: int) -> tuple[int, int] | None:
    """The standard has the written powers count for general data, and for a point with no direction."""
    given = (axis.length_power, axis.force_power)
    if any(given) and (direction == 0 or axis.kind not in _POWERS):
        return given
    return _POWERS[axis.kind][abs(direction) > 3] if axis.kind in _POWERS else None


def _by_labels(over: str, under: str, above: tuple[int, int] | None, below: tuple[int, int] | None) -> float | None:
    # The first label may hold the whole ratio, whether or not the second repeats its denominator.
    head, slash, tail = re.sub(r"^[(\[]([^()]*)[)\]]$", r"\1", over).rpartition("/")
    named, divisor = measure_of(tail, below), measure_of(under, below)
    if slash and named and measure_of(head):
        alike = bool(under) and divisor is not None and named.powers == divisor.powers != (0, 0)
        if tail.strip("() ").lower() == under.strip("()[] ").lower() or (alike and named == divisor):
            over, divisor = head, named
        elif alike and (whole := measure_of(over)) and whole.powers != above:
            return None  # two denominators that disagree
    elif under and over.lower().replace(" ", "").endswith(f"/({under.lower().strip('()')})"):
        divisor = Measure()
    dividend = measure_of(over, above)
    return dividend.factor / divisor.factor if dividend and divisor else None
