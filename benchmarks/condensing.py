"""The condensed model: on small devices, on large benchmark systems and on measured files, and what it costs."""

import argparse
import itertools

import numpy as np

from benchmarks.tables import cpu_seconds, heading, one_thread, row
from loewner.core.arrays import rms
from loewner.core.fitting.fit import fit_sweep
from loewner.core.fitting.options import FitOptions
from loewner.core.grid import across_band
from loewner.core.interpolation.interpolate import interpolate
from loewner.core.interpolation.options import InterpolationOptions
from loewner.core.interpolation.samples import Samples
from loewner.core.noise.kinds import add_noise
from loewner.formats.reading import ReadOptions, read_sweep
from tests.support.devices import DEVICES
from tests.support.systems import DATA, PENZL, cd_player, iss

FEWEST_SAMPLES = 12


def run(s, values, test_points=None, **options):
    return interpolate(Samples(s, values, True), InterpolationOptions(**options), test_points)


def device_case(device, count, sigma, kind, draws, golden):
    """Per draw whether all is right, and per draw and test point the error and the bound, over the noise level."""
    (s, exact), rng = device.sweep(count), np.random.default_rng([count, int(1 / sigma)])
    points = across_band(s, 40)
    truth = device.response(points)
    level = sigma * (np.abs(truth) if kind == "relative" else 1)
    right, errors, bounds = [], [], []
    for _ in range(draws):
        options = {}
        if golden:
            pilot = run(s, add_noise(exact, sigma, kind, rng), points).model
            options = {"pilot": pilot, "sigma": sigma, "noise": kind, "condense": True}
        found = run(s, add_noise(exact, sigma, kind, rng), points, **options)
        right.append(found.passed and found.stable and len(found.poles) == device.poles)
        errors.append(np.abs(found.assessment.response - truth) / level)
        bounds.append(found.assessment.componentwise.bound / level)
    return np.array(right), np.array(errors), np.array(bounds)


def devices(draws, kind, golden=False):
    title = f"Small devices, {kind} noise, {'σ and a pilot given' if golden else 'no options'}: the worst of four cases"
    heading(title, "device", "passes, stable, right order", "error ÷ floor", "bound holds", "bound ÷ quantile")
    for device in DEVICES:
        figures = []
        for count, sigma in itertools.product((60, 400), (1e-3, 1e-2)):
            right, errors, bounds = device_case(device, count, sigma, kind, draws, golden)
            floor = np.sqrt((2 * device.poles + 2) / (2 * count))
            # Pooled over the test points, since one point's 99% quantile needs thousands of draws.
            tightness = 1 / np.quantile(errors / np.nanmedian(bounds, axis=0), 0.99)
            figures.append((right.mean(), rms(errors) / np.sqrt(2) / floor, np.mean(errors <= bounds), tightness))
        right, error, holds, tightness = np.array(figures).T
        spans = f"{right.min():.1%}", f"{error.min():.2f}–{error.max():.2f}", f"{holds.min():.1%}"
        row(device.name, *spans, f"{tightness.min():.2f}–{tightness.max():.2f}")


def systems(seeds):
    columns = "system", "σ", "raw, order auto", "condensed", "ratio, median", "worst", "time ÷ fit's"
    heading("Error against the truth, over the data's own error; 401 samples", *columns)
    ratios = []
    for system, sigma in itertools.product((PENZL, cd_player(), iss()), (1e-2, 1e-4)):
        (s, exact), figures = system.sweep(401), []
        for seed in range(seeds):
            values = add_noise(exact, sigma, "relative", np.random.default_rng(seed))
            whole, ours = cpu_seconds(lambda s=s, values=values: run(s, values), 2)
            theirs = cpu_seconds(lambda s=s, values=values: fit_sweep(s, values[:, None, None], FitOptions()), 2)[1]
            models = run(s, values, sigma=sigma, order="auto").model, whole.model
            figures.append([*(rms(m(s)[:, 0, 0] / exact - 1) / sigma / np.sqrt(2) for m in models), ours / theirs])
        raw, condensed, cost = np.array(figures).T
        ratios += list(raw / condensed)
        row(
            system.name,
            sigma,
            *map(np.median, (raw, condensed, raw / condensed)),
            min(raw / condensed),
            np.median(cost),
        )
    print(f"\nGeometric mean of the ratio: {np.exp(np.mean(np.log(ratios))):.3g}")


def measured_sweeps():
    for path in sorted((DATA / "instruments").glob("*/*")):
        if "ltspice" not in path.name and path.parent.name != "spec":  # a simulator's output is not measured
            sweep = read_sweep(path.read_bytes(), path.name, ReadOptions())
            if len(sweep.hz) >= FEWEST_SAMPLES:
                yield path.name, 2j * np.pi * sweep.hz, sweep.values[:, 0, 0], sweep.quantity


def measured():
    columns = "file", "poles", "of them fixed", "the fit's", "misfit", "÷ fit's", "passed", "time ÷ fit's"
    heading("Entry (1,1) of measured files, no options", *columns)
    figures = []
    for name, s, values, quantity in measured_sweeps():
        repeats = 3 if len(s) < 1000 else 1
        found, ours = cpu_seconds(lambda s=s, y=values, q=quantity: run(s, y, quantity=q), repeats)
        options = FitOptions(quantity=quantity)
        fit, theirs = cpu_seconds(lambda s=s, y=values, o=options: fit_sweep(s, y[:, None, None], o), repeats)
        errors = [rms(model(s)[:, 0, 0] - values) for model in (found.model, fit.rational)]
        figures.append((errors[0] / errors[1], ours / theirs))
        fixed = len(found.poles) - found.pencil.n if found.guarantee else "raw"
        cells = len(found.poles), fixed, len(fit.rational.poles), f"{errors[0] / rms(values):.2%}"
        row(name, *cells, figures[-1][0], found.passed, figures[-1][1])
    print("\nGeometric means: misfit {:.3g}, time {:.3g}".format(*np.exp(np.log(figures).mean(axis=0))))


def main():
    parts = "devices", "absolute", "pilot", "systems", "measured"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, nargs="+", default=parts)
    parser.add_argument("--draws", type=int, default=200)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    one_thread()
    work = {
        "devices": lambda: devices(options.draws, "relative"),
        "absolute": lambda: devices(options.draws, "absolute"),
        "pilot": lambda: devices(options.draws // 2, "relative", golden=True),
        "systems": lambda: systems(options.seeds),
        "measured": measured,
    }
    for part in options.only:
        work[part]()


if __name__ == "__main__":
    main()
