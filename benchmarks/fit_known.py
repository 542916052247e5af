"""Fits where the truth is known: accuracy beside the statistical floor and the peers, and the error bars."""

import itertools
from dataclasses import dataclass

import numpy as np

from benchmarks.tables import heading, row
from loewner.core.arrays import rms
from loewner.core.fitting.fit import fit_sweep
from loewner.core.fitting.options import FitOptions
from loewner.core.noise.kinds import add_noise, noise_scale
from tests.support import peers
from tests.support.systems import PENZL, cd_player, iss, modal, slicot

PEERS = peers.scikit_rf, peers.pymor, peers.aaa


@dataclass(frozen=True)
class Outcome:
    """Medians over the seeds. Errors are rms, in units of the data's own error."""

    order: int
    at_samples: float  # over the floor
    between: float  # likewise
    error: float
    holds: float  # the share of the truth inside the 99% band
    width: float  # the band over the one that would hold 99%
    peers: list


def fit_one(s, values, test_points=None):
    return fit_sweep(s, values[:, None, None], FitOptions(), test_points)


def cases(data, counts):
    player, station = data / "slicot/CDplayer.mat", data / "slicot/iss.mat"
    systems = [
        modal(10, seed=11),
        PENZL,
        cd_player(player),
        slicot("CD player (2,2)", player, 1, cd_player(player).band, source=1),
        iss(station),
        slicot("ISS (2,2)", station, 1, iss(station).band, source=1),
    ]
    return itertools.product(systems, ("relative", "absolute"), counts, (1e-2, 1e-4))


def outcome(system, kind, count, share, seeds, with_peers=False):
    """Ours gets no options. The peers get our order, and only the first seed, since they are slow."""
    s, exact = system.sweep(count)
    both = np.concatenate([s, 1j * np.sqrt(s.imag[1:] * s.imag[:-1])])
    truth = system.response(both)
    sigma = share * (1 if kind == "relative" else rms(exact))
    unit = np.sqrt(2) * sigma * noise_scale(truth, kind)
    runs, ratios, theirs = [], [], []
    for seed in range(seeds):
        values = add_noise(exact, sigma, kind, np.random.default_rng(seed))
        fit = fit_one(s, values, both)
        order, miss = len(fit.rational.poles), np.abs(fit.rational(both)[:, 0, 0] - truth)
        floor = np.sqrt((2 * order + 1) / (2 * count))
        at, between = np.split(miss / unit, [count])
        runs.append((order, rms(at) / floor, rms(between) / floor, rms(miss / unit)))
        ratios.append(miss / fit.band[:, 0, 0])
        if with_peers and not seed:
            best = [min(rms((model(both) - truth) / unit) for model in peer(s, values, order)) for peer in PEERS]
            theirs = [runs[0][3] / error for error in best]
    order, *errors = np.median(runs, axis=0)
    return Outcome(round(order), *errors, np.mean(np.array(ratios) <= 1), 1 / np.quantile(ratios, 0.99), theirs)


def known(data, seeds, quick):
    columns = "at samples / floor", "between / floor", "band holds", "width", "/ scikit-rf", "/ pyMOR", "/ AAA"
    heading(f"Truth known; median of {seeds} seeds", "system", "noise", "N", "σ", "order", *columns)
    for system, kind, count, share in cases(data, (400,) if quick else (400, 1600)):
        x = outcome(system, kind, count, share, seeds, with_peers=count == 400 and not quick)
        row(system.name, kind, count, share, x.order, x.at_samples, x.between, f"{x.holds:.1%}", x.width, *x.peers)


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
