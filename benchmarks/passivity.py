"""Fit plus passivity enforcement on measured passive devices, beside scikit-rf at its defaults."""

import argparse
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.tables import heading, one_thread, row, timed
from loewner.core.arrays import TWO_PI, rms
from loewner.core.passivity import check_passivity
from tests.support import peers
from tests.support.enforcing import ours, theirs
from tests.support.systems import DATA

FILES = (
    "ring_slot.s1p",
    "agilent_e5071b.s4p",
    "resonator_36mm.s2p",
    "splitter_ep2c.s3p",
    "lowpass_lfcn2352.s2p",
)


def timed_steps(steps):
    """The model before and after enforcement, and the seconds that each step took."""
    (before, fitting), (after, enforcing) = (timed(partial(next, steps)) for _ in range(2))
    return before, after, fitting, enforcing


def largest_gain(model, top_hz):
    """By a dense sweep that shares nothing with the exact check: in the band, far around it, at each pole."""
    top = TWO_PI * top_hz
    at_poles = np.abs(model.poles.imag + np.linspace(-5, 5, 101)[:, None] * model.poles.real).ravel()
    omega = np.concatenate([np.linspace(0, 4 * top, 50_001), top * np.geomspace(1e-9, 1e6, 20_000), at_poles])
    return float(np.linalg.norm(model(1j * omega), 2, axis=(1, 2)).max())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA, help="the public data files")
    parser.add_argument("files", nargs="*", default=FILES, help="names in instruments/touchstone")
    arguments = parser.parse_args()
    one_thread()
    columns = "poles", "rms of fit", "rms enforced", "exact check", "swept peak", "fit, s", "enforce, s"
    heading("Passivity enforcement", "file", "tool", *columns)
    for name in arguments.files:
        s, values = peers.read_touchstone(arguments.data / "instruments" / "touchstone" / name)
        # No passive response comes closer than the data with its singular values clipped at 1.
        over = np.maximum(np.linalg.svd(values, compute_uv=False) - 1, 0)
        if floor := np.sqrt(np.sum(over**2) / values.size):
            row(name, "least possible", "", "", floor, "", "", "", "")
        for tool, run in (("loewner", ours), ("scikit-rf", theirs)):
            before, after, *seconds = timed_steps(run(s, values))
            errors = [rms(model(s) - values) for model in (before, after)]
            verdict = "passive" if check_passivity(after, "S").passive else "not passive"
            peak = f"{largest_gain(after, s.imag.max() / TWO_PI):.7g}"
            row(name, tool, len(after.poles), *errors, verdict, peak, *seconds)


if __name__ == "__main__":
    main()
