"""The option line, keywords and port impedances of a Touchstone file."""

import re
from dataclasses import dataclass, field

import numpy as np

from loewner.core.errors import Notice
from loewner.core.wording import listing
from loewner.formats.reading.limits import check_shape
from loewner.formats.reading.sweep import unreadable

_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
_WORD = r"(?:[kmgt]?hz|[szyhg]|ri|ma|db|r ?(?=[\d.(])|r|[\d.(][-+\d.,ej)]*+)"
_OPTION_LINE = re.compile(rf"#(?:[\s,;]*+{_WORD}(?![a-z]))*+[\s,;]*+", re.IGNORECASE)
_SUFFIX = re.compile(r"\.(?:[szyhg](\d{1,9})p|ts|snp)$", re.IGNORECASE)
_PORT_IMPEDANCE = re.compile(rb"! ?port impedance((?:[-+.\de \t]++|\n![ \t]*+(?=[-+.\d]))*+)", re.IGNORECASE)


def ports_in_name(name: str) -> int | None:
    match = _SUFFIX.search(name)
    return int(match[1]) if match and match[1] else None


def is_touchstone(data: bytes, name: str) -> bool:
    """Whether the lines before the first number are Touchstone's, or leave the name to say so."""
    named, foreign = bool(_SUFFIX.search(name)), False
    for raw in data[: 2**20].splitlines():
        line = raw.partition(b"!")[0].decode(errors="replace").strip()
        if line.lower().startswith("[version]") and re.match(r"\s*[12]\.\d\s*$", line[9:]):
            return True
        if _OPTION_LINE.fullmatch(line):
            if re.search(r"ri|ma|hz.*\br|\bs\b", line, re.IGNORECASE):
                return True
            named = named or data.lstrip()[:1] == b"!" or line != "#"
        elif re.match(r"[-+.]?\d[-+.,\deE]*\s+[-+.]?\d", line):
            return named and not foreign
        elif line and not (named and line[0] in "#["):
            foreign = True
    return named and not foreign


@dataclass
class Header:
    """What the file declares, starting from the standard's defaults."""

    unit: float = 1e9
    quantity: str = "S"
    form: str = "ma"
    resistance: list[float] = field(default_factory=lambda: [50.0])
    option_line: str | None = None
    keywords: dict[str, str] = field(default_factory=dict)
    declarations: int = 0

    @property
    def version_2(self) -> bool:
        return self.keywords.get("version", "1").strip()[:1] != "1" or "network data" in self.keywords

    def take_option_line(self, line: str, number: int) -> None:
        if not _OPTION_LINE.fullmatch(line):
            raise unreadable(
                f"Line {number}, {line[:60]!r}, is not a Touchstone option line such as '# GHz S MA R 50'."
            )
        words = re.findall(_WORD, line.lower())
        if self.option_line not in (None, " ".join(words)):
            raise unreadable(
                f"Line {number} is a second option line that differs from the first, as if two files "
                "were joined. Send them one at a time."
            )
        self.option_line = " ".join(words)
        for word in words:
            if word in _UNITS:
                self.unit = _UNITS[word]
            elif word in ("ri", "ma", "db"):
                self.form = word
            elif word in ("s", "z", "y", "h", "g"):
                self.quantity = word.upper()
        self.resistance = _ohms([word for word in words if not word[0].isalpha()]) or self.resistance

    def integer(self, keyword: str) -> int | None:
        if keyword not in self.keywords:
            return None
        text = self.keywords[keyword].strip()
        if not re.fullmatch(r"[0-9]{1,30}", text) or not int(text):
            raise unreadable(f"[{keyword.title()}] must be a positive whole number, not {text[:30]!r}.")
        return int(text)

    def check_limits(self) -> None:
        ports = self.integer("number of ports") or 1
        check_shape(self.integer("number of frequencies") or 1, ports, ports)

    def choice(self, keyword: str, *allowed: str) -> str:
        """The keyword's value, by default the first of those allowed."""
        value = self.keywords.get(keyword, allowed[0]).strip().lower()
        if value not in allowed:
            raise unreadable(f"[{keyword.title()}] must be one of {listing(allowed)}, not {value[:30]!r}.")
        return value

    def references(self, ports: int) -> list[float]:
        ohms = _ohms(self.keywords.get("reference", "").split()) or self.resistance
        if len(ohms) not in (1, ports):
            raise unreadable(f"The file gives {len(ohms)} reference impedances for {ports} ports.")
        return ohms * (ports // len(ohms))


def _ohms(words: list[str]) -> list[float]:
    try:
        ohms = [complex(word.strip(",").replace(",", ".")) for word in words]
    except ValueError:
        ohms = [0]
    if not all(0 < z.real < np.inf and z.imag == 0 for z in ohms):
        raise unreadable(f"A reference impedance must be real and positive, not {' '.join(words)[:60]!r}.")
    return [z.real for z in ohms]


def solver_references(data: bytes, declared: list[float]) -> tuple[tuple[float, ...] | None, list[Notice]]:
    """The reference impedances, given that field solvers put the true ones in a comment at each frequency."""
    ports, first = len(declared), None
    for text in dict.fromkeys(_PORT_IMPEDANCE.findall(data)):
        try:
            ohms = np.array(text.replace(b"!", b" ").split(), float).view(complex)
        except ValueError:
            continue
        if len(ohms) == ports**2:
            ohms = ohms[:: ports + 1]
        if len(ohms) != ports:
            continue
        first = ohms.real if first is None else first
        if not (abs(ohms - first) < 1e-6 * first).all():
            message = (
                "The port impedances in the file's comments are complex or vary with frequency. The values "
                "are as in the file, with no fixed reference. Export them renormalised to get one."
            )
            return None, [Notice("varying_reference", message)]
    return tuple(declared if first is None else first.tolist()), []
