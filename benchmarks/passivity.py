"""Fit plus passivity enforcement on measured passive devices, beside scikit-rf at its defaults."""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
from skrf import Frequency, Network
from skrf.io import Touchstone
from skrf.vectorFitting import VectorFitting

from loewner.core.arrays import TWO_PI, Complex, Real, rms
from loewner.core.fitting.fit import fit_sweep
from loewner.core.fitting.options import FitOptions
from loewner.core.passivity import check_passivity, enforce_passivity
from loewner.core.passivity.gauge import from_upper_terms
from loewner.core.rational import Rational

FILES = (
    "ring_slot.s1p",
    "agilent_e5071b.s4p",
    "resonator_36mm.s2p",
    "splitter_ep2c.s3p",
    "lowpass_lfcn2352.s2p",
)


def ours(hz: Real, values: Complex) -> tuple[Rational, Rational, float, float]:
    """The model before and after enforcement, and the seconds that each step took."""
    s = 1j * TWO_PI * hz
    start = time.perf_counter()
    fit = fit_sweep(s, values, FitOptions(quantity="S"))
    fitted = time.perf_counter()
    repaired = enforce_passivity(fit.rational, "S", s, values, fit.noise_level).rational
    return fit.rational, repaired, fitted - start, time.perf_counter() - fitted


def theirs(hz: Real, values: Complex) -> tuple[Rational, Rational, float, float]:
    fit = VectorFitting(Network(frequency=Frequency.from_f(hz, unit="Hz"), s=values))

    def model() -> Rational:
        shape = values.shape[1:]
        upper = list(zip(fit.poles, fit.residues.T.reshape(-1, *shape), strict=True))
        constant, slope = (np.array(c).reshape(shape) for c in (fit.constant_coeff, fit.proportional_coeff))
        return from_upper_terms(upper, constant, slope, 0.0)

    with warnings.catch_warnings(action="ignore"):
        start = time.perf_counter()
        fit.auto_fit()
        before, fitted = model(), time.perf_counter()
        fit.passivity_enforce()
    return before, model(), fitted - start, time.perf_counter() - fitted


def largest_gain(model: Rational, top_hz: float) -> float:
    """By a dense sweep that shares nothing with the exact check: in the band, far around it, at each pole."""
    top = TWO_PI * top_hz
    at_poles = np.abs(model.poles.imag + np.linspace(-5, 5, 101)[:, None] * model.poles.real).ravel()
    omega = np.concatenate([np.linspace(0, 4 * top, 50_001), top * np.geomspace(1e-9, 1e6, 20_000), at_poles])
    return float(np.linalg.norm(model(1j * omega), 2, axis=(1, 2)).max())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the public data files")
    parser.add_argument("files", nargs="*", default=FILES, help="names in instruments/touchstone")
    arguments = parser.parse_args()
    print("| file | tool | poles | rms of fit | rms enforced | exact check | swept peak | fit, s | enforce, s |")
    print("|---" * 9 + "|")
    for name in arguments.files:
        hz, values = Touchstone(arguments.data / "instruments" / "touchstone" / name).get_sparameter_arrays()
        # No passive response comes closer than the data with its singular values clipped at 1.
        over = np.maximum(np.linalg.svd(values, compute_uv=False) - 1, 0)
        if floor := np.sqrt(np.sum(over**2) / values.size):
            print(f"| {name} | least possible | | | {floor:.3g} | | | | |")
        for tool, run in (("loewner", ours), ("scikit-rf", theirs)):
            before, after, fitting, enforcing = run(hz, values)
            errors = [f"{rms(model(1j * TWO_PI * hz) - values):.3g}" for model in (before, after)]
            verdict = "passive" if check_passivity(after, "S").passive else "not passive"
            peak = f"{largest_gain(after, hz.max()):.7g}"
            cells = name, tool, len(after.poles), *errors, verdict, peak, f"{fitting:.2f}", f"{enforcing:.2f}"
            print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
