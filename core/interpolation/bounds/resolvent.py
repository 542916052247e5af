"""What the two bounds need to know about G(s) = sE − A, at a run of test points."""

from dataclasses import dataclass
from typing import Protocol

from loewner.core.arrays import Complex, Index, Real
from loewner.core.noise.kinds import NoiseKind


@dataclass(frozen=True)
class Norms:
    """2-norms, one per point."""

    G: Real
    inverse: Real  # ‖G⁻¹‖
    f: Real  # ‖F_E‖ + ‖F_A‖
    state: Real  # ‖G⁻¹B‖


@dataclass(frozen=True)
class Sensitivity:
    """|a|, |b| and |K| per point, up to a diagonal scaling that the bound does not depend on."""

    a: Real
    b: Real
    K: Real


class Resolvent(Protocol):
    """One way to work with G⁻¹. NaN marks the points where it cannot vouch for its result."""

    response: Complex

    def norms(self, noise: NoiseKind) -> Norms: ...

    def sensitivity(self, points: Index) -> Sensitivity: ...
