"""Numbers as people and programs write them in a cell."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Real
from loewner.core.errors import InputError, Notice
from loewner.formats.reading.limits import MAX_HEADING_CHARACTERS
from loewner.formats.reading.tables.units import PREFIXES, Unit, element_unit, unit_of
from loewner.formats.reading.text import plain

_EXPONENT = r"(?:[eEdD][-+]?\d{1,4}| ?[x×*·] ?10\^[-+]?\d{1,3})?"
_PLAIN = rf"(?:\d++(?:[.,]\d*+)?|[.,]\d++){_EXPONENT}"
_GROUPED = r"[1-9]\d{0,2}(?:(?:[ '’]\d{3})++(?:[.,]\d++)?|(?:,\d{3})++(?:\.\d++)?|(?:\.\d{3})++(?:,\d++)?)"
_SUFFIX = r" ?((?:[^\W\d_]|[°º˚%])(?:[^\W\d_]|/){0,8})?"
_NUMBER = re.compile(rf"'?([-+]?) ?({_PLAIN}|{_GROUPED}){_SUFFIX}")
_COMPLEX = re.compile(rf"\(?([-+]?{_PLAIN}) ?(?:\+(?=-))?([-+]) ?(?:({_PLAIN})\*?[ijIJ]|[ijIJ]\*?({_PLAIN}))\)?")
_HALF = rf"[-+]?{_PLAIN.replace('[.,]', '[.]')} ?(?:dB|db|DB|deg|[^\x00-\x7f]{{1,2}}|\?)?"
_PAIR = re.compile(rf"\(?({_HALF}) ?([,∠]) ?({_HALF})\)?")
_MISSING = re.compile(
    r"[-+]?(?:nan|inf(?:inity)?|∞|1\.#\w+)|n/?a|null|none|#[a-z/0]+[!?]?|-{1,3}|\?+|\*{2,}", re.IGNORECASE
)
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_OVERFLOW = (9.9e37, 9.91e37)  # how SCPI instruments write infinity and NaN


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    if len(cell) > MAX_HEADING_CHARACTERS:
        return False
    if (match := _NUMBER.fullmatch(cell)) and (not match[3] or _suffix(match[3])):
        return True
    return _halves(cell) is not None


def _suffix(text: str) -> Unit | None:
    if text.lower() == "meg":
        return Unit("", 1e6)
    return (
        Unit("", PREFIXES[text])
        if text in PREFIXES
        else unit_of(text) or (element_unit(text) if text[1:] in ("F", "H") else None)
    )


def _halves(cell: str) -> tuple[str, str] | None:
    """The two numbers of a cell such as 1+2j, (-3dB,45°) or 2∠30."""
    if match := _COMPLEX.fullmatch(cell):
        return match[1], match[2] + (match[3] or match[4])
    if match := _PAIR.fullmatch(cell):
        first, second = match[1], match[3]
        # The degree sign is the character that a change of encoding spoils.
        bare = re.sub(r" ?(?:deg|[^\x00-\x7f]+|\?)$", "", second)
        return first, bare + "°" if bare != second or match[2] == "∠" or first[-1] in "bB" else second
    return None


def split_pairs(cells: Sequence[str]) -> tuple[list[str], list[str]] | None:
    """The two columns that one holds, if most of its cells are complex numbers."""
    probe = [cell for cell in cells[:: max(1, len(cells) // 20)] if cell]
    paired = [not _NUMBER.fullmatch(cell) and is_number(cell) for cell in probe]
    if 2 * sum(paired) <= len(probe):
        return None
    pairs = [(_halves(cell) or (cell, "0")) if is_number(cell) else ("", "") for cell in cells]
    return [pair[0] for pair in pairs], [pair[1] for pair in pairs]


def decimal_mark(cells: Iterable[str], option: str | None) -> tuple[str, list[Notice]]:
    """The mark to assume in a number such as 1,234, going by the numbers that leave no doubt."""
    if option:
        marks = {"point": ".", ".": ".", "comma": ",", ",": ","}
        if option.lower() not in marks:
            raise InputError("invalid_option", "`decimal` is either point or comma.", "decimal")
        return marks[option.lower()], []
    shown: set[str] = set()
    doubtful: dict[str, str] = {}
    for cell in cells:
        if ("," in cell or "." in cell) and (match := _NUMBER.fullmatch(cell)):
            if _MAYBE_THOUSANDS.fullmatch(match[2]):
                doubtful.setdefault(match[2][-4], cell)
            elif mark := _own_mark(match[2]):
                shown.add(mark)
    if not doubtful or (set(doubtful) == {"."} and not shown):
        return min(shown, default="."), []
    if len(shown) != 1:
        cell = doubtful.get(",") or doubtful["."]
        message = (
            f"{cell!r} could have a decimal mark or a thousands separator. Give `decimal=comma` or `decimal=point`."
        )
        raise InputError("ambiguous_decimal", message, "decimal")
    mark = shown.pop()
    if cell := doubtful.get("," if mark == "." else ".", ""):
        message = f"Other numbers have {mark!r} as their decimal mark, so {cell!r} was read as thousands."
        return mark, [Notice("assumed_decimal", message)]
    return mark, []


def _own_mark(digits: str) -> str:
    """The decimal mark of a number that leaves no doubt."""
    last = max(".,", key=digits.rfind)
    if digits.count(last) > 1:
        return "," if last == "." else "."
    return last if last in digits else ""


@dataclass(frozen=True)
class Numbers:
    values: Real  # NaN where a cell is not a number
    unit: Unit | None = None  # set if the cells carry their unit, whose prefix is then applied


def numbers_of(cells: Sequence[str], mark: str, scale: float = 1.0) -> Numbers:
    """`scale` is that of the heading's unit. It is applied to bare numbers among others with a unit."""
    unit = None
    try:
        if mark == "," and any("." in cell for cell in cells):
            raise ValueError
        values = np.array([float(cell.replace(",", ".") if mark == "," else cell) for cell in cells])
    except ValueError:
        parsed = [_parse(cell, mark) for cell in cells]
        values = np.array([value for value, _ in parsed])
        kinds = [kind for _, kind in parsed]
        if named := [kind for kind in dict.fromkeys(kinds) if kind]:
            kind = max(named, key=kinds.count)
            unit = Unit(kind)
            values[[not other for other in kinds]] *= scale
            values[[other not in ("", kind) for other in kinds]] = np.nan
    values[np.isin(abs(values), _OVERFLOW)] = np.nan
    return Numbers(values, unit)


def _parse(cell: str, mark: str) -> tuple[float, str]:
    match = _NUMBER.fullmatch(cell) if len(cell) <= MAX_HEADING_CHARACTERS else None
    if not match:
        return -np.inf if cell.lower() in ("-inf", "-∞") else np.nan, ""
    sign, digits, suffix = match.groups()
    unit = _suffix(suffix) if suffix else Unit("")
    if unit is None or unit.doubt == "scale":
        return np.nan, ""
    if not _MAYBE_THOUSANDS.fullmatch(digits):
        mark = _own_mark(digits) or "."
    digits = digits.replace("," if mark == "." else ".", "").replace(",", ".")
    try:
        value = float(digits)
    except ValueError:
        value = float(re.sub(r"[dD]|[x×*·]10\^", "e", re.sub(r"[ '’]", "", digits)))
    return (-value if sign == "-" else value) * unit.scale, unit.kind


def cell_text(value: object) -> str:
    """A stored value as a cell of a table."""
    if isinstance(value, float):
        text = repr(value)
        # A fourth decimal keeps a stored number from looking like thousands.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, complex):
        return f"{value.real:.17e}{value.imag:+.17e}j"
    if isinstance(value, str):
        return re.sub("[\r\n]", " ", plain(value)).strip()
    return "" if value is None else str(value)
