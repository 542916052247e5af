"""Files on which fits go wrong in the field, each with a test of whether a fit has the right answer."""

from functools import partial

import numpy as np

from loewner.formats.reading import ReadOptions, read_sweep
from tests.support.sweeps import TWO_PI, Trial, codes, has_resonances, names_the_loss

SLOW = "cable, 5 ns", "cable, 20 ns", "cases/cable_5ns.s2p", "field/backplane_b12.s4p"  # kinds, and files


def _beam(fit):
    """The six bending modes that sdypy-EMA finds. A weak seventh at 901 Hz is in the data too."""
    found = np.array([r.frequency_hz for r in fit.resonances])
    known = np.array([51.517, 142.176, 278.663, 460.395, 687.166, 958.533])
    return fit.usable and len(found) <= 7 and bool((np.abs(found[:, None] - known).min(axis=0) < 0.05).all())


def _sign_run(fit):
    return len(fit.outliers) == 37 and any("from 300.4 MHz to 359.8 MHz" in notice.message for notice in fit.notices)


def _two_peaks(fit):
    """S21 alone gives Q = 72.33 ± 0.12."""
    return (
        has_resonances(fit, [1.9603e9, 3.9277e9], 1e-3)
        and abs(fit.resonances[0].q - 72.33) < 0.3 > fit.resonances[0].q_std
    )


_receptance = partial(has_resonances, hz=[600, 1400], rtol=1e-3, q=[12.5, 16.67], q_rtol=0.02)
_notch = partial(has_resonances, hz=[6e9], rtol=1e-6, q=[1e5], q_rtol=0.02)

FILES = {
    "cases/receptance_modes_lost.csv": _receptance,
    "cases/receptance_false_sign.csv": _receptance,
    "cases/receptance_close_modes.csv": partial(has_resonances, hz=[100, 102, 250], rtol=1e-3),
    "cases/sharp_modes.csv": partial(has_resonances, hz=[60.4, 155.2, 290.7, 470.4, 700.2, 950.5], rtol=1e-3),
    "field/pyuff_three_points.uff": _beam,
    "cases/notch_collapses.s1p": lambda fit: _notch(fit) and fit.relative_error < 1e-3,
    "cases/notch_split.s1p": _notch,
    # scikit-rf's Qfactor finds 56,020, and 53,980 if it allows for a delay, as this fit does.
    "field/npl_notch.txt": partial(has_resonances, hz=[6.072256e9], rtol=1e-6, q=[56_020], q_rtol=0.04),
    "cases/notch_delay.s1p": lambda fit: _notch(fit) and abs(fit.rational.delay - 60e-9) < 1e-9,
    "cases/negative_delay.s1p": lambda fit: (
        has_resonances(fit, [4.15e9], 3e-5, [2000]) and "delay_is_negative" in codes(fit)
    ),
    "cases/echo.s1p": lambda fit: fit.usable and fit.relative_error < 0.02,
    "cases/cable_s11_lost.s2p": names_the_loss,
    "cases/cable_5ns.s2p": names_the_loss,
    "cases/cable_20ns.s2p": lambda fit: names_the_loss(fit) and "too long for one delay" in fit.message,
    "field/backplane_b12.s4p": lambda fit: names_the_loss(fit) and (fit.usable or "too long" in fit.message),
    "cases/sign_run.s1p": _sign_run,
    "instruments/touchstone/resonator_36mm.s2p": _two_peaks,
    "instruments/touchstone/splitter_ep2c.s3p": names_the_loss,
}


def read(path):
    """Points in rad/s, values, and the quantity."""
    columns = "ghz,re,im" if path.name == "npl_notch.txt" else None
    sweep = read_sweep(path.read_bytes(), path.name, ReadOptions(columns=columns))
    return TWO_PI * 1j * sweep.hz, sweep.values, str(sweep.quantity)


def trial(data, name):
    s, values, quantity = read(data / name)
    return Trial(s, values, FILES[name], {"quantity": quantity})
