"""What a caller may settle about a fit."""

from dataclasses import dataclass

from loewner.core.arrays import Real
from loewner.core.noise.kinds import NoiseKind


@dataclass(frozen=True)
class FitOptions:
    """None leaves a choice to the data."""

    sigma: float | Real | None = None  # a number, or one per sample
    noise: NoiseKind | None = None
    order: int | None = None
    stable: bool = True
    delay: float | None = None  # seconds, of either sign
    quantity: str | None = None
    enforce_passivity: bool = False
    confidence: float = 0.99
    tolerance: float | None = None  # asks for the smallest order whose relative error is under it
