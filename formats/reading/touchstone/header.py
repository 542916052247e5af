"""The option line, keywords and port impedances of a Touchstone file."""

import re
from dataclasses import dataclass, field

import numpy as np

from loewner.core.arrays import Complex
from loewner.core.errors import Notice
from loewner.core.wording import listing
from loewner.formats.reading.limits import check_shape
from loewner.formats.reading.sweep import unreadable

_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
_WORD = r"(?:[kmgt]?hz|ohms?|[szyhg]|ri|ma|db|r ?=?|\+?[\d.(][-+\d.,ej)]*+)"
_OPTION_LINE = re.compile(rf"#(?:[\s,;]*+{_WORD}(?:(?![a-z])|(?<=[\d ])))*+[\s,;]*+", re.IGNORECASE)
_KEYWORDS = (
    "version", "number of ports", "two-port data order", "number of frequencies", "number of noise frequencies",
    "reference", "matrix format", "mixed-mode order", "interconnect port groups", "begin information",
    "end information", "network data", "noise data", "end",
)  # fmt: skip
_BY_LETTERS = {re.sub(r"\W", "", keyword): keyword for keyword in _KEYWORDS}
# A keyword that is not known may be a misspelling of one that changes the values, or pack them in another way.
_HINTS = {
    "two-port data order": r"order|12.?21|21.?12",
    "matrix format": r"matrix|lower|upper|sparse|binary",
    "reference": r"\bref|impedance|resistance",
    "mixed-mode order": r"mixed|\b[dc]\d+,\d",
}
_SUFFIX = re.compile(r"\.(?:[szyhg](\d{1,9})p|ts|snp)$", re.IGNORECASE)
_PORT_IMPEDANCE = re.compile(rb"! ?port impedance((?:[-+.\de \t]++|\n![ \t]*+(?=[-+.\d]))*+)", re.IGNORECASE)


def ports_in_name(name: str) -> int | None:
    match = _SUFFIX.search(name)
    return int(match[1]) if match and match[1] else None


def keyword_of(text: str) -> str:
    """The standard's spelling, whatever the case, spaces and hyphens."""
    return _BY_LETTERS.get(re.sub(r"[\W_]", "", text.lower()), text.strip().lower())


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
    has_options: bool = False
    not_options: dict[int, str] = field(default_factory=dict)  # other lines that start with #, by number
    keywords: dict[str, str] = field(default_factory=dict)
    declarations: int = 0

    @property
    def version_2(self) -> bool:
        return self.keywords.get("version", "1").strip()[:1] != "1" or "network data" in self.keywords

    def take_option_line(self, line: str, number: int) -> None:
        words = re.findall(_WORD, line.lower()) if _OPTION_LINE.fullmatch(line) else []
        if not words:
            self.not_options[number] = line
            return
        before = (self.unit, self.form, self.quantity, self.resistance)
        for word in words:
            if word in _UNITS:
                self.unit = _UNITS[word]
            elif word in ("ri", "ma", "db"):
                self.form = word
            elif word in ("s", "z", "y", "h", "g"):
                self.quantity = word.upper()
        self.resistance = _ohms([word for word in words if not word[0].isalpha()]) or self.resistance
        if self.has_options and before != (self.unit, self.form, self.quantity, self.resistance):
            raise unreadable(
                f"Line {number} is a second option line that differs from the first. Remove the wrong one, or split "
                "the file if two were joined."
            )
        self.has_options = True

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
        value = re.sub(r"[- ]+", "_", self.keywords.get(keyword, allowed[0]).strip().lower())
        if value not in allowed:
            raise unreadable(f"[{keyword.title()}] must be one of {listing(allowed)}, not {value[:30]!r}.")
        return value

    def doubts(self, ports: int) -> list[Notice]:
        """What was passed over or assumed. Where that could be the very answer, the file is refused."""
        notices = []
        if not self.has_options:
            for number, line in self.not_options.items():
                if line != "#":
                    example = "Correct it to a form such as '# GHz S MA R 50'."
                    raise unreadable(f"Line {number}, {line[:60]!r}, is not a Touchstone option line. {example}")
            if not self.not_options:
                message = "There is no option line, so the standard's '# GHz S MA R 50' was assumed."
                notices.append(Notice("assumed_unit", message))
        unordered = self.version_2 and ports == 2 and "two-port data order" not in self.keywords
        for unknown in (keyword for keyword in self.keywords if keyword not in _KEYWORDS):
            line = f"{unknown} {self.keywords[unknown]}"
            meant = [known for known, hint in _HINTS.items() if re.search(hint, line, re.IGNORECASE)]
            meant = [known for known in meant if known not in self.keywords] + ["two-port data order"] * unordered
            if meant:
                raise unreadable(
                    f"The keyword [{unknown[:40]}] is not known, and may change how the numbers are read. Remove it, "
                    f"or correct it to [{meant[-1].title()}]."
                )
            notices.append(Notice("rows_skipped", f"The keyword [{unknown[:40]}] is not known, and was passed over."))
        if unordered:
            message = "[Two-Port Data Order] is missing, so 21_12 was assumed, as in version 1."
            notices.append(Notice("assumed_columns", message))
        return notices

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


def solver_impedances(data: bytes, ports: int) -> Complex:
    """The true port impedances, which field solvers put in a comment at each frequency."""
    found = []
    for text in dict.fromkeys(_PORT_IMPEDANCE.findall(data)):
        try:
            ohms = np.array(text.replace(b"!", b" ").split(), float).view(complex)
        except ValueError:
            continue
        if len(ohms) in (ports, ports**2):
            found.append(ohms if len(ohms) == ports else ohms[:: ports + 1])
    return np.array(found)
