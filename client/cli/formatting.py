"""Numbers and tables as the reports print them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

_PREFIXES = dict(zip(range(-12, 15, 3), ["p", "n", "u", "m", "", "k", "M", "G", "T"], strict=True))
_PLAIN_PLACES, _PLAIN_BELOW = range(-3, 10), 1e9  # beyond these, an exponent is easier to read than a row of zeros
_TINY_SHARE = 1e-6  # a smaller percentage would need an exponent
_DOUBLE_DIGITS = 17  # all that a double holds


def figure(x: float | None, digits: int = 3) -> str:
    return "-" if x is None else f"{x:.{digits}g}"


def percent(share: float | None) -> str:
    if share is not None and 0 < share < _TINY_SHARE:
        return f"under {100 * _TINY_SHARE:g}%"
    return "-" if share is None else f"{100 * share:,.0f}%" if share >= 1 else f"{100 * share:.3g}%"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def prefixed(x: float | None, unit: str, std: float | None = None, digits: int = 4) -> str:
    """For example "1.234 GHz", or "1.23450 +/- 0.00012 GHz". None is infinity."""
    if x is None:
        return "infinity"
    power = 3 * math.floor(math.log10(abs(x)) / 3) if x else 0
    power = power if power in _PREFIXES else 0
    scale = 10.0**power
    return f"{uncertain(x / scale, std / scale) if std else figure(x / scale, digits)} {_PREFIXES[power]}{unit}"


def uncertain(x: float | None, std: float | None) -> str:
    """To the second digit of its standard error."""
    if x is None or not std:
        return figure(x, 4)
    places = 1 - math.floor(math.log10(std))
    if places in _PLAIN_PLACES and abs(x) < _PLAIN_BELOW:
        return f"{x:.{max(places, 0)}f} +/- {std:.{max(places, 0)}f}"
    digits = math.floor(math.log10(abs(x) or std)) + 1 + places
    return f"{x:.{min(max(digits, 2), _DOUBLE_DIGITS)}g} +/- {std:.2g}"


def amount(x: float | None, std: float | None, unit: str) -> str:
    """A reading or a margin. A dash where there is none."""
    if x is None:
        return "-"
    if unit == "share":
        return uncertain(100 * x, std and 100 * std) + "%"
    return f"{uncertain(x, std)} {unit}".rstrip() if unit in ("", "dB", "deg") else prefixed(x, unit, std)


def determined(x: float | None, std: float | None, unit: str = "") -> str:
    """For a figure that is positive by its nature."""
    return "not determined" if x is not None and std is not None and std > abs(x) else amount(x, std, unit)


def reading(one: Mapping[str, Any]) -> str:
    signed = one["unit"] in ("dB", "deg") or one["name"] == "group_delay_s"
    return (amount if signed else determined)(one["value"], one["std"], one["unit"])


def table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    return ["  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in (headings, *rows)] if rows else []
