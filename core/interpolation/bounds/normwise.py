"""Theorem 1 of Drmač and Peherstorfer and its corollary, in the paper's letters."""

import numpy as np

from loewner.core.arrays import Complex
from loewner.core.interpolation.bounds.bound import Bound
from loewner.core.interpolation.bounds.resolvent import Norms
from loewner.core.interpolation.pencil import Pencil
from loewner.core.noise.kinds import NoiseKind, noise_scale


def normwise_bound(pencil: Pencil, norms: Norms, H: Complex, sigma: float, noise: NoiseKind) -> Bound:
    B, C = np.linalg.norm(pencil.v), np.linalg.norm(pencil.w)
    B_max, C_max = noise_scale(pencil.v, noise).max(), noise_scale(pencil.w, noise).max()
    rho = 4 * np.sqrt(pencil.n)
    with np.errstate(all="ignore"):
        kappa = norms.G * norms.inverse
        zeta = rho * np.maximum(norms.f / norms.G, B_max / B)
        threshold = 1 / (kappa * zeta)
        used = np.where(sigma < threshold, sigma / threshold, np.nan)  # σζκ

        c1 = 2 * C * norms.state * kappa
        c2 = rho * C_max * B * norms.inverse
        nu = rho * norms.f * norms.inverse
        growth_of_B = 1 + sigma * rho / (1 if noise == "relative" else B)
        bound = sigma * (c1 * zeta / (1 - used) + c2 * growth_of_B / (1 - sigma * nu))

        cosine = np.abs(H) / (C * norms.state)
        relative = (2 * used + sigma * rho * (1 + used) * C_max / C) / ((1 - used) * cosine)
    probability = max(0.0, 1 - 4 * float(np.exp(-pencil.n / 2)))
    return Bound(probability, np.where(threshold > 0, threshold, np.nan), bound, relative)
