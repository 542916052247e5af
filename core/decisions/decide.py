"""The readings and the mask that a request asks for, from either kind of model."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from loewner.core.decisions.estimate import Estimate
from loewner.core.decisions.limits import Limit, RangeLimit, ReadingLimit, check_limit
from loewner.core.decisions.mask import MaskResult, Outcome, judge_range, judge_reading, summed_up
from loewner.core.decisions.readings.read import Kind, Reading, kind_and_unit, read
from loewner.core.decisions.readings.resonator import Coupling
from loewner.core.errors import InputError, Notice
from loewner.core.systems.quantity import Quantity


@dataclass(frozen=True)
class Questions:
    readings: Kind | None = None
    coupling: Coupling | None = None
    mask: tuple[Limit, ...] = ()
    confidence: float = 0.99

    @property
    def kinds(self) -> list[Kind]:
        """Those asked for, and those that the mask's limits need."""
        named = (kind_and_unit(limit.reading) for limit in self.mask if isinstance(limit, ReadingLimit))
        return list(dict.fromkeys(filter(None, [self.readings, *(found[0] for found in named if found)])))

    def check(self, shape: tuple[int, int], quantity: Quantity) -> None:
        """Before any work is done."""
        for k, limit in enumerate(self.mask):
            check_limit(limit, shape, f"mask.{k}")
        field = "readings" if self.readings else "mask"
        if self.kinds and shape != (1, 1):
            message = f"Readings are of one response, and the data holds {shape[0]}×{shape[1]}. Pick one with `entry`."
            raise InputError("not_one_response", message, field)
        if "impedance" in self.kinds and quantity.is_network and quantity != "Z":
            message = f"These readings are of an impedance, and the data is {quantity}. Convert it to Z first."
            raise InputError("conflicting_options", message, field)
        if self.coupling and "resonator" not in self.kinds:
            message = "`coupling` is for a resonator's readings. Set `readings=resonator`, or leave it out."
            raise InputError("conflicting_options", message, "coupling")


@dataclass(frozen=True)
class Decisions:
    readings: list[Reading] | None = None
    mask: MaskResult | None = None
    notices: list[Notice] = field(default_factory=list)


def decide(
    questions: Questions, shape: tuple[int, int], estimate_of: Callable[[tuple[int, int]], Estimate]
) -> Decisions:
    estimate_of, confidence = cache(estimate_of), questions.confidence
    readings: dict[str, Reading] = {}
    notices: list[Notice] = []

    def outcome(limit: Limit) -> Outcome:
        if isinstance(limit, RangeLimit):
            entries = [limit.entry] if limit.entry else [(i, j) for i in range(shape[0]) for j in range(shape[1])]
            return min((judge_range(limit, estimate_of(e), e, confidence) for e in entries), key=lambda x: x.rank)
        missing = Reading(limit.reading, np.nan, np.nan, "")
        return judge_reading(limit, readings.get(limit.reading, missing), estimate_of((0, 0)), confidence)

    with np.errstate(all="ignore"):
        for kind in questions.kinds:
            found, remarks = read(estimate_of((0, 0)), kind, questions.coupling)
            readings |= {reading.name: reading for reading in found}
            notices += remarks
        mask = summed_up([outcome(limit) for limit in questions.mask]) if questions.mask else None
    return Decisions(list(readings.values()) if questions.kinds else None, mask, notices)
