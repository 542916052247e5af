"""The sharp bound, derived in docs/componentwise.md, whose letters these are."""

import numpy as np

from loewner.core.arrays import Real
from loewner.core.interpolation.bounds.gaussian import radius
from loewner.core.interpolation.bounds.perron import neumann_excess, spectral_radius
from loewner.core.interpolation.bounds.resolvent import Sensitivity
from loewner.core.interpolation.pencil import Pencil
from loewner.core.noise.kinds import NoiseKind, noise_scale


def componentwise_figures(
    pencil: Pencil, at: Sensitivity, sigma: float, noise: NoiseKind, confidence: float, freedom: float
) -> tuple[Real, Real, Real]:
    """The threshold, bound and rms error per point; the last two are NaN where sigma is not admissible."""
    alpha = 1 - confidence
    r, t = radius(2, alpha / (4 * pencil.n), freedom), radius(2, alpha / 2, freedom)
    size = noise_scale(pencil.z, noise)
    relative = noise == "relative"
    threshold = 1 / (r * (relative + spectral_radius(at.K, size, at.b)))

    bound, rms_error = np.full((2, len(threshold)), np.nan)
    ok = sigma < threshold
    if ok.any():
        a, b, K = (at.a, at.b, at.K) if ok.all() else (at.a[ok], at.b[ok], at.K[ok])
        sd = sigma * size / (1 - relative * sigma * r)
        d = r * sd
        a_plus, b_excess = a + neumann_excess(K.mT, d, a), neumann_excess(K, d, b)
        per_sample = np.add.reduceat(a_plus * (b + b_excess) * sd, pencil.sources, axis=1)
        bound[ok] = t * np.linalg.norm(per_sample, axis=1) + (a_plus * d * b_excess).sum(axis=1)
        rms_error[ok] = np.sqrt(2) * sigma * np.linalg.norm(a * b * size, axis=1)
    return threshold, bound, rms_error
