"""The sweep fit on every simulated and measured case, beside scikit-rf, pyMOR and SciPy. Times are CPU seconds."""

import argparse
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.fit_known import fit_one, known, q_intervals
from benchmarks.tables import cpu_seconds, heading, one_thread, row
from loewner.core.arrays import rms
from loewner.core.fitting.fit import fit_sweep
from loewner.core.fitting.options import FitOptions
from loewner.core.noise.kinds import add_noise
from tests.support import lab_files, peers
from tests.support.lab_files import SLOW
from tests.support.sweeps import KINDS
from tests.support.systems import DATA, modal

SMALL = ["ring_slot.s1p", "tx_190ghz.s2p", "agilent_e5071b.s4p", "bfu520_noise.s2p", "resonator_36mm.s2p"]
SMALL = [f"instruments/touchstone/{name}" for name in (*SMALL, "splitter_ep2c.s3p")]
MEASURED = [*SMALL, "instruments/touchstone/lowpass_lfcn2352.s2p"]
FIELD = ["field/powersi_package.s8p", "field/msl_thru_200.s2p", "field/backplane_b12.s4p"]


def geometric_mean(x):
    return float(np.exp(np.mean(np.log(x))))


def wrong_seeds(kind, seeds):
    return [seed for seed in range(seeds) if not (trial := kind(seed)).is_right(trial.fit())]


def kinds(seeds, quick):
    heading("Kinds of sweep, with no options", "kind", f"right, of {seeds}", "wrong seeds", "seconds each")
    for name, kind in KINDS.items():
        if not (quick and name in SLOW):
            wrong, seconds = cpu_seconds(partial(wrong_seeds, kind, seeds))
            row(name, seeds - len(wrong), wrong or "", seconds / seeds)


def files(data, quick):
    heading("Hard files, with no options", "file", "right", "verdict", "order", "error", "resonances", "seconds")
    for name in lab_files.FILES:
        if not (quick and name in SLOW):
            trial = lab_files.trial(data, name)
            fit, seconds = cpu_seconds(trial.fit)
            figures = len(fit.rational.poles), fit.relative_error, len(fit.resonances), seconds
            row(Path(name).name, "yes" if trial.is_right(fit) else "NO", fit.verdict, *figures)


def held_out(s, S, tool):
    """Fitted on the even rows: the rms error on the odd rows, the order, and the seconds."""
    ours = partial(fit_sweep, s[::2], S[::2], FitOptions())
    run = partial(peers.auto_fit, s[::2], S[::2]) if tool == "peer" else ours
    fit, seconds = cpu_seconds(run)
    if seconds < 0.3:
        seconds = min(seconds, cpu_seconds(run, 2)[1])
    if tool == "peer":
        return rms(peers.response_of(fit, s[1::2]) - S[1::2]), fit.get_model_order(fit.poles), seconds
    return rms(fit.rational(s[1::2]) - S[1::2]), len(fit.rational.poles), seconds


def measured(data, quick):
    columns = "our error", "scikit-rf's", "ratio", "orders", "our s", "its s", "ratio"
    heading("Touchstone files: fitted on even rows, scored on odd rows", "file", *columns)
    ratios = []
    for name in SMALL if quick else MEASURED + FIELD:
        ours, its = (held_out(*peers.read_touchstone(data / name), tool) for tool in ("ours", "peer"))
        ratios.append((ours[0] / its[0], ours[2] / its[2]))
        row(Path(name).name, ours[0], its[0], ratios[-1][0], f"{ours[1]} / {its[1]}", ours[2], its[2], ratios[-1][1])
    for count in sorted({min(len(MEASURED), len(ratios)), len(ratios)}):
        errors, times = map(geometric_mean, np.transpose(ratios[:count]))
        row(f"geometric mean of the first {count}", "", "", errors, "", "", "", times)


def parts_of(path):
    """Other sweeps that a file holds. Each has an odd length, so that no held-out row is beyond the band."""
    s, S = peers.read_touchstone(path)
    third, ports = len(s) // 3, S.shape[1]
    parts = {"the other rows": np.s_[1:, :, :]}
    if third > 30:
        parts |= {"lower band": np.s_[:-third, :, :], "upper band": np.s_[third:, :, :]}
    if ports > 1:
        parts |= {"S11": np.s_[:, :1, :1], "S21": np.s_[:, 1:2, :1]}
    if ports > 2:
        parts |= {"two ports": np.s_[:, :2, :2]}
    for name, part in parts.items():
        count = (len(s[part[0]]) - 1) // 2 * 2 + 1
        yield name, s[part[0]][:count], S[part][:count]


def parts(data):
    heading("Parts of those files: our held-out error over scikit-rf's", "file", "part", "ratio")
    ratios = []
    for name in [*SMALL, FIELD[0]]:
        for part, s, S in parts_of(data / name):
            ratios.append(held_out(s, S, "ours")[0] / held_out(s, S, "peer")[0])
            row(Path(name).name, part, ratios[-1])
    row(f"median of {len(ratios)}", f"{sum(ratio > 1.1 for ratio in ratios)} over 1.1", float(np.median(ratios)))


def growth():
    heading("Growth with the number of samples, 10 modes", "samples", "order", "seconds", "peak MB")
    for count in (401, 1_001, 10_001, 100_001):
        s, exact = modal(10, seed=11).sweep(count)
        run = partial(fit_one, s, add_noise(exact, 1e-3, "relative", np.random.default_rng(0)))
        fit, seconds = cpu_seconds(run, 3)
        tracemalloc.start()
        run()
        row(f"{count:,}", len(fit.rational.poles), seconds, tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("kinds", "files", "known", "q", "measured", "parts", "growth"))
    parser.add_argument("--quick", action="store_true", help="fewer seeds, and none of the slow cases")
    parser.add_argument("--data", type=Path, default=DATA)
    options = parser.parse_args()
    one_thread()
    data, quick = options.data, options.quick
    sections = {
        "kinds": partial(kinds, 3 if quick else 10, quick),
        "files": partial(files, data, quick),
        "known": partial(known, data, 2 if quick else 5, quick),
        "q": q_intervals,
        "measured": partial(measured, data, quick),
        "parts": partial(parts, data),
        "growth": growth,
    }
    for name, run in sections.items():
        if options.only in (None, name):
            run()


if __name__ == "__main__":
    main()
