"""The strongest resonance: its frequency and loaded Q, and from the size of its circle the unloaded Q."""

from typing import Literal, TypeAlias

import numpy as np

from loewner.core.arrays import TWO_PI, Complex
from loewner.core.decisions.readings.family import Family, Members
from loewner.core.errors import Notice

Coupling: TypeAlias = Literal["reflection", "transmission", "notch"]

UNITS = {"frequency_hz": "Hz", "q_loaded": "", "q_unloaded": "", "q_coupling": ""}

_Circle: TypeAlias = tuple[Complex, Complex, Complex]  # per member: the pole, its residue and the detuned response

_TILT_MATTERS = 0.05  # of the unloaded Q
_AROUND = np.tan(np.linspace(-1.2, 1.2, 25))  # in half-widths: even steps round most of the resonance's circle
_TOGETHER = 2.0  # half-widths: a real resonator's small flaws make a fit split its pole, into parts this near
_CANDIDATES = 4  # of the poles with the largest circles; parts of a split one can seem larger than they are
_STEPS = 8  # of Gauss and Newton, which settle in three or four


def _circle(family: Family, poles: Complex, residues: Complex, k: int) -> _Circle | None:
    """The one resonance that best stands for pole k, if there is one near it."""
    pole, width = poles[k], -poles[k].real
    s = 1j * np.unique(np.clip(pole.imag + width * _AROUND, *family.estimate.band))
    others = np.abs(poles - pole) > _TOGETHER * width
    H = family.undelayed(s) - np.sum(residues[others] / (s[:, None] - poles[others]), axis=1)
    for _ in range(_STEPS):
        x = width / (s - pole)
        residue, shift, detuned, _ = np.linalg.lstsq(np.column_stack([x, x * x, x**0, 1j * (1 / x).imag]), H.T)[0]
        each = pole + width * shift / residue
        pole = each[0]
        if not (abs(pole - poles[k]) < _TOGETHER * width and pole.real < 0):
            return None
    return each, width * residue, detuned + np.sum(residues[others] / (1j * pole.imag - poles[others]))


def read(family: Family, coupling: Coupling | None) -> dict[str, Members]:
    (low, high), poles = family.estimate.band, family.estimate.poles
    # One that is wider than the sweep is only background.
    inside = np.flatnonzero(
        (poles.imag > low) & (poles.imag < high) & (poles.real < 0) & (-2 * poles.real < high - low)
    )
    if not len(inside):
        return {}
    residues = Family(family.estimate.alone()).terms(poles)[1][0]
    likely = inside[np.argsort(-np.abs(residues / poles.real)[inside])[:_CANDIDATES]]
    if not (circles := [circle for k in likely if (circle := _circle(family, poles, residues, k))]):
        return {}
    pole, residue, detuned = max(circles, key=lambda circle: abs(circle[1][0] / circle[0][0].real))
    loaded = np.abs(pole) / (-2 * pole.real)
    found = {"frequency_hz": np.abs(pole) / TWO_PI, "q_loaded": loaded}
    if coupling is None:
        message = "The unloaded Q depends on how the resonator is coupled. Set `coupling` to get it."
        family.notices.append(Notice("coupling_unknown", message))
        return found

    # The share of the resonator's loss that goes out through its ports.
    diameter = residue / -pole.real
    share = {
        "transmission": np.abs(diameter),
        "reflection": np.abs(diameter / detuned) / 2,
        "notch": -(diameter / detuned).real,  # the real part corrects for a mismatched line, which tilts the circle
    }[coupling]
    if not 0 < share[0] < 1:
        message = (
            f"The resonance's circle does not fit a passive {coupling} resonator, so there is no unloaded Q. "
            "Check `coupling`, and that a through line would read 0 dB."
        )
        family.notices.append(Notice("coupling_does_not_fit", message))
        return found
    if coupling == "notch" and (tilt := np.angle(-diameter[0] / detuned[0])) and share[0] / np.cos(tilt) < 1:
        plain = loaded[0] / (1 - share[0] / np.cos(tilt))
        if plain * (1 - share[0]) > (1 + _TILT_MATTERS) * loaded[0]:
            message = (
                f"The notch's circle is tilted by {abs(np.rad2deg(tilt)):.1f}°, as by a mismatched line, and the "
                f"unloaded Q allows for that. Tools that go by the diameter alone give {plain:,.0f}."
            )
            family.notices.append(Notice("notch_tilted", message))
    return found | {"q_unloaded": loaded / (1 - share), "q_coupling": loaded / share}
