"""What an interpolation gives, whether of raw samples or of a condensed sweep."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from loewner.core.arrays import Complex
from loewner.core.errors import Notice
from loewner.core.interpolation.bounds.assess import Assessment
from loewner.core.interpolation.condensing.guarantee import Guarantee
from loewner.core.interpolation.misfit import Misfit
from loewner.core.interpolation.noise_used import NoiseUsed
from loewner.core.interpolation.pencil import Pencil
from loewner.core.interpolation.samples import Samples, Split
from loewner.core.systems.model import Model
from loewner.core.systems.rational import Rational

Basis: TypeAlias = Literal["proved", "simulated"]


@dataclass(frozen=True)
class Interpolation:
    samples: Samples  # those in the band
    model: Model
    poles: Complex | None  # None when the pencil is singular, since any number is then an eigenvalue
    pencil: Pencil
    split: Split  # of the caller's samples, or of the condensed ones
    test_points: Complex
    assessment: Assessment
    misfit: Misfit | None
    noise: NoiseUsed
    basis: Basis
    guarantee: Guarantee | None = None  # only for a condensed sweep
    pilot_fit: Rational | None = None
    passed: bool = False
    message: str = ""
    notices: tuple[Notice, ...] = ()

    @property
    def stable(self) -> bool | None:
        return None if self.poles is None else bool((self.poles.real <= 0).all())

    @property
    def worst_point(self) -> complex:
        return complex(self.test_points[np.argmin(np.nan_to_num(self.assessment.componentwise.threshold))])
