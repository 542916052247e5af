"""What the routes' examples are made of, generated from known systems."""

from typing import Any

import numpy as np

from loewner.core.arrays import TWO_PI, Complex, Real
from loewner.core.noise.kinds import add_noise
from loewner.core.systems.penzl import penzl
from loewner.core.systems.rational import from_upper_terms
from loewner.schemas.model import ModelDocument

# A band-pass at 1 kHz with a Q of 5.
_POLE = TWO_PI * 1e3 * (-0.1 + 1j * np.sqrt(0.99))
_RESIDUE = -0.9 * _POLE.real * _POLE / (1j * _POLE.imag)
_FILTER = from_upper_terms([(_POLE, np.array([[_RESIDUE]]))], np.zeros((1, 1)), np.zeros((1, 1)), 0.0)


def _rounded(x: Real, digits: int) -> list[float]:
    return [float(f"{item:.{digits}g}") for item in x]


def _measured(values: Complex, sigma: float, digits: int) -> dict[str, list[float]]:
    noisy = add_noise(values, sigma, "relative", np.random.default_rng(0))
    return {"re": _rounded(noisy.real, digits), "im": _rounded(noisy.imag, digits)}


def penzl_samples(sigma: float) -> dict[str, Any]:
    omega = [10.0, 30.0, 99.0, 101.0, 199.0, 201.0, 399.0, 401.0, 600.0, 1000.0]
    return {"points": {"rad_s": omega}, "values": _measured(penzl(1j * np.array(omega)), sigma, 12)}


def filter_sweep() -> dict[str, Any]:
    hz = _rounded(np.geomspace(100, 10_000, 41), 4)
    return {"points": {"hz": hz}, "values": _measured(_FILTER(TWO_PI * 1j * np.array(hz))[:, 0, 0], 0.003, 5)}


def filter_model() -> dict[str, Any]:
    return {"model": ModelDocument.of(_FILTER.realize()).model_dump(exclude_none=True)}


def filter_file() -> dict[str, Any]:
    sweep = filter_sweep()
    rows = zip(sweep["points"]["hz"], *sweep["values"].values(), strict=True)
    return {"file": "Frequency (Hz),Real,Imaginary\n" + "".join(f"{hz:g},{re},{im}\n" for hz, re, im in rows)}
