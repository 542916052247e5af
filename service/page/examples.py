"""The page's examples: simulated devices with seeded noise, written as an instrument would write them."""

from collections.abc import Callable

import numpy as np

from loewner.core.arrays import TWO_PI, Complex, Real
from loewner.core.noise.kinds import add_noise


def _filter() -> str:
    """A third-order Chebyshev band-pass ladder at 915 MHz, 60 MHz wide, whose resonators have a Q of 250."""
    hz = np.linspace(765e6, 1065e6, 401)
    s = 1j * hz / 915e6
    detuning = (s + 1 / s + 1 / 250) * 915 / 60
    shunt, series = 1.0316 * detuning, 1.1474 * detuning
    A, B, C = 1 + shunt * series, series, shunt * (2 + shunt * series)
    reflected, passed = (B - C) / (2 * A + B + C), 2 / (2 * A + B + C)
    S = 0.97 * np.stack([reflected, passed, passed, reflected], axis=1)  # the connectors lose a quarter of a decibel
    noisy = add_noise(S, 3e-3, "absolute", np.random.default_rng(1))
    return "! A simulated band-pass filter\n# MHz S RI R 50\n" + _rows(hz / 1e6, noisy, " ")


def _battery() -> str:
    """A cell's leads, electrolyte, surface film, charge transfer and diffusion."""
    hz = np.geomspace(1e4, 1e-2, 73)
    s = 1j * TWO_PI * hz
    arcs = [(6e-3, 6e-4), (14e-3, 2.5e-2), (4e-3, 1.5), (30e-3, 30.0)]  # ohms and seconds
    Z = 18e-3 + 1 / (1 / (1.2e-7 * s) + 1 / 0.06) + sum(R / (1 + s * tau) for R, tau in arcs)
    noisy = add_noise(Z, 3e-3, "relative", np.random.default_rng(2))
    return "Frequency (Hz),Re(Z) (Ohm),-Im(Z) (Ohm)\n" + _rows(hz, noisy.conj()[:, None], ",")


def _beam() -> str:
    """The accelerance at the tip of a cantilever, with four bending modes."""
    hz = np.linspace(5, 1000, 797)
    s = 1j * hz
    modes = [(24.0, 0.03), (150.4, 0.012), (421.1, 0.008), (825.3, 0.006)]  # Hz and damping
    H = np.sum([4 / 1.2 * s**2 / (s**2 + 2 * damping * f * s + f**2) for f, damping in modes], axis=0)
    noisy = add_noise(H, 0.02, "relative", np.random.default_rng(3))
    return "Frequency (Hz),Re(FRF),Im(FRF)\n" + _rows(hz, noisy[:, None], ",")


def _loop() -> str:
    """A regulator's loop gain: an integrator, a zero, the output's pole and two faster ones."""
    hz = np.geomspace(10, 1e6, 201)
    s = 1j * hz
    L = 4e4 / s * (1 + s / 2e3) / ((1 + s / 600) * (1 + s / 2.5e4) * (1 + s / 1.5e5))
    noisy = add_noise(L, 0.01, "relative", np.random.default_rng(4))
    polar = 20 * np.log10(np.abs(noisy)) + 1j * np.angle(noisy, deg=True)
    return "Frequency (Hz),Gain (dB),Phase (deg)\n" + _rows(hz, polar[:, None], ",")


def _rows(frequencies: Real, values: Complex, separator: str) -> str:
    parts = np.stack([values.real, values.imag], axis=2).reshape(len(values), -1)
    return "".join(separator.join(f"{x:.7g}" for x in row) + "\n" for row in np.column_stack([frequencies, parts]))


EXAMPLES: dict[str, Callable[[], str]] = {
    "filter.s2p": _filter,
    "battery.csv": _battery,
    "beam.csv": _beam,
    "loop.csv": _loop,
}
