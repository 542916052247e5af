"""The margins of a loop gain L, for negative feedback: the closed loop is L / (1 + L)."""

from collections.abc import Callable

import numpy as np

from loewner.core.arrays import TWO_PI, Complex, Index, Real
from loewner.core.decisions.readings.family import Family, Members, decibels, sign_changes
from loewner.core.errors import Notice
from loewner.core.wording import listing, place

UNITS = {"crossover_hz": "Hz", "phase_margin_deg": "deg", "phase_crossover_hz": "Hz", "gain_margin_db": "dB"}

_CANDIDATES = 3  # crossings worked out exactly; a delay makes hundreds, and the grid ranks them well enough
_INVERTED = 125.0  # degrees between the phase and what the gain's slope implies, from which a sign is likelier


def _phase_margin(L: Complex) -> Real:
    return np.asarray(np.angle(-L, deg=True))


def read(family: Family) -> dict[str, Members]:
    L = family.grid[1]
    found: dict[str, Members] = {}
    if (omega := _worst(family, "0 dB", decibels, _phase_margin, sign_changes(decibels(L)))) is not None:
        found |= {"crossover_hz": omega / TWO_PI, "phase_margin_deg": _phase_margin(family.following(omega))}
    turns = sign_changes(L.imag)
    if (omega := _worst(family, "−180°", _phase_margin, decibels, turns[L.real[turns] < 0])) is not None:
        found |= {"phase_crossover_hz": omega / TWO_PI, "gain_margin_db": -decibels(family.following(omega))}
    _check_sign(family)
    return found


def _worst(
    family: Family, what: str, f: Callable[[Complex], Real], margin: Callable[[Complex], Real], steps: Index
) -> Members | None:
    """Of the crossings of f, the one that comes nearest to −1."""
    omega, L = family.grid
    if not len(steps):
        return None
    if len(steps) > 1:
        where = listing(map(place, 1j * omega[steps]), 3)
        message = f"The loop gain crosses {what} {len(steps)} times, near {where}. The smallest margin is given."
        family.notices.append(Notice("several_crossings", message))
    likely = steps[np.argsort(np.abs(margin(L[steps])))[:_CANDIDATES]]
    roots = np.array([family.root(f, k) for k in likely])
    return family.crossing(f, roots[np.argmin(np.abs(margin(family.estimate.response(1j * roots))))])


def _check_sign(family: Family) -> None:
    """Many analysers measure −L. At the lowest frequency, a true loop gain's phase follows from its slope."""
    omega, L = (x[:2] for x in family.grid)
    slope = np.log(np.abs(L[1] / L[0])) / np.log(omega[1] / omega[0])
    if abs(L[0]) > 1 and abs(np.angle(L[0] * np.exp(-0.5j * np.pi * slope), deg=True)) > _INVERTED:
        message = (
            "The phase at the lowest frequency suggests that the data includes the feedback's own inversion. "
            "If so, the margins are 180° off: negate the data."
        )
        family.notices.append(Notice("loop_may_be_inverted", message))
