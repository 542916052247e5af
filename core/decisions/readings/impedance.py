"""An impedance as a resistor and an inductor in series with relaxations, each a resistor across a capacitor."""

import numpy as np

from loewner.core.decisions.readings.family import Family, Members
from loewner.core.errors import Notice

UNITS = {"series_ohm": "ohm", "series_henry": "H", "polarization_ohm": "ohm"}
PER_RELAXATION = {"tau_{}_s": "s", "resistance_{}_ohm": "ohm", "capacitance_{}_farad": "F"}

_REACH = 3.0  # a corner frequency this far beyond the sweep still shows in it
_BELOW = 1e-3  # of the slowest lead's corner: there it is a plain resistor and inductor, to a millionth
_UNSEEN = 1e-7  # of the impedance: an inductive part this small is rounding


def read(family: Family) -> dict[str, Members]:
    omega, Z = family.grid
    poles, residues = family.terms(family.estimate.poles)
    corner, resistances = np.abs(poles[0]), (-residues / poles).real
    # What is faster than the sweep, or inductive near its top, belongs to the leads.
    leads = (corner > _REACH * omega[-1]) | ((corner > omega[-1] / _REACH) & (resistances[0] < 0))
    slow, real = corner < omega[0] / _REACH, family.estimate.poles.imag == 0

    s = 1j * min(omega[-1], _BELOW * corner[leads].min(initial=np.inf))
    rest = family.undelayed(np.array([s]))[:, 0] - np.sum(residues[:, ~leads] / (s - poles[:, ~leads]), axis=1)
    found = {"series_ohm": rest.real}
    if abs(rest[0].imag / s.imag * omega[-1]) > _UNSEEN * abs(Z[-1]):
        found["series_henry"] = rest.imag / s.imag
    if not slow.any():
        found["polarization_ohm"] = resistances[:, ~leads].sum(axis=1)
    relaxations = np.flatnonzero(real & ~leads & ~slow)
    for number, k in enumerate(relaxations[np.argsort(-corner[relaxations])], 1):
        tau, resistance = -1 / poles[:, k].real, resistances[:, k]
        found |= zip((name.format(number) for name in PER_RELAXATION), (tau, resistance, tau / resistance), strict=True)
    if found.get("series_henry", [0])[0] < 0:
        message = "The series inductance is negative, so it stands for a relaxation above the sweep. Measure higher up."
        family.notices.append(Notice("negative_inductance", message))
    if (~real & ~leads & ~slow).any():
        message = "The impedance also resonates, which no relaxation describes. That part counts only in the total."
        family.notices.append(Notice("not_only_relaxations", message))
    return found
