"""What a caller may settle about an interpolation."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from loewner.core.arrays import Real
from loewner.core.errors import InputError
from loewner.core.fitting.options import FitOptions
from loewner.core.interpolation.choosing.selection import PartitionName, Settings
from loewner.core.interpolation.samples import Split
from loewner.core.noise.kinds import NoiseKind
from loewner.core.systems.model import Model
from loewner.core.systems.quantity import Quantity


@dataclass(frozen=True)
class InterpolationOptions:
    """None leaves a choice to the data. `sigma` is a number, or one per sample."""

    sigma: float | Real | None = None
    noise: NoiseKind | None = None
    condense: bool | None = None
    order: int | Literal["auto"] | None = None
    partition: Split | PartitionName | None = None
    conjugate: bool | None = None
    delay: float | None = None
    pilot: Model | None = None
    band_hz: Real | None = None
    quantity: Quantity | None = None
    confidence: float = 0.99

    @property
    def sigma_varies(self) -> bool:
        return isinstance(self.sigma, np.ndarray)

    def condenses(self) -> bool:
        """Raises InputError for an option that belongs to the other way of working."""
        raw = {"partition": self.partition is not None, "conjugate": self.conjugate is False}
        whole = {"pilot": self.pilot is not None, "delay": bool(self.delay), "sigma": self.sigma_varies}
        by_default = self.sigma is None and not any(raw.values())
        condense = by_default if self.condense is None else self.condense
        for name in (name for name, given in (raw if condense else whole).items() if given):
            what = {"sigma": "`sigma` as a list", "conjugate": "`conjugate=false`"}.get(name, f"`{name}`")
            message = (
                f"{what} is for raw samples, and a condensed model has points of its own. Leave it out, or set "
                "`condense=false`."
                if condense
                else f"{what} is for a condensed model. Leave it out, or set `condense=true` with no `partition`."
            )
            raise InputError("conflicting_options", message, name)
        return condense

    def for_fit(self) -> FitOptions:
        return FitOptions(sigma=self.sigma, noise=self.noise, delay=self.delay, quantity=self.quantity)

    def for_raw(self, sigma: float, noise: NoiseKind, freedom: float = np.inf) -> Settings:
        return Settings(sigma, noise, self.partition, self.order, self.confidence, freedom)
