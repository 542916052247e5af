"""What a column's heading says: which part of which trace, in which unit and with which sign."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from loewner.formats.reading.limits import MAX_HEADING_CHARACTERS
from loewner.formats.reading.tables.units import Unit, unit_of
from loewner.formats.reading.unit_labels import measure_of

_PARTS = {
    "re": "re real reel reelle realteil reale resistance rs conductance inphase 实部 実部",
    "im": "im img imag imaginary imaginar imaginaire imaginaria imaginarteil reactance xs susceptance quadrature 虚部",
    "phase": "phase phas pha phz ph phi theta th θ φ angle ang arg argument fase faza winkel phasenwinkel "
    "phasengang dephasage ∠ фаза 相位 位相 위상",
    "mag": "mag magn magnitude magnitud mod modulus module modulo abs absolute betrag logmag linmag | "
    "amplitude amplitud ampl amp amplitudengang амплитуда модуль 幅值 幅度 振幅",
}
_PART_OF = {word: part for part, words in _PARTS.items() for word in words.split()}
# Words that name the quantity. Alone, they head its magnitude.
_QUANTITIES = {
    "Z": "z impedance impedanz impedancia impedenza 阻抗",
    "Y": "y admittance admittanz",
    "gain": "gain verstarkung ganancia guadagno spl level pegel 增益",
}
_QUANTITY_OF = {word: quantity for quantity, words in _QUANTITIES.items() for word in words.split()}
_IMPLIED = dict.fromkeys(("resistance", "reactance", "rs", "xs"), "Z")
_IMPLIED |= dict.fromkeys(("conductance", "susceptance"), "Y")
_FILLER = {"part", "partie", "parte", "of", "in", "the", "value", "shift", "trace", "unwrapped", "wrapped"}
_NEGATIONS = {"neg", "negative", "negated", "minus", "lag"}
_ELEMENTS = {"r", "x", "rp", "xp", "esr", "rdc", "dcr", "range"}  # in ohms, but not the magnitude
_LOSSES = {"loss", "attenuation", "dampfung", "rl", "il", "returnloss", "insertionloss", "isolation", "rejection"}
_LOG_BASES = {"log": 10.0, "log10": 10.0, "lg": 10.0, "ln": math.e}
_DERIVED = re.compile(
    r"std|stdev|stddev|sd|sigma|σ|err|error|unc|uncertainty|var|variance|residuals?|delay"
    r"|coherence|margin|noise|thd|tan|cos|sin|δ|delta|squared|power|psd|parallel"
)
_FREQUENCY = re.compile(r"fre[qck]\w*|frq|częstotliwosc|czestotliwosc|частота|频率|頻率|周波数|주파수")
_ANGULAR = {"omega", "ω", "w", "angular", "kreisfrequenz", "pulsation"}
_SCATTERING = r"s[dc]{0,2}\d\d"
_SUBJECT = rf"[zyhg]\d{{0,2}}|{_SCATTERING}"
_PIECE = (
    "log10|log|frequency|freq|real|re|imaginary|imag|img|im|modulus|mod|magnitude|mag|abs|amplitude|gain|impedance"
    f"|phase|phz|ph|angle|ang|arg|part|minus|neg|[kmg]?hz|db|degrees|deg|radians|rad|k?ohms?|{_SUBJECT}"
)
# Words run together, as in Zreal, dBS21 or freqkhz.
_GLUED = re.compile(rf"(f|{_PIECE})(f$|{_PIECE})({_PIECE})??({_PIECE})??", re.IGNORECASE)
_WORD = re.compile(r"[kmg]?rad/s(?:ec)?|[^\W\d_]+\d*|\d+|'+|[°|∠%]", re.IGNORECASE)
_SPICE = {"vdb": "db v", "vp": "phase v", "vm": "mag v", "vr": "re v", "vi": "im v", "cph": "phase"}
_MULTIPLIER = re.compile(r"10 ?(?:\^|\*\*)|\b1e[-+]?\d|[x×*/] ?10+\b|10[⁻⁰¹²³⁴-⁹]", re.IGNORECASE)


@dataclass(frozen=True)
class Meaning:
    part: str = ""  # frequency, re, im, mag or phase; empty for any other column
    trace: str = ""  # the words that tell one trace from another
    quantity: str = ""
    unit: Unit | None = None
    negated: bool = False
    other_unit: str = ""  # what stands in the place of a unit, but is not one that is known
    words: tuple[str, ...] = ()
    log_base: float = 0.0  # where the numbers are logarithms


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Meaning:
    if len(heading) > MAX_HEADING_CHARACTERS or not heading.strip("'\" "):
        return Meaning()
    text = _tidy(heading)
    words, unit = _words(text)
    logs = [word for word in words if word in _LOG_BASES]
    meaning = _meaning(heading, text, [word for word in words if word not in logs], unit)
    if not logs or (unit and unit.kind == "db"):
        return meaning
    if meaning.part not in ("frequency", "mag") or meaning.negated or re.match(r"\W*\d", text):
        return Meaning()
    # A network analyser's "log mag" is in dB, and a potentiostat's "log |Z|" is not.
    if (
        meaning.part == "mag"
        and logs == ["log"]
        and meaning.quantity not in ("Z", "Y")
        and not re.search(r"(?i)\||log ?\(", text)
    ):
        return replace(meaning, words=(*meaning.words, "logmag" if meaning.quantity == "S" else "log"))
    inside = meaning.other_unit.strip("() ").lower()
    other = "" if inside in (*_LOG_BASES, "f") or _FREQUENCY.fullmatch(inside) else meaning.other_unit
    return replace(meaning, log_base=_LOG_BASES[logs[0]], other_unit=other)


def _meaning(heading: str, text: str, words: list[str], unit: Unit | None) -> Meaning:
    if any(_DERIVED.fullmatch(word) for word in words):
        return Meaning()
    other = "" if unit else _other_unit(text)
    if _MULTIPLIER.search(heading) and not (unit and unit.kind == "db"):
        unit = Unit(unit.kind if unit else "", 1.0, "scale")
    kind = unit.kind if unit else ""
    parts = {_PART_OF[word] for word in words if word in _PART_OF}
    parts |= {part for primes, part in (("'", "re"), ("''", "im")) if primes in words}

    named = any(_FREQUENCY.fullmatch(word) for word in words) or words in (["f"], ["fr"])
    angular = bool(words) and words[0] in _ANGULAR and (named or len(words) == 1)
    if (kind in ("hz", "rad_s") and not parts) or (not kind and not parts and (named or angular)):
        unit = unit or (Unit("rad_s", 1.0, "name") if angular or "kreisfrequenz" in words else None)
        return Meaning("frequency", unit=unit, other_unit=other, words=tuple(words))

    quantity = _quantity(words, kind, other)
    loss = bool(_LOSSES & set(words)) and (kind == "db" or (not kind and bool({"return", "insertion"} & set(words))))
    if loss:
        unit, kind = Unit("db"), "db"
    if len(parts) > 1:
        parts.discard("mag")  # as in "magnitude of the real part", or "phase |Z|"
    if kind in ("deg", "rad"):
        parts = set() if {"c", "f", "temp", "temperature"} & set(words) else {"phase"}
    elif not parts and (kind == "db" or (quantity and (kind != "siemens" or "y" in words))):
        parts = set() if kind == "ohm" and _ELEMENTS & set(words) else {"mag"}
    ignored = _PART_OF.keys() | _FILLER | _NEGATIONS | {"'", "''"}
    if quantity != "Y":
        ignored |= _QUANTITY_OF.keys()
    own = [word for word in words if word not in ignored]
    for word in reversed(_words(other)[0]):  # the unit comes last
        own = own[:-1] if own[-1:] == [word] else own
    if quantity in ("Z", "Y") and any(re.fullmatch(_SCATTERING, word) for word in own):
        own.append(quantity.lower())  # as in "S11 resistance": another view, and not S11 itself
    minus = re.search(r"^\W{0,2}?- ?[^\W\d]|^- ?[|∠]|[:(\s_\[{]-[^\W\d]", text)
    negated = bool(minus or _NEGATIONS & set(words) or loss)
    part = parts.pop() if len(parts) == 1 else ""
    return Meaning(part, " ".join(own), quantity, unit, negated, other, tuple(words))


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units."""
    return unit_of(cell.strip("()[]{} ")[:20]) is not None or ("/" in cell and measure_of(cell) is not None)


def is_loss(meaning: Meaning) -> bool:
    return meaning.negated and bool(_LOSSES & set(meaning.words))


def _tidy(heading: str) -> str:
    text = heading.replace("º", "°").replace("˚", "°").replace("´", "'")
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = unicodedata.normalize("NFC", text)
    for pattern, plain in (
        ("[’‘′`]", "'"),
        ('["”“]', "''"),
        (r"(?i)(')\s?\([ab]\)", r"\1"),  # ZPlot's Z'(a) and Z''(b)
        (r"(?i)_?(double|d)_?(prime|dash)|_?(prime|dash)_?(prime|dash|2)", "''"),
        (r"(?i)(?<=[zy])[_ ]?(prime|dash)(?!neg)", "'"),
        (r"(?i)rad(?:ians?)?(?:[ _]?(?:/|per)[ _]?s(?:ec(?:ond)?)?|[ .·*]s\^?-1|_s(?:ec)?)\b", "rad/s"),
        (r"(?i)(?:ohms?|Ω)\^?-1|1/(?:ohms?|Ω)", "siemens"),
        (r"(?i)\b([kmu])[ -](?=ohm|Ω|hz)", r"\1"),
        (r"(?i)\bin[- ]phase", "inphase"),
        (r"\(\*\)", "(°)"),
        (r"^'(?=-)", ""),  # a spreadsheet's guard against formulas
        (r"^\(-\)|^\(?-1\)? ?[*·×x]|[*·×x] ?\(?-1\b\)?|(?<=')-(?= |$)", " minus "),
        (r"(?i)\b([szy])(?:[(\[](\d), ?(\d)[)\]]|(\d),(\d)\b)", r"\1\2\3\4\5"),
        (r"(?i)^20 ?[*·]? ?(?:log|lg)(?:10)?", "dB "),
        (r"(?<=[(\[/ ])([kKmM])[?\ufffd]", r"\1Ohm"),  # an Ω that was lost in a change of encoding
        (r"(?i)\bV/V\b", "ratio"),
        (r"(?i)^[vu]_?(?:out|o|2) ?/ ?[vu]_?(?:in|i|1)\b", "|gain|"),
        (r"(?i)^(vdb|vp|vm|vr|vi|cph)(?=\()", lambda match: _SPICE[match[1].lower()]),
    ):
        text = re.sub(pattern, plain, text)
    return text.strip()


def _words(text: str) -> tuple[list[str], Unit | None]:
    """The heading's words in lower case, without its unit."""
    tokens: list[str] = []
    for token in _WORD.findall(text):
        whole = unit_of(token) or token.lower() in _PART_OF
        pieces = (
            [token] if whole or _GLUED.fullmatch(token) else re.split(r"(?<=[a-z]{2})(?=[A-Z])|(?<=\d)(?=[A-Z])", token)
        )
        if len(pieces) > 1 and (glued := re.fullmatch(r"(.{3,}?)([kMG]Hz|kOhms?|dB)", token)):
            pieces = list(glued.groups())
        for piece in pieces:
            glued = None if whole else _GLUED.fullmatch(piece)
            tokens += filter(None, glued.groups()) if glued else [piece]
    units = [(k, unit) for k, token in enumerate(tokens) if (unit := unit_of(token))]
    # A first word such as V, X, S, Rs or ω is a symbol, and a trailing small s is seconds.
    units = [
        (k, unit)
        for k, unit in units
        if k or unit.kind in ("hz", "rad_s", "db", "deg", "rad") or len(tokens[k]) > 2
        if unit.kind != "siemens" or tokens[k][-1] == "S" or len(tokens[k]) > 2 or _is_admittance(tokens)
        if unit.kind != "volt" or not re.search(rf"{tokens[k]}\(", text)
    ]
    # dB, degrees and hertz outrank what they are relative to, as in "dB re 1 V".
    units.sort(key=lambda found: found[1].kind in ("volt", "ratio", "siemens", "ohm"))
    words = [token.lower() for k, token in enumerate(tokens) if k not in dict(units)]
    if units and units[0][1].kind == "db" and "re" in words[1:]:
        words = words[: words.index("re", 1)]
    return words, units[0][1] if units else None


def _is_admittance(tokens: list[str]) -> bool:
    return any("Y" in (_QUANTITY_OF.get(token.lower()), _IMPLIED.get(token.lower())) for token in tokens)


def _other_unit(text: str) -> str:
    match = re.search(r"(?: \(|\[)([^\[\]]+)[)\]]$|(?:freq\w*|^f)\((.+)\)$|/ ?([^()/]+)$", text, re.IGNORECASE)
    inside = next(filter(None, match.groups())) if match else ""
    known = (w in _PART_OF or w in _QUANTITY_OF or re.fullmatch(_SUBJECT, w) for w in _words(inside)[0])
    return "" if inside and all(known) else inside


def _quantity(words: list[str], kind: str, other_unit: str) -> str:
    if kind == "ohm":
        return "Z"
    for word in sorted(words, key=lambda word: word not in _IMPLIED and _QUANTITY_OF.get(word) not in ("Z", "Y")):
        if match := re.fullmatch(r"([zy])\d{1,2}|(s)[dc]{0,2}\d\d", word):
            return (match[1] or match[2]).upper()
        if quantity := _QUANTITY_OF.get(word) or _IMPLIED.get(word):
            return quantity
    if "frf" in words or re.search(r"/\s?(N|lbf)\b", other_unit):
        return "frf"
    return "Y" if kind == "siemens" else ""
