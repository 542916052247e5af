"""The limits of a mask, and the checks that need no model of the unit."""

from dataclasses import dataclass
from typing import TypeAlias

from loewner.core.decisions.readings.read import UNITS, kind_and_unit
from loewner.core.errors import InputError
from loewner.core.systems.model import Model


@dataclass(frozen=True)
class RangeLimit:
    """On the magnitude, the phase or the distance from a reference. `entry` counts from 0."""

    from_hz: float
    to_hz: float
    min_db: float | None = None
    max_db: float | None = None
    min_deg: float | None = None
    max_deg: float | None = None
    reference: Model | None = None
    within: float | None = None
    entry: tuple[int, int] | None = None


@dataclass(frozen=True)
class ReadingLimit:
    reading: str
    min: float | None = None
    max: float | None = None


Limit: TypeAlias = RangeLimit | ReadingLimit


def check_limit(limit: Limit, shape: tuple[int, int], where: str) -> None:
    """`shape` is the outputs and inputs of the data, and `where` the limit's place in the request."""

    def refuse(name: str, message: str) -> InputError:
        return InputError("invalid_mask", message, f"{where}.{name}" if name else where)

    pairs = [("min", "max")]
    if isinstance(limit, RangeLimit):
        pairs = [("from_hz", "to_hz"), ("min_db", "max_db"), ("min_deg", "max_deg")]
    for low, high in pairs:
        first, second = getattr(limit, low), getattr(limit, high)
        if first is not None and second is not None and first > second:
            raise refuse(low, f"{low} is {first:g}, which is over {high}, {second:g}. Swap them.")
    size = "×".join(map(str, shape))
    if isinstance(limit, ReadingLimit):
        if not kind_and_unit(limit.reading):
            names = ", ".join(name.format(1) for units in UNITS.values() for name in units)
            raise refuse("reading", f"There is no such reading. Use one of {names}.")
        if limit.min is None and limit.max is None:
            raise refuse("", "A limit on a reading needs min, max or both.")
        return
    if (limit.reference is None) != (limit.within is None):
        raise refuse("reference" if limit.reference is None else "within", "reference and within go together.")
    if all(x is None for x in (limit.min_db, limit.max_db, limit.min_deg, limit.max_deg, limit.within)):
        raise refuse("", "A range needs min_db, max_db, min_deg, max_deg, or a reference with within.")
    if limit.reference is not None and limit.reference.D.shape != shape:
        theirs = "×".join(map(str, limit.reference.D.shape))
        raise refuse("reference", f"The reference is {theirs}, but the data is {size}. Use a model of the same shape.")
    if limit.entry is not None and not all(0 <= k < most for k, most in zip(limit.entry, shape, strict=True)):
        raise refuse("entry", f"The data has the entries 1,1 to {shape[0]},{shape[1]}. Pick one of them.")
    if limit.entry is None and limit.reference is None and shape != (1, 1):
        raise refuse("entry", f"The data holds {size} responses. Say which this limit is for, as in 2,1.")
