"""How often the componentwise bound of raw samples fails, with the bound taken from each noisy draw."""

import numpy as np

from loewner.core.interpolation.bounds.assess import assess
from loewner.core.interpolation.samples import Samples, Split
from loewner.core.noise.kinds import add_noise
from tests.support.systems import paper_points


def log_samples(system, n, mirrored):
    s = 1j * np.geomspace(*system.band, n) if mirrored else paper_points(system.band, n)
    split = Split.alternating(np.arange(n)) if mirrored else Split(np.arange(n), np.arange(n, 2 * n))
    return Samples(s, system.response(s), mirrored), split


def trial(system, n, mirrored, noise, share, draws):
    """Per test point: the share of draws that the bound fails for, and its median over the true 99% quantile.

    sigma is `share` of the lowest threshold. A draw that is not admissible makes no claim, and cannot fail.
    """
    samples, split = log_samples(system, n, mirrored)
    s, rng = 1j * np.geomspace(1.1 * system.band[0], 0.9 * system.band[1], 5), np.random.default_rng(0)
    exact = assess(samples.pencil(split), s, np.inf, noise)
    sigma = share * exact.componentwise.worst_threshold
    errors, bounds = np.empty((2, draws, len(s)))
    for k in range(draws):
        noisy = Samples(samples.s, add_noise(samples.values, sigma, noise, rng), mirrored)
        found = assess(noisy.pencil(split), s, sigma, noise, structured=False)
        errors[k], bounds[k] = np.abs(found.response - exact.response), found.componentwise.bound
    return np.mean(errors > bounds, axis=0), np.nanmedian(bounds, axis=0) / np.quantile(errors, 0.99, axis=0)
