"""The files in examples/, simulated from devices whose true values the manual states."""

import json

import numpy as np

from tests.support.calls import example_requests, noisy

LOWPASS_HZ, LOWPASS_SIGMA = np.geomspace(100, 20_000, 200).round(1), 0.01
MASK = [
    {"from_hz": 200, "to_hz": 3000, "min_db": -0.5, "max_db": 0.15},
    {"from_hz": 15000, "to_hz": 20000, "max_db": -28},
]
LOT = {"a": 4900, "b": 4260, "c": 4000}  # corners in Hz: inside the mask, on its edge and outside
BEAM = [(42, 0.02), (118, 0.012), (231, 0.008)]  # Hz and damping


def lowpass(hz, corner=5000):
    """A third-order Butterworth filter."""
    s = 1j * hz / corner
    return 1 / ((s + 1) * (s * s + s + 1))


def table(headings, hz, *columns):
    rows = (",".join([f"{f:g}", *(f"{x:.5g}" for x in row)]) for f, *row in zip(hz, *columns, strict=True))
    return "\n".join([headings, *rows, ""])


def bode(hz, H):
    return table("Frequency (Hz),Gain (dB),Phase (deg)", hz, 20 * np.log10(abs(H)), np.angle(H, deg=True))


def lowpass_file(corner=5000, seed=0):
    return bode(LOWPASS_HZ, noisy(lowpass(LOWPASS_HZ, corner), LOWPASS_SIGMA, seed))


def resonator_file():
    """At 1 GHz, with an unloaded Q of 250 and a loaded Q of 50."""
    mhz = np.linspace(900, 1100, 101)
    through = 0.8 / (1 + 50j * (mhz / 1000 - 1000 / mhz))
    S = noisy(np.column_stack([through - 1, through, through, through - 1]), 0.002, 1, "absolute")
    return table("! A simulated resonator\n# MHz S RI R 50", mhz, *S.view(float).T).replace(",", " ")


def cell_file():
    """10 Ω in series with 20 Ω across 5 µF, and with 50 Ω across 2 mF."""
    hz = np.array([float(f"{f:.4g}") for f in np.geomspace(1e5, 0.1, 61)])
    s = 2j * np.pi * hz
    Z = noisy(10 + 20 / (1 + s * 1e-4) + 50 / (1 + s * 0.1), 0.003, 2)
    return table("Frequency (Hz),Z' (Ohm),-Z'' (Ohm)", hz, Z.real, -Z.imag)


def loop(hz):
    """An integrator, and poles at 20 and 100 kHz."""
    return 1e4 / (1j * hz * (1 + 1j * hz / 2e4) * (1 + 1j * hz / 1e5))


def loop_file():
    hz = np.geomspace(100, 500_000, 120).round()
    return bode(hz, noisy(loop(hz), 0.01, 3))


def beam_file():
    """UFF 58: the accelerance of a simply supported beam, at three points, for a force at the first."""
    hz, places = np.arange(1, 301.0), np.array([0.2, 0.45, 0.65])
    s, H = 1j * hz[:, None], 0
    for k, (f, damping) in enumerate(BEAM, 1):
        shape = np.sin(k * np.pi * places)
        H = H + shape * shape[0] * s * s / (s * s + 2 * damping * f * s + f * f)
    lines = []
    for node, values in enumerate(noisy(H, 0.02, 4, "absolute").T, 1):
        axes = [(18, "Frequency", "Hz"), (12, "Acceleration", "m/s^2"), (13, "Force", "N"), (0, "NONE", "NONE")]
        lines += ["    -1", "    58", "A simulated beam", *["NONE"] * 4]
        lines += [f"{4:5}{node:10}{0:5}{0:10} {'NONE':10}{node:10}{3:4} {'NONE':10}{1:10}{3:4}"]
        lines += [f"{5:10}{len(hz):10}{1:10}{hz[0]:13.5e}{hz[1] - hz[0]:13.5e}{0:13.5e}"]
        lines += [f"{kind:10}{0:5}{0:5}{0:5} {name:20} {unit}" for kind, name, unit in axes]
        lines += ["".join(f"{x:13.5e}" for x in row) for row in values.copy().view(float).reshape(-1, 6)]
        lines += ["    -1"]
    return "\n".join([*lines, ""])


def one_per_line(items, brackets):
    return f"{brackets[0]}\n  " + ",\n  ".join(items) + f"\n{brackets[1]}\n"


def example_files():
    """The text of each, by its path in examples/."""
    requests = example_requests()
    fields = (f"{json.dumps(name)}: {json.dumps(x)}" for name, x in requests["interpolate"].items())
    return {
        "penzl.json": one_per_line(fields, "{}"),
        "bandpass.csv": requests["files/fit"]["file"],
        "lowpass.csv": lowpass_file(),
        "mask.json": one_per_line(map(json.dumps, MASK), "[]"),
        **{f"lot/{name}.csv": lowpass_file(corner, corner) for name, corner in LOT.items()},
        "resonator.s2p": resonator_file(),
        "cell.csv": cell_file(),
        "loop.csv": loop_file(),
        "beam.uff": beam_file(),
    }
