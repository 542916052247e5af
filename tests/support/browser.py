"""A browser for the page, and a long sweep to drop on it."""

import shutil
from contextlib import closing, contextmanager

import numpy as np
from playwright.sync_api import sync_playwright

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-lcd-text",  # its coloured fringes would show in a picture
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@contextmanager
def chromium(path=None):
    path = path or shutil.which("chromium")
    with sync_playwright() as driver, closing(driver.chromium.launch(executable_path=path, args=_QUIET)) as browser:
        yield browser


def resonator(samples):
    """A Touchstone two-port whose resonance, with a Q of 2,000, peaks at −6.02 dB at 1.2345 GHz."""
    hz = np.linspace(1e9, 2e9, samples)
    passed = 0.5 / (1 + 2000j * (hz / 1.2345e9 - 1.2345e9 / hz))
    S = np.stack([0.9 - passed, passed, passed, 0.9 - passed], axis=1)
    parts = np.stack([S.real, S.imag], axis=2).reshape(samples, 8)
    parts += 1e-3 * np.random.default_rng(0).standard_normal(parts.shape)
    rows = (" ".join(f"{x:.10g}" for x in row) for row in np.column_stack([hz, parts]))
    return "# Hz S RI R 50\n" + "\n".join(rows) + "\n"
