"""The H2 distance between two stable models, by the paper's pole-residue formula."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import EPS, Complex, blocks, rms
from loewner.core.interpolation.bounds.dense import Dense
from loewner.core.interpolation.pencil import Pencil


@dataclass(frozen=True)
class PoleResidue:
    pencil: Pencil
    poles: Complex
    residues: Complex

    @classmethod
    def if_stable(cls, pencil: Pencil) -> "PoleResidue | None":
        """None unless the interpolant is stable and strictly proper, as an H2 norm needs."""
        poles = pencil.model().poles()
        if len(poles) < pencil.n or not (poles.real < 0).all():
            return None
        weights = pencil.barycentric_weights[:-1]
        h = 1 / (pencil.gamma - poles[:, None])
        residues = h @ (weights * pencil.w) / (h**2 @ weights)
        return cls(pencil, poles, residues) if np.isfinite(residues).all() else None


def h2_distance(first: PoleResidue, second: PoleResidue) -> float:
    """Between two interpolants on the same points. NaN where rounding swamps the formula.

    The paper states it for real systems. With the conjugates here it holds for complex ones too.
    """
    change = second.pencil.z - first.pencil.z
    mirrored = -np.concatenate([first.poles, second.poles]).conj()
    # The terms cancel to the square of a small difference, so that difference must not come from a
    # subtraction. It is exactly aᵀΔb, with a from one interpolant and b from the other.
    difference = np.empty(len(mirrored), complex)
    for run in blocks(len(mirrored), 4 * first.pencil.n**2):
        a, b = Dense(first.pencil, mirrored[run]).a(), Dense(second.pencil, mirrored[run]).b()
        difference[run] = (a * b) @ change
    terms = np.concatenate([-first.residues, second.residues]).conj() * difference
    square = float(terms.sum().real)
    resolved = rms(change) > 1e3 * EPS * rms(first.pencil.z) and square > 1e3 * EPS * np.abs(terms).sum()
    return float(np.sqrt(square)) if resolved else np.nan
