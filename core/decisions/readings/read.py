"""Readings with their standard errors. Each kind gives its figures for a family of models, and the rest follows."""

import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from loewner.core.decisions.estimate import Estimate
from loewner.core.decisions.readings import filter as filters
from loewner.core.decisions.readings import impedance, loop, resonator
from loewner.core.decisions.readings.family import Family, Members, standard_error
from loewner.core.decisions.readings.resonator import Coupling
from loewner.core.errors import Notice

Kind: TypeAlias = Literal["loop", "filter", "impedance", "resonator"]

UNITS: dict[Kind, dict[str, str]] = {
    "loop": loop.UNITS,
    "filter": filters.UNITS,
    "impedance": impedance.UNITS | impedance.PER_RELAXATION,
    "resonator": resonator.UNITS,
}


@dataclass(frozen=True)
class Reading:
    """NaN where it does not exist in the measured band."""

    name: str
    value: float
    std: float
    unit: str


def kind_and_unit(name: str) -> tuple[Kind, str] | None:
    pattern = re.sub(r"_[1-9][0-9]{0,2}_", "_{}_", name)
    known = ((kind, units[pattern]) for kind, units in UNITS.items() if pattern in units and "{" not in name)
    return next(known, None)


def read(estimate: Estimate, kind: Kind, coupling: Coupling | None) -> tuple[list[Reading], list[Notice]]:
    family = Family(estimate)
    found = _figures(family, kind, coupling)
    rival = _figures(Family(estimate.rival), kind, coupling) if estimate.rival else {}
    # Relaxations are numbered, so they match only if both models have as many.
    same = rival if rival.keys() == found.keys() else {name: x for name, x in rival.items() if name in UNITS[kind]}
    readings = []
    for name in dict.fromkeys([*(name for name in UNITS[kind] if "{" not in name), *found]):
        members = found.get(name, np.full(2, np.nan))
        std = np.hypot(standard_error(members), members[0] - same.get(name, members)[0])
        value = members[0] if np.isfinite(std) else np.nan
        readings.append(Reading(name, float(value), float(std), (kind_and_unit(name) or ("", ""))[1]))
    if not found:
        message = f"The sweep shows none of the readings of a {kind}. Widen it, or check `readings`."
        family.notices.append(Notice("no_readings", message))
    if not estimate.trusted:
        message = "The readings come from a model that is not fit for use. Put that right before you rely on them."
        family.notices.insert(0, Notice("readings_untrusted", message))
    return readings, family.notices


def _figures(family: Family, kind: Kind, coupling: Coupling | None) -> dict[str, Members]:
    if len(family.grid[0]) < 2 or not family.grid[1].all():
        return {}
    if kind == "resonator":
        return resonator.read(family, coupling)
    return {"loop": loop.read, "filter": filters.read, "impedance": impedance.read}[kind](family)
