"""The units that a heading or a cell may carry."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "μ": 1e-6, "µ": 1e-6, "m": 1e-3}
PREFIXES |= {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}
_WORDS = {"micro": 1e-6, "milli": 1e-3, "kilo": 1e3, "mega": 1e6, "meg": 1e6, "giga": 1e9}
_WORDS |= {"g": 1e9, "t": 1e12, "к": 1e3}
_BASES = {
    "hz": "hz|hertz|cps|гц",
    "rad_s": "rad/s(?:ec)?|radps|rps",
    "ohm": "ohms?|ω|ом",
    "siemens": "s|siemens|mhos?",
    "volt": "v(?:pp|rms|pk)?|volts?",
    "db": "db(?:v|m|u|r|fs|spl|ohm|ω)?|decibels?|дб",
    "deg": "°|º|deg(?:s|r|rees?|rés?)?|grad(?:os|i)?|град|度",
    "rad": "rad(?:s|ians?)?",
    "ratio": "x|lin|linear|ratio|%",
}
_UNIT = {kind: re.compile(rf"(.{{0,5}}?)(?:{names})", re.IGNORECASE) for kind, names in _BASES.items()}


@dataclass(frozen=True)
class Unit:
    kind: str
    scale: float = 1.0
    doubt: str = ""  # "case" if m or M was settled by custom, and "scale" if it cannot be


@lru_cache(maxsize=4096)
def unit_of(word: str) -> Unit | None:
    word = unicodedata.normalize("NFKC", word.replace("º", "°").replace("˚", "°"))
    for kind, pattern in _UNIT.items():
        if not (match := pattern.fullmatch(word)):
            continue
        prefix = match[1]
        if not prefix:
            return Unit(kind, 0.01 if word == "%" else 1.0)
        if kind in ("db", "deg", "ratio") or word.lower() == "phz":  # short for phase
            continue
        if prefix in ("m", "M") and kind == "hz" and word[1:] != "Hz":
            return Unit(kind, 1e6, "case")
        if prefix == "M" and word[1:] in ("OHM", "OHMS"):
            return Unit(kind, 1.0, "scale")
        if prefix == "m" and word[1:] in ("ohm", "ohms", "ω"):
            return Unit(kind, 1e-3, "case")
        if prefix == "M" and kind in ("volt", "siemens", "rad"):
            return Unit(kind, 1e-3, "case")
        if scale := PREFIXES.get(prefix) or _WORDS.get(prefix.lower()) or PREFIXES.get(prefix.lower()):
            return Unit(kind, scale)
        if kind in ("hz", "ohm") and len(prefix) == 1:
            return Unit(kind, 1.0, "scale")
    return None


def element_unit(word: str) -> Unit | None:
    """Farads and henries, which are units only where one is expected: f is also a frequency, and ph a phase."""
    if not (match := re.fullmatch(r"([pnuµμmPNU]?)([FfHh])(?:arads?|enry|enries)?", word)):
        return None
    return Unit("farad" if match[2] in "Ff" else "henry", PREFIXES.get(match[1].lower(), 1.0))
