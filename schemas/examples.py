"""Example requests, generated from known systems."""

from typing import Any

import numpy as np

from loewner.core.arrays import TWO_PI, Complex, Real
from loewner.core.noise.kinds import add_noise
from loewner.core.systems.penzl import penzl
from loewner.core.systems.rational import Rational
from loewner.schemas.model import ModelDocument

# A band-pass at 1 kHz with a Q of 5.
_POLE = TWO_PI * 1e3 * (-0.1 + 1j * np.sqrt(0.99))
_RESIDUE = -0.9 * _POLE.real * _POLE / (1j * _POLE.imag)
_FILTER = Rational(
    np.array([_POLE, np.conj(_POLE)]),
    np.array([_RESIDUE, np.conj(_RESIDUE)]).reshape(2, 1, 1),
    np.zeros((1, 1)),
    np.zeros((1, 1)),
)


def _rounded(x: Real, digits: int) -> list[float]:
    return [float(f"{item:.{digits}g}") for item in x]


def _measured(values: Complex, sigma: float, digits: int) -> dict[str, list[float]]:
    noisy = add_noise(values, sigma, "relative", np.random.default_rng(0))
    return {"re": _rounded(noisy.real, digits), "im": _rounded(noisy.imag, digits)}


def _penzl_samples(sigma: float) -> dict[str, Any]:
    omega = [10.0, 30.0, 99.0, 101.0, 199.0, 201.0, 399.0, 401.0, 600.0, 1000.0]
    return {"points": {"rad_s": omega}, "values": _measured(penzl(1j * np.array(omega)), sigma, 12)}


def _filter_sweep() -> dict[str, Any]:
    hz = _rounded(np.geomspace(100, 10_000, 41), 4)
    return {"points": {"hz": hz}, "values": _measured(_FILTER(TWO_PI * 1j * np.array(hz))[:, 0, 0], 0.003, 5)}


def example_requests() -> dict[str, dict[str, Any]]:
    """By route, under /v1."""
    sweep, model = _filter_sweep(), ModelDocument.of(_FILTER.realize()).model_dump(exclude_none=True)
    rows = zip(sweep["points"]["hz"], *sweep["values"].values(), strict=True)
    file = "Frequency (Hz),Real,Imaginary\n" + "".join(f"{hz:g},{re},{im}\n" for hz, re, im in rows)
    return {
        "interpolate": {
            **_penzl_samples(1e-8),
            "sigma": 1e-8,
            "test_points": {"rad_s": [20.0, 100.0, 300.0]},
        },
        "study": {**_penzl_samples(0.0), "sigmas": [1e-10, 1e-8, 1e-6, 1e-4, 1e-2], "replicates": 5},
        "design": {**sweep, "order": 2, "sigma": 0.003},
        "fit": {**sweep, "test_points": {"hz": [500.0, 1000.0, 2000.0]}},
        "evaluate": {"model": model, "points": {"hz": [500.0, 1000.0, 2000.0]}},
        "export": {"model": model, "format": "spice", "name": "bandpass"},
        "files/read": {"file": file},
        "files/fit": {"file": file},
        "files/interpolate": {"file": file, "sigma": 0.003, "order": "auto"},
    }
