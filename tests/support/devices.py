"""Small devices with known responses, as a bench meets them. Each lies between 0.1 and 10 rad/s."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Device:
    name: str
    response: object
    poles: int
    linear: bool = False  # swept in even steps, as a delay needs

    def sweep(self, count):
        s = 1j * (np.linspace if self.linear else np.geomspace)(0.1, 10, count)
        return s, self.response(s)


NOTCH = Device("notch", lambda s: 1 - 0.18 * s / (s * s + 0.2 * s + 1), 2)
HIGH_PASS = Device("high-pass", lambda s: s * s / (s * s + 1.4 * s + 1), 2)
BAND_PASS = Device("band-pass", lambda s: 0.25 * s / (s * s + 0.25 * s + 1), 2)
LOW_PASS = Device("third-order low-pass", lambda s: 1 / ((s + 1) * (s * s + s + 1)), 3)
TRIPLE_POLE = Device("three equal lags", lambda s: 1 / (s + 1) ** 3, 3)
CELL = Device("cell with series inductance", lambda s: 0.5 + 0.08 * s + 1 / (1 + 2 * s), 1)
LINE = Device("line with delay", lambda s: 0.9 * np.exp(-3 * s) / (1 + s / 4), 1, linear=True)
DEVICES = (NOTCH, HIGH_PASS, BAND_PASS, LOW_PASS, TRIPLE_POLE, CELL, LINE)
