"""The part of a sweep that a caller asks for, and a check that its points are frequencies at all."""

import numpy as np

from loewner.core.arrays import TWO_PI, Complex, Index, Real
from loewner.core.errors import InputError, Notice
from loewner.core.wording import count, engineering

_ROUNDED = 1e-9  # a band's edge that is typed from a sample's own frequency takes that sample in
_FEWEST = 4  # frequencies: one pole and a constant, and something left to check them by
_ON_THE_CIRCLE = 1e-4  # as near to 1 as a modulus is when its parts are written with five digits


def in_band(s: Complex, band_hz: Real | None, sigma: float | Real | None) -> tuple[Index, float | Real | None]:
    """The indices of the samples in the band, and `sigma` for just those."""
    if isinstance(sigma, np.ndarray) and len(sigma) != len(s):
        message = f"There are {count(len(sigma), 'number')} for {count(len(s), 'sample')}. Give one, or one per sample."
        raise InputError("length_mismatch", message, "sigma")
    if band_hz is None:
        return np.arange(len(s)), sigma
    (low, high), hz = band_hz, np.abs(s.imag) / TWO_PI
    if low >= high:
        raise InputError(
            "invalid_option", f"The band runs from {low:g} to {high:g} Hz. Put the lower first.", "band_hz"
        )
    rows = np.flatnonzero((hz >= low * (1 - _ROUNDED)) & (hz <= high * (1 + _ROUNDED)))
    if (inside := len(np.unique(hz[rows]))) < _FEWEST:
        sweep = " to ".join(engineering(x, "Hz") for x in (hz.min(), hz.max())) if len(hz) else "nothing"
        message = (
            f"The band holds {inside} of the sweep's frequencies, and {_FEWEST} are needed. Widen `band_hz`, "
            f"which is in Hz: the sweep covers {sweep}."
        )
        raise InputError("too_few_samples", message, "band_hz")
    return rows, sigma[rows] if isinstance(sigma, np.ndarray) else sigma


def discrete_time(s: Complex) -> Notice | None:
    if len(np.unique(s)) < _FEWEST or not (np.abs(np.abs(s) - 1) < _ON_THE_CIRCLE).all():
        return None
    message = (
        "The points lie on the unit circle, so they look like discrete-time data, z = exp(iωT), but are taken as s. "
        "Give their frequencies in Hz for a continuous-time model."
    )
    return Notice("looks_discrete_time", message)
