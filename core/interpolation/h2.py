"""The H2 distance between two stable models, by the paper's pole-residue formula."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import EPS, Complex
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
    """NaN where rounding swamps the formula, whose terms cancel to the square of a small difference.

    The paper states it for real systems. With the conjugates here it holds for complex ones too.
    """
    mirrored = -np.concatenate([first.poles, second.poles]).conj()
    residues = np.concatenate([first.residues, -second.residues])
    H = first.pencil.response(mirrored)
    square = np.sum(residues.conj() * (H - second.pencil.response(mirrored)))
    # The exact sum is real, so its imaginary part shows the rounding too.
    rounding = max(abs(square.imag), 10 * EPS * float(np.sum(np.abs(residues * H))))
    return float(np.sqrt(square.real)) if square.real > 30 * rounding else np.nan
