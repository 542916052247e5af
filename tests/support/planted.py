"""Devices whose readings are known: from their own formulas, or from python-control."""

from dataclasses import dataclass, field

import numpy as np

from loewner.core.noise.kinds import add_noise
from tests.support.calls import parts


@dataclass(frozen=True)
class Planted:
    name: str
    response: object  # of s in rad/s
    hz: np.ndarray
    options: dict
    readings: dict = field(default_factory=dict)

    def request(self, sigma, rng):
        values = add_noise(self.response(2j * np.pi * self.hz), sigma, "relative", rng)
        return {"points": {"hz": self.hz.tolist()}, "values": parts(values), **self.options}


def loop():
    import control

    L = control.tf([600.0], np.polymul([1, 0], np.polymul([1 / 900, 1], [1 / 8000, 1])))
    gain, phase, phase_crossover, crossover = control.margin(L)
    readings = {
        "crossover_hz": crossover / (2 * np.pi),
        "phase_margin_deg": phase,
        "phase_crossover_hz": phase_crossover / (2 * np.pi),
        "gain_margin_db": 20 * np.log10(gain),
    }
    return Planted("loop", L, np.geomspace(5, 5e3, 120), {"readings": "loop"}, readings)


def band_pass(centre=1e3, q=5.0, gain=0.9):
    def response(s):
        x = s / (2 * np.pi * centre)
        return gain / (1 + q * (x + 1 / x))

    middle = np.sqrt(1 + 1 / (4 * q * q))
    readings = {
        "peak_db": 20 * np.log10(gain),
        "peak_hz": centre,
        "low_3db_hz": centre * (middle - 0.5 / q),
        "high_3db_hz": centre * (middle + 0.5 / q),
        "bandwidth_hz": centre / q,
        "group_delay_s": q / (np.pi * centre),
    }
    return Planted("band-pass", response, np.geomspace(100, 1e4, 150), {"readings": "filter"}, readings)


def low_pass(corner=5e3, gain_db=0.0):
    """Butterworth's, of second order."""

    def response(s):
        x = s / (2 * np.pi * corner)
        return 10 ** (gain_db / 20) / (x * x + np.sqrt(2) * x + 1)

    readings = {"high_3db_hz": corner, "bandwidth_hz": corner, "low_3db_hz": None}
    return Planted("low-pass", response, np.geomspace(100, 5e4, 200), {"readings": "filter"}, readings)


def cell(ohms=0.02, henry=2e-7, arcs=((0.01, 1e-3), (0.03, 0.2))):
    readings = {"series_ohm": ohms, "series_henry": henry, "polarization_ohm": sum(R for R, _ in arcs)}
    for k, (R, tau) in enumerate(arcs, 1):
        readings |= {f"tau_{k}_s": tau, f"resistance_{k}_ohm": R, f"capacitance_{k}_farad": tau / R}

    def response(s):
        return ohms + henry * s + sum(R / (1 + s * tau) for R, tau in arcs)

    return Planted("cell", response, np.geomspace(0.03, 2e4, 80), {"readings": "impedance"}, readings)


def resonator(coupling, centre=6e9, unloaded=3e4, external=2e4):
    loaded = 1 / (1 / unloaded + 1 / external)
    detuned, depth = {"reflection": (-0.8, 1.6), "transmission": (0, 1), "notch": (0.5, -0.5)}[coupling]

    def response(s):
        x = s / (2 * np.pi * centre)
        return detuned + depth * (loaded / external) / (1 + loaded * (x + 1 / x))

    readings = {"frequency_hz": centre, "q_loaded": loaded, "q_unloaded": unloaded, "q_coupling": external}
    hz = centre * (1 + np.linspace(-4, 4, 161) / loaded)
    return Planted(f"{coupling} resonator", response, hz, {"readings": "resonator", "coupling": coupling}, readings)


def all_planted():
    return [loop(), band_pass(), low_pass(), cell(), *map(resonator, ("reflection", "transmission", "notch"))]
