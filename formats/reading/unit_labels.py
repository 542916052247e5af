"""Labels of mechanical units, such as (mm/s²)/lbf, as a factor to SI."""

import re
import unicodedata
from dataclasses import dataclass
from math import pi

from loewner.formats.reading.limits import MAX_HEADING_CHARACTERS

_GRAVITY, _INCH, _POUND = 9.80665, 0.0254, 0.45359237
_PREFIXES = {"": 1, "n": 1e-9, "u": 1e-6, "μ": 1e-6, "m": 1e-3, "c": 1e-2, "da": 10, "k": 1e3, "M": 1e6, "G": 1e9}


@dataclass(frozen=True)
class Measure:
    """A factor to SI, with the powers of length and force that UFF uses to tell kinds of data apart."""

    factor: float = 1.0
    powers: tuple[int, int] = (0, 0)

    def times(self, other: "Measure", power: int) -> "Measure":
        length, force = (own + power * more for own, more in zip(self.powers, other.powers, strict=True))
        return Measure(self.factor * other.factor**power, (length, force))


_LENGTH, _FORCE, _MOMENT, _STRESS, _MASS, _NONE = (1, 0), (0, 1), (1, 1), (-2, 1), (-1, 1), (0, 0)
# Symbols whose case matters. Of those that differ only in case, the first is the likelier.
_SYMBOLS = [
    (prefix + symbol, Measure(_PREFIXES[prefix], powers))
    for symbol, prefixes, powers in (
        ("m", "m c u μ n", _LENGTH),
        ("N", "k da c m M u μ", _FORCE),
        ("Nm", "k m", _MOMENT),
        ("Pa", "k M G m u μ", _STRESS),
        ("V", "m u μ k", _NONE),
        ("A", "m", _NONE),
        ("rad", "m u μ", _NONE),
    )
    for prefix in ["", *prefixes.split()]
]
_WORDS = [
    (word, Measure(factor, powers))
    for words, factor, powers in (
        ("s sec second volt radian strain", 1, _NONE),
        ("microstrain ustrain με ue", 1e-6, _NONE),
        ("deg degree °", pi / 180, _NONE),
        ("meter metre", 1, _LENGTH),
        ("micron", 1e-6, _LENGTH),
        ("in inch inches ips", _INCH, _LENGTH),
        ("mil", _INCH / 1000, _LENGTH),
        ("ft foot feet", 12 * _INCH, _LENGTH),
        ("g gn gs", _GRAVITY, _LENGTH),
        ("mg", _GRAVITY / 1000, _LENGTH),
        ("newton", 1, _FORCE),
        ("lbf lb lbs pound", _POUND * _GRAVITY, _FORCE),
        ("kip", 1000 * _POUND * _GRAVITY, _FORCE),
        ("kg", 1, _MASS),
        ("kgf kp kg", _GRAVITY, _FORCE),
        ("gf g", _GRAVITY / 1000, _FORCE),
        ("g gram", 1e-3, _MASS),
        ("mg", 1e-6, _MASS),
        ("lbm lb", _POUND, _MASS),
        ("nmm", 1e-3, _MOMENT),
        ("psi", _POUND * _GRAVITY / _INCH**2, _STRESS),
        ("bar", 1e5, _STRESS),
    )
    for word in words.split()
]
_TOKEN = re.compile(
    r"\s*(?:([(\[])|(/|per\b)|([^\W\d_]+|°|1\b|[)\]])(?:(?:\^|\*\*)?(?:\(([-+]?\d)\)|([-+]?\d)))?|[-*·.])"
)


def measure_of(label: str, powers: tuple[int, int] | None = None) -> Measure | None:
    """None for a label that is not known. `powers` settle symbols such as g and NM, where they are known."""
    label = unicodedata.normalize("NFKC", label[:MAX_HEADING_CHARACTERS]).replace("−", "-").replace("'s", "s").strip()
    # What the label says so far, and whether the next symbol divides, for each open bracket.
    stack, position = [(Measure(), 1)], 0
    is_alone = label.strip("()[]").isalpha()
    while position < len(label):
        if not (token := _TOKEN.match(label, position)):
            return None
        position = token.end()
        opens, divides, symbol = token.groups()[:3]
        if opens:
            stack.append((Measure(), 1))
        elif divides:
            stack[-1] = (stack[-1][0], -1)
        elif symbol:
            closes = symbol in ")]" and len(stack) > 1
            found = stack.pop()[0] if closes else _symbol(symbol, powers if is_alone else None)
            if found is None or not 1e-30 < found.factor < 1e30:  # so that no power overflows
                return None
            so_far, sign = stack[-1]
            stack[-1] = (so_far.times(found, sign * int(token[4] or token[5] or 1)), sign)
    return stack[0][0] if len(stack) == 1 and 1e-30 < stack[0][0].factor < 1e30 else None


def _symbol(word: str, powers: tuple[int, int] | None) -> Measure | None:
    if word == "1":
        return Measure()
    lower = word.lower()
    exact = [measure for symbol, measure in _SYMBOLS if symbol == word]
    loose = [measure for symbol, measure in _SYMBOLS if symbol.lower() == lower]
    words = [measure for name, measure in _WORDS if lower == name or (len(name) > 2 and lower == name + "s")]
    if fitting := [measure for measure in exact + words if measure.powers == powers]:
        return fitting[0]
    fitting = [measure for measure in loose if measure.powers == powers]
    choices = fitting or exact or words[:1] or loose
    return choices[0] if len(choices) == 1 else None
