"""How often the componentwise bound fails, and how tight it is, with the bound taken from each noisy draw."""

import argparse
import itertools

import numpy as np

from benchmarks.tables import heading, one_thread, row
from loewner.core.grid import across_band
from loewner.core.interpolation.bounds.assess import assess
from loewner.core.interpolation.choosing.chooser import Chooser
from loewner.core.interpolation.choosing.picking import by_spacing
from loewner.core.interpolation.choosing.selection import Settings, select
from loewner.core.interpolation.samples import Samples
from loewner.core.noise.kinds import add_noise
from tests.support.coverage import trial
from tests.support.systems import PENZL, cd_player, iss, modal


def with_choice(system, order, draws, sigma=1e-4):
    """The same failure rate, with the samples chosen afresh from each noisy sweep."""
    (s, exact), rng, failures = system.sweep(401), np.random.default_rng(0), []
    test_points = 1j * np.geomspace(1.01 * system.band[0], 0.99 * system.band[1], 40)
    for _ in range(draws):
        noisy = Samples(s, add_noise(exact, sigma, "relative", rng), True)
        split = select(noisy, test_points, Settings(sigma, order=order)).split
        found = assess(noisy.pencil(split), test_points, sigma, "relative")
        error = np.abs(found.response - Samples(s, exact, True).pencil(split).response(test_points))
        failures.append(error > found.componentwise.bound)
    return np.mean(failures)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=4000)
    parser.add_argument("--choices", type=int, default=200, help="draws with the choosing inside the loop")
    options = parser.parse_args()
    one_thread()

    shares = 0.01, 0.1, 0.5
    columns = [f"{what} at {share}" for share in shares for what in ("fails", "ratio")]
    heading(f"{options.draws} draws; the worst of 5 test points", "system", "n", "mirrored", "noise", *columns)
    systems = (PENZL, 12), (cd_player(), 12), (modal(6, seed=1), 12), (modal(10, seed=2), 14)
    for (system, n), mirrored, noise in itertools.product(systems, (False, True), ("relative", "absolute")):
        results = [trial(system, n, mirrored, noise, share, options.draws) for share in shares]
        cells = [cell for fails, ratio in results for cell in (f"{fails.max():.2%}", float(ratio.max()))]
        row(system.name, n, mirrored, noise, *cells)

    columns = "threshold, log", "chosen", "misfit, log", "chosen", "fails, choosing in the loop"
    heading("Choosing from 401 points with σ = 1e-4", "system", "order", *columns)
    for system, order in ((cd_player(), 20), (iss(), 30), (PENZL, 10)):
        s, exact = system.sweep(401)
        samples = Samples(s, add_noise(exact, 1e-4, "relative", np.random.default_rng(0)), True)
        chooser = Chooser(samples, across_band(s), 1e-4, "relative", 0.99)
        log, best = chooser.judge(by_spacing(s, order)), chooser.of_order(order)
        fails = with_choice(system, order, options.choices)
        row(system.name, order, log.threshold, best.threshold, log.misfit, best.misfit, f"{fails:.2%}")


if __name__ == "__main__":
    main()
