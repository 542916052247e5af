"""The sweep fit beside scikit-rf, pyMOR and SciPy: accuracy, error bars, measured files and speed."""

import argparse
import itertools
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.tables import heading, one_thread, row, timed
from loewner.core.arrays import rms
from loewner.core.fitting.fit import fit_sweep
from loewner.core.fitting.options import FitOptions
from loewner.core.noise.kinds import add_noise, noise_scale
from tests.support import peers
from tests.support.systems import DATA, PENZL, cd_player, iss, modal

MEASURED = "ring_slot.s1p tx_190ghz.s2p agilent_e5071b.s4p bfu520_noise.s2p resonator_36mm.s2p"
MEASURED = f"{MEASURED} splitter_ep2c.s3p lowpass_lfcn2352.s2p".split()


def fit_one(s, values, test_points=None):
    return fit_sweep(s, values[:, None, None], FitOptions(), test_points)


def known_case(system, kind, count, share, seeds):
    """Errors are rms, in units of the data's own error. Ours gets no options; the peers get our order."""
    s, exact = system.sweep(count)
    both = np.concatenate([s, 1j * np.sqrt(s.imag[1:] * s.imag[:-1])])
    truth = system.response(both)
    sigma = share * (1 if kind == "relative" else rms(exact))
    unit = np.sqrt(2) * sigma * noise_scale(truth, kind)

    def error(model):
        return rms((model(both) - truth) / unit)

    runs, ratios, theirs = [], [], {peers.scikit_rf: [], peers.pymor: [], peers.aaa: []}
    for seed in range(seeds):
        values = add_noise(exact, sigma, kind, np.random.default_rng(seed))
        fit = fit_one(s, values, both)
        order, miss = len(fit.rational.poles), np.abs(fit.rational(both)[:, 0, 0] - truth)
        floor = np.sqrt((2 * order + 1) / (2 * count))
        at, between = np.split(miss / unit, [count])
        runs.append((order, rms(at) / floor, rms(between) / floor, rms(miss / unit)))
        ratios.append(miss / fit.band[:, 0, 0])
        for peer, errors in theirs.items():
            if peer is not peers.pymor or count <= 400 or seed == 0:  # its SVDs take long
                errors.append(min(error(model) for model in peer(s, values, order)))
    order, *ours = np.median(runs, axis=0)
    band = f"{np.mean(np.array(ratios) <= 1):.1%}", 1 / np.quantile(ratios, 0.99)
    row(system.name, kind, count, share, round(order), *ours, *map(np.median, theirs.values()), *band)


def known(data, seeds):
    columns = "at samples / floor", "between / floor", "ours", "scikit-rf", "pyMOR", "AAA", "band holds", "width"
    heading(f"Truth known; median of {seeds} seeds", "system", "noise", "N", "σ", "order", *columns)
    systems = modal(10, seed=11), PENZL, cd_player(data / "slicot/CDplayer.mat"), iss(data / "slicot/iss.mat")
    for kind, system, count, share in itertools.product(("relative", "absolute"), systems, (400, 1600), (1e-2, 1e-4)):
        known_case(system, kind, count, share, seeds)


def q_intervals():
    heading("Q within ±2 standard errors, which claims 95.4%", "system", "modes", "covered")
    scores = []
    for seed in range(100):
        system = modal(4, seed)
        s, exact = system.sweep(400)
        modes = fit_one(s, add_noise(exact, 3e-3, "relative", np.random.default_rng(seed))).modes
        for pole in system.poles[:4]:
            mode = min(modes, key=lambda mode: abs(2 * np.pi * mode.frequency_hz - abs(pole)))
            scores.append(abs(mode.q + abs(pole) / (2 * pole.real)) <= 2 * mode.q_std)
    row("100 random systems of 4 modes", len(scores), f"{np.mean(scores):.1%}")


def measured(data):
    columns = "our error", "scikit-rf's", "ratio", "our order", "its order", "our s", "its s", "verdict"
    heading("Measured files: fitted on even rows, scored on odd rows", "file", *columns)
    ratios = []
    for name in MEASURED:
        s, S = peers.read_touchstone(data / "instruments/touchstone" / name)
        fit, our_time = timed(partial(fit_sweep, s[::2], S[::2], FitOptions()))
        fitter, its_time = timed(partial(peers.auto_fit, s[::2], S[::2]))
        ours, its = (rms(H - S[1::2]) for H in (fit.rational(s[1::2]), peers.response_of(fitter, s[1::2])))
        ratios.append(ours / its)
        orders = len(fit.rational.poles), fitter.get_model_order(fitter.poles)
        row(name, ours, its, ratios[-1], *orders, our_time, its_time, fit.verdict)
    print(f"\nGeometric mean of the ratios: {np.exp(np.mean(np.log(ratios))):.3f}")


def speed(data):
    heading("400 points, σ = 1e-3", "system", "order", "ours, s", "pyMOR, s", "scikit-rf auto_fit, s")
    for system in (modal(10, seed=11), modal(10, seed=12), cd_player(data / "slicot/CDplayer.mat")):
        s, exact = system.sweep(400)
        values = add_noise(exact, 1e-3, "relative", np.random.default_rng(0))
        fit, ours = timed(partial(fit_one, s, values), 5)
        order, scaled = len(fit.rational.poles), values[:, None, None] / np.abs(values).max()
        times = timed(partial(peers.pymor, s, values, order, [0]), 5), timed(partial(peers.auto_fit, s, scaled), 5)
        row(system.name, order, ours, *(seconds for _, seconds in times))

    s, S = peers.read_touchstone(data / "instruments/touchstone/agilent_e5071b.s4p")
    seconds = timed(partial(fit_sweep, s, S, FitOptions(quantity="S")), 3)[1]
    print(f"\nThe whole 4-port file, with the passivity check: {seconds:.2f} s")

    heading("Growth with the number of samples, 10 modes", "samples", "order", "seconds", "peak MB")
    for count in (1_001, 10_001, 100_001):
        s, exact = modal(10, seed=11).sweep(count)
        run = partial(fit_one, s, add_noise(exact, 1e-3, "relative", np.random.default_rng(0)))
        fit, seconds = timed(run, 3)
        tracemalloc.start()
        run()
        row(f"{count:,}", len(fit.rational.poles), seconds, tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()


def main():
    sections = ("known", "q", "measured", "speed")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=sections)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    one_thread()
    data = options.data
    runs = partial(known, data, options.seeds), q_intervals, partial(measured, data), partial(speed, data)
    for name, run in zip(sections, runs, strict=True):
        if options.only in (None, name):
            run()


if __name__ == "__main__":
    main()
