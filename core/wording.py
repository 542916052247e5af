"""Numbers as they read in a message."""

from collections.abc import Iterable

import numpy as np

from loewner.core.arrays import TWO_PI, Complex

TINY_SHARE = 1e-6  # a smaller percentage would need an exponent
_PREFIXES = dict(zip(range(-12, 15, 3), ["p", "n", "µ", "m", "", "k", "M", "G", "T"], strict=True))


def engineering(x: float, unit: str, digits: int = 4) -> str:
    """For example "1.234 GHz"."""
    power = 3 * int(np.floor(np.log10(abs(x)) / 3)) if x and np.isfinite(x) else 0
    if power not in _PREFIXES:
        power = 0
    return f"{x / 10.0**power:.{digits}g} {_PREFIXES[power]}{unit}"


def digits_for(s: Complex) -> int:
    """Enough to tell places in this sweep apart, however narrow it is."""
    size = np.abs(s)
    return int(np.clip(3.5 + np.log10(size.max() / (np.ptp(size) or size.max() or 1.0) or 1.0), 4, 12))


def place(s: complex, digits: int = 4) -> str:
    """A point as a frequency in Hz, or as complex s when it is off the imaginary axis."""
    return f"s = {s:.4g} rad/s" if s.real else engineering(s.imag / TWO_PI, "Hz", digits)


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items, and a count of the rest."""
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def percent(share: float) -> str:
    if 0 < share < TINY_SHARE:
        return f"under {100 * TINY_SHARE:g}%"
    return f"{100 * share:,.0f}%" if share >= 0.1 else f"{100 * share:.2g}%"


def times(ratio: float) -> str:
    return f"{ratio:,.{int(ratio < 10)}f} times"
