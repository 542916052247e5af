"""Known systems, as samples and as files."""

import numpy as np

HZ = np.linspace(5e8, 2e9, 61)
OMEGA = np.geomspace(0.1, 10, 60)


def noisy(values, sigma, seed=0):
    return values * (1 + sigma * np.random.default_rng(seed).standard_normal((*values.shape, 2)) @ [1, 1j])


def resonator(omega=OMEGA):
    """Q is 5, at 1 rad/s."""
    return 1 / (1 - omega**2 + 0.2j * omega)


def band_pass(hz=HZ, q=5):
    s = 1j * hz / 1e9
    return 0.9 * (s / q) / (s**2 + s / q + 1)


def touchstone(q=5, gain=1, conjugate=False, sigma=0.003):
    through = band_pass(q=q)
    S = gain * noisy(np.column_stack([0.9 - through, through, through, 0.9 - through]), sigma)
    rows = np.column_stack([HZ, (S.conj() if conjugate else S).view(float)])
    return "# Hz S RI R 50\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)
