"""Sweeps of the kinds that labs give, made from formulas, each with a test of whether a fit has the right answer.

A kind is a function from a seed to a `Trial`. `KINDS` lists them, for the tests and the benchmark.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from loewner.core.arrays import rms
from loewner.core.fitting.fit import fit_sweep
from loewner.core.fitting.options import FitOptions
from tests.support.systems import modal

TWO_PI = 2 * np.pi


@dataclass(frozen=True)
class Trial:
    s: np.ndarray
    values: np.ndarray  # (samples,) or (samples, outputs, inputs)
    is_right: Callable  # of a fit
    options: dict = field(default_factory=dict)

    def fit(self, **options):
        values = self.values if self.values.ndim == 3 else self.values[:, None, None]
        return fit_sweep(self.s, values, FitOptions(**self.options | options))


def noise(rng, shape):
    return rng.standard_normal(shape) + 1j * rng.standard_normal(shape)


def codes(fit):
    return {notice.code for notice in fit.notices}


def order(fit):
    return len(fit.rational.poles)


def has_resonances(fit, hz, rtol, q=None, q_rtol=0.05):
    """These and no others, in a model that is called usable."""
    found = fit.resonances
    return bool(
        fit.usable
        and len(found) == len(hz)
        and np.allclose([r.frequency_hz for r in found], hz, rtol=rtol, atol=0)
        and (q is None or np.allclose([r.q for r in found], q, rtol=q_rtol))
    )


def is_near_the_floor(fit, s, exact, level, poles, times=2.2):
    """The error against the truth, beside what the noise must leave in a model of this many poles."""
    error = rms((fit.rational(s).reshape(exact.shape) - exact) / level) / np.sqrt(2)
    return bool(fit.verdict == "at_noise_level" and error < times * np.sqrt((2 * poles + 2) / (2 * len(s))))


def names_the_loss(fit):
    """Every entry is fitted, or the model is not usable and the worst entry is named."""
    if fit.usable:
        return bool(fit.error_by_entry.max() < 0.05)
    return fit.verdict in ("part_missed", "order_limit", "poor_fit") and any(
        f"S{k}" in fit.message for k in (1, 2, 3, 4)
    )


def _modes(s, hz, damping, gains):
    omega = TWO_PI * np.array(hz)
    return np.sum(np.array(gains) / (s[:, None] ** 2 + 2 * np.array(damping) * omega * s[:, None] + omega**2), axis=1)


def receptance(seed, step=2.0, top=2000, hz=(600, 1400), damping=(0.04, 0.03), gains=(0.15, -0.4), first=0):
    """An accelerometer's reading over −ω²: a mass line, and noise that grows without bound towards 0 Hz."""
    rng, s = np.random.default_rng(seed), TWO_PI * 1j * np.arange(first, top + step / 2, step)
    x = np.where(s == 0, 0.2j * TWO_PI * step, s)
    accelerance = 0.03 + x**2 * _modes(x, hz, damping, gains)
    values = (accelerance * (1 + 0.005 * noise(rng, len(s))) + 0.003 * noise(rng, len(s))) / x**2
    return Trial(s, values, partial(has_resonances, hz=hz, rtol=3e-3, q=0.5 / np.array(damping), q_rtol=0.1))


def sharp_modes(seed):
    rng, s = np.random.default_rng(seed), TWO_PI * 1j * np.arange(1001.0)
    hz = 60.4, 155.2, 290.7, 470.4, 700.2, 950.5
    exact = s**2 * _modes(s, hz, 0.2 / np.array(hz), [0.02, -0.05, 0.06, -0.05, 0.07, -0.05])
    values = exact * (1 + 0.01 * noise(rng, len(s))) + (0.002 + 0.04 / (1 + abs(s) / 100)) * noise(rng, len(s))
    return Trial(s, values, partial(has_resonances, hz=hz, rtol=1e-3))


def notch(seed, varying=0.0, delay=0.0, span=2e5, sigma=3e-5):
    """A resonator of Q 1e5 at 6 GHz, whose Q may vary across the dip."""
    rng, hz = np.random.default_rng(seed), 6e9 + np.linspace(-span, span, 401)
    x = 2e5 * (hz / 6e9 - 1)
    factor = 1 + varying / (1 + x * x)
    exact = 0.1 * np.exp(1j * rng.uniform(0, TWO_PI) - TWO_PI * 1j * hz * delay)
    exact *= 1 - 0.6 * np.exp(0.3j) * factor / (1 + 1j * x * factor)

    def is_right(fit):
        found = not delay or abs(fit.rational.delay / delay - 1) < 0.05
        small = bool(varying) or order(fit) <= 3
        close = fit.relative_error < max(1e-3, 0.25 * abs(varying), 20 * sigma)
        return has_resonances(fit, [6e9], 2e-7, [1e5], 0.02 + abs(varying) + 10 * sigma) and close and found and small

    return Trial(TWO_PI * 1j * hz, exact + sigma * noise(rng, 401), is_right, {"quantity": "S"})


def negative_delay(seed):
    """Too much port extension, and ripple of 3% of the dip, which leaves Q uncertain by 7%."""
    rng, hz = np.random.default_rng(seed), np.linspace(4.1e9, 4.2e9, 401)
    exact = 0.7 * np.exp(TWO_PI * 1j * (hz * 2.8e-9 + rng.random())) * (1 - 0.1 / (1 + 4000j * (hz / 4.15e9 - 1)))
    exact *= 1 + 0.003 * np.sin(hz / 6.5e6 + seed)

    def is_right(fit):
        return has_resonances(fit, [4.15e9], 3e-5, [2000], 0.08) and "delay_is_negative" in codes(fit)

    return Trial(TWO_PI * 1j * hz, exact + 3e-5 * noise(rng, 401), is_right, {"quantity": "S"})


def echo(seed):
    s = TWO_PI * 1j * np.linspace(5e4, 3e9, 100)
    values = 0.1 + 0.7 * np.exp(-3e-9 * s) + 0.008 * noise(np.random.default_rng(seed), 100)
    return Trial(s, values, lambda fit: fit.usable and fit.relative_error < 0.018, {"quantity": "S"})


def cable(seed, delay=2.2e-9, top=2e10, count=201):
    """A lossy line of 51 ohms between ports of 50."""
    s = TWO_PI * 1j * np.linspace(top / count, top, count)
    through, mismatch = np.exp(-s * delay - 0.1 * np.sqrt(s / (TWO_PI * top))), 0.01
    S11, S21 = np.array([mismatch * (1 - through**2), through * (1 - mismatch**2)]) / (1 - (mismatch * through) ** 2)
    values = np.array([[S11, S21], [S21, S11]]).transpose(2, 0, 1) + 1e-4 * noise(
        np.random.default_rng(seed), (count, 2, 2)
    )
    return Trial(s, values, names_the_loss, {"quantity": "S"})


def sign_run(seed):
    s = TWO_PI * 1j * np.linspace(5e6, 5e8, 301)
    z = 20 + 1e-7 * s + 1e11 / s
    values = (z - 50) / (z + 50) + 1e-3 * noise(np.random.default_rng(seed), 301)
    run = np.flatnonzero((s.imag >= TWO_PI * 3e8) & (s.imag <= TWO_PI * 3.6e8))
    values[run] = -values[run].conj()
    return Trial(s, values, lambda fit: order(fit) == 2 and np.array_equal(fit.outliers, run), {"quantity": "S"})


def _clean(seed, modes=3, count=400, sigma=1e-3, shape=()):
    rng, (s, exact) = np.random.default_rng(seed), modal(modes, seed, shape).sweep(count)
    return rng, s, exact, exact * (1 + sigma * noise(rng, exact.shape))


def burst(seed, length=20):
    rng, s, exact, values = _clean(seed)
    run = np.arange(length) + rng.integers(20, 380 - length)
    values[run] += 0.03 * exact[run] * noise(rng, length)

    def is_right(fit):
        level = fit.noise_level[:, 0, 0] / np.abs(exact)
        return order(fit) == 6 and np.median(level[run]) > 0.01 and bool(codes(fit) & {"uneven_noise", "outliers"})

    return Trial(s, values, is_right)


def gain_step(seed, size=0.02):
    rng, s, _, values = _clean(seed)
    values[rng.integers(40, 360) :] *= 1 + size
    return Trial(s, values, lambda fit: "jump_in_data" in codes(fit) and len(fit.resonances) == 3)


def copied_rows(seed):
    _, s, _, values = _clean(seed)
    return Trial(np.tile(s, 2), np.tile(values, 2), lambda fit: order(fit) == 6 and fit.verdict == "at_noise_level")


def passes(seed):
    rng, s, exact, _ = _clean(seed, count=100)
    s, exact = np.tile(s, 5), np.tile(exact, 5)
    near = partial(is_near_the_floor, s=s, exact=exact, level=1e-3 * abs(exact), poles=6)
    return Trial(
        s, exact * (1 + 1e-3 * noise(rng, 500)), lambda fit: near(fit) and abs(rms(fit.sigma) / 1e-3 - 1) < 0.1
    )


def glitches(seed):
    rng, s, _, values = _clean(seed, modes=5)
    at = np.sort(rng.choice(400, 12, replace=False))
    values[at] *= 1 + 10 ** rng.uniform(-1.5, 0.5, 12) * np.exp(TWO_PI * 1j * rng.random(12))
    return Trial(s, values, lambda fit: order(fit) == 10 and np.array_equal(fit.outliers, at))


def ripple(seed, size=0.002):
    _, s, _, values = _clean(seed, sigma=2e-4)
    values *= 1 + size * np.sqrt(2) * np.cos(np.arange(400) / (2 + seed % 5))
    return Trial(s, values, lambda fit: fit.usable == (size < 0.05) and (size > 0.05 or len(fit.resonances) == 3))


def random_modes(seed, modes=3, count=60, sigma=7e-3, shape=()):
    _, s, exact, values = _clean(seed, modes, count, sigma, shape)
    near = partial(is_near_the_floor, s=s, exact=exact, level=max(sigma, 1e-10) * abs(exact), poles=2 * modes)
    return Trial(s, values, lambda fit: near(fit) and order(fit) == 2 * modes)


def delayed_modes(seed):
    """A few modes on a linear sweep, behind 2 to 200 radians of delay."""
    rng, s = np.random.default_rng(seed), 1j * np.linspace(0.2, 100, 801)
    modes, delay = 1 + seed % 5, 10 ** rng.uniform(-1.7, 0.3)
    exact = (modal(modes, seed).response(s) + 0.2 * (seed % 2)) * np.exp(-s * delay)
    near = partial(is_near_the_floor, s=s, exact=exact, level=1e-3, poles=2 * modes)
    return Trial(s, exact + 1e-3 * noise(rng, 801), lambda fit: near(fit) and order(fit) == 2 * modes)


def loop_gain(seed):
    """A converter's loop: an integrator, a double pole, two zeros, two more poles, and for odd seeds a delay."""
    rng, s = np.random.default_rng(seed), TWO_PI * 1j * np.geomspace(10, 1e6, 201)
    x = s / (TWO_PI * rng.uniform(2e3, 8e3))
    exact = 3 * (1 + x / 0.7) * (1 + x / 1.2) / (x * (1 + x / rng.uniform(1, 5) + x * x) * (1 + x / 15) * (1 + x / 50))
    exact *= np.exp(-s * (seed % 2) * rng.uniform(2e-7, 2e-6))
    level = np.hypot(5e-3 * abs(exact), 1e-5)
    near = partial(is_near_the_floor, s=s, exact=exact, level=level, poles=5)
    return Trial(s, exact + level * noise(rng, 201), lambda fit: near(fit) and order(fit) <= 6)


def cell(seed, drift=0.0):
    """A Randles cell with a constant-phase element and a Warburg tail. Its resistance may drift as the sweep falls."""
    rng, s = np.random.default_rng(seed), TWO_PI * 1j * np.geomspace(1e5, 1e-2, 71)
    elapsed = np.cumsum(1 + 3 * TWO_PI / abs(s))
    transfer = 100 * (1 + drift * elapsed / elapsed[-1]) + rng.uniform(5, 30) / np.sqrt(s)
    exact = 10 + 1 / (1 / transfer + 1e-4 * s ** rng.uniform(0.7, 0.95))
    near = partial(is_near_the_floor, s=s, exact=exact, level=2e-3 * abs(exact), poles=12)

    def is_right(fit):
        if drift:
            return fit.kramers_kronig.result == "fail"
        return near(fit) and fit.kramers_kronig.result == "pass" and not fit.resonances

    return Trial(s, exact * (1 + 2e-3 * noise(rng, 71)), is_right, {"quantity": "Z"})


def reversed_sign(seed):
    _, s, _, values = _clean(seed, 1 + seed % 4)
    return Trial(s, (values * np.exp(-s * 0.1 * (seed % 2))).conj(), lambda fit: fit.verdict == "sign_reversed")


def unstable(seed):
    rng, s, _, values = _clean(seed)
    pole = 10 ** rng.uniform(0.3, 1.7)
    return Trial(s, values * (s + pole) / (s - pole), lambda fit: fit.verdict == "not_stable")


def only_noise(seed):
    rng, s, _, _ = _clean(seed)
    return Trial(s, noise(rng, 400), lambda fit: fit.verdict == "poor_fit" and not fit.resonances)


KINDS = {
    "receptance": receptance,
    "receptance, coarse": partial(receptance, step=5.0),
    "receptance, close modes": partial(
        receptance, step=0.5, top=400, hz=(100, 102, 250), damping=(0.02, 0.02, 0.01), gains=(1, 0.8, -1), first=0.5
    ),
    "modes narrower than the step": sharp_modes,
    "notch": partial(notch, sigma=3e-3),
    "notch, Q varies by 1%": partial(notch, varying=0.01),
    "notch, Q varies by 4%": partial(notch, varying=-0.04),
    "notch behind 60 ns": partial(notch, delay=60e-9, span=3e5, sigma=1e-4),
    "negative delay": negative_delay,
    "echo": echo,
    "cable, 2.2 ns": cable,
    "cable, 5 ns": partial(cable, delay=5e-9, top=1e10, count=801),
    "cable, 20 ns": partial(cable, delay=20e-9, top=1e10, count=2001),
    "a run with its sign changed": sign_run,
    "a burst of noise": burst,
    "a short burst": partial(burst, length=8),
    "a long burst": partial(burst, length=60),
    "a step in gain": gain_step,
    "every row twice": copied_rows,
    "five passes": passes,
    "glitches": glitches,
    "ripple of 0.2%": ripple,
    "ripple of 9%": partial(ripple, size=0.09),
    "60 samples": random_modes,
    "25 samples": partial(random_modes, modes=1, count=25),
    "exact data": partial(random_modes, modes=6, count=200, sigma=0),
    "noise of 10%": partial(random_modes, count=400, sigma=0.1),
    "3 × 2 entries": partial(random_modes, modes=5, count=300, sigma=3e-3, shape=(3, 2)),
    "modes behind a delay": delayed_modes,
    "loop gain": loop_gain,
    "cell with diffusion": cell,
    "cell that drifts": partial(cell, drift=0.5),
    "reversed sign": reversed_sign,
    "unstable": unstable,
    "only noise": only_noise,
}
