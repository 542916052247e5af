"""Reproduce the numerical section of Drmač and Peherstorfer's paper, and draw its figures."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.tables import heading, one_thread, row
from loewner.core.interpolation.bounds.assess import assess
from loewner.core.interpolation.options import InterpolationOptions
from loewner.core.interpolation.samples import Samples, Split
from loewner.core.interpolation.study import study
from loewner.core.noise.kinds import add_noise
from tests.support.systems import PENZL, cd_player, paper_points

SIGMAS = 10.0 ** np.arange(-15, 6)
BLUE, ORANGE, GREEN = "#0072B2", "#D55E00", "#009E73"


class Case:
    """The paper's experiment on one set of points, of which the first half are on the left."""

    def __init__(self, name, system, s, replicates):
        n = len(s) // 2
        self.name, self.system = name, system
        self.samples, self.split = Samples(s, system.response(s), False), Split(np.arange(n), np.arange(n, 2 * n))
        self.test_points = 1j * np.geomspace(*system.band, 200)
        self.result = study(
            self.samples, InterpolationOptions(partition=self.split), SIGMAS, replicates, 0, self.test_points
        )

    def report(self):
        found = assess(self.samples.pencil(self.split), self.test_points, np.inf, "relative")
        spans = [_span(bound.threshold) for bound in (found.normwise, found.componentwise)]
        violations, mean = self.result.violations[:, 0], self.result.errors.mean(axis=1)
        none, every = SIGMAS[violations == 0], SIGMAS[violations == 200]
        # Linear for as long as e/σ stays within a factor of 3 of its value at 1e-13.
        bent = np.flatnonzero((mean / SIGMAS < mean[2] / SIGMAS[2] / 3) & (SIGMAS > 1e-13))
        linear = f"{SIGMAS[bent[0] - 1]:.0e}" if bent[0] > 3 else "never"
        row(self.name, *spans, f"{none.max():.0e}" if len(none) else "never", f"{every.min():.0e}", linear)


def _span(thresholds):
    known = thresholds[np.isfinite(thresholds)]
    return f"{known.min():.1e} to {known.max():.1e}" if len(known) else "singular"


def random_points(n, seed=0):
    """Pairs of mirror images in the right half-plane, each pair on one side."""
    grid = np.geomspace(*PENZL.band, 10**6)
    s = np.random.default_rng(seed).choice(grid, (n, 2)) @ [1, 1j]
    s = np.concatenate([s, s.conj()])
    return np.concatenate([s[0::2], s[1::2]])


def draw_errors(cases, path):
    figure = Figure(figsize=(4.4 * len(cases), 6.4), layout="constrained")
    for case, (top, bottom) in zip(cases, figure.subplots(2, len(cases), sharex=True).T, strict=True):
        errors, mean = case.result.errors, case.result.errors.mean(axis=1)
        bars = np.abs([mean - errors.min(axis=1), errors.max(axis=1) - mean])
        top.errorbar(SIGMAS, mean, bars, fmt="o-", ms=3, color=BLUE, label="e(σ), with its range")
        for k, (name, color, mark) in enumerate((("normwise", ORANGE, "s--"), ("componentwise", GREEN, "^:"))):
            top.plot(SIGMAS, case.result.bounds[:, k], mark, ms=4, color=color, label=f"{name} bound")
            bottom.plot(SIGMAS, case.result.violations[:, k], mark, ms=4, color=color)
        top.set(xscale="log", yscale="log", title=case.name, ylabel="mean error over the test points")
        bottom.set(xlabel="σ", ylabel="test points not admissible", ylim=(-8, 208))
    figure.legend(*top.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.savefig(path, dpi=80)


def draw_magnitudes(cases, path, sigma=1e-6):
    figure = Figure(figsize=(9, 6), layout="constrained")
    for case, axes in zip(cases, figure.subplots(len(cases), sharex=True), strict=True):
        s, samples = 1j * np.geomspace(*case.system.band, 1500), case.samples
        noisy = Samples(samples.s, add_noise(samples.values, sigma, "relative", np.random.default_rng(0)), False)
        axes.loglog(s.imag, np.abs(case.system.response(s)), color="0.75", lw=4, label="system")
        axes.loglog(s.imag, np.abs(samples.pencil(case.split).response(s)), color=BLUE, label="noiseless model")
        axes.loglog(s.imag, np.abs(noisy.pencil(case.split).response(s)), "--", color=ORANGE, label=f"σ = {sigma:g}")
        axes.set(title=case.name, ylabel="|H|"), axes.legend()
    axes.set_xlabel("frequency, rad/s")
    figure.savefig(path, dpi=80)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cd-player", type=Path, help="CDplayer.mat, from the SLICOT benchmark collection")
    parser.add_argument("--out", type=Path, default=Path("out"), help="the folder for the figures")
    parser.add_argument("--replicates", type=int, default=10)
    options = parser.parse_args(arguments)
    if options.cd_player and not options.cd_player.is_file():
        parser.error(f"there is no file {options.cd_player}")
    one_thread()
    options.out.mkdir(parents=True, exist_ok=True)

    penzl = [
        Case("Penzl, random points, n = 16", PENZL, random_points(16), options.replicates),
        Case("Penzl, log points, n = 16", PENZL, paper_points(PENZL.band, 16), options.replicates),
    ]
    draw_errors(penzl, options.out / "penzl-errors.png")
    draw_magnitudes(penzl, options.out / "penzl-magnitudes.png")
    players = []
    if options.cd_player:
        for unit, scale in (("rad/s", 1), ("Hz", 2 * np.pi)):
            system = cd_player(options.cd_player, (2 * np.pi * scale, 200 * np.pi * scale))
            for n in (20, 28):
                name = f"CD player, [2π, 200π] {unit}, n = {n}"
                players.append(Case(name, system, paper_points(system.band, n), options.replicates))
        draw_errors(players, options.out / "cd-player-errors.png")

    columns = "normwise thresholds", "componentwise thresholds", "none violate to", "all violate from", "linear to"
    heading("The paper's experiments", "case", *columns)
    for case in penzl + players:
        case.report()
    print(f"\nThe figures are in {options.out}." + ("" if players else " Give --cd-player for the CD player too."))


if __name__ == "__main__":
    main()
