"""A table's columns: each with its heading, lined up from the lines above, and its numbers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

import numpy as np

from loewner.core.arrays import Real
from loewner.core.errors import InputError, Notice
from loewner.core.wording import listing
from loewner.formats.reading import limits
from loewner.formats.reading.tables.cells import Numbers, decimal_mark, is_number, numbers_of, split_pairs
from loewner.formats.reading.tables.headings import Meaning, is_unit, meaning_of
from loewner.formats.reading.tables.layout import (
    COMMENT,
    HEADING_LINES,
    SEPARATORS,
    Line,
    Table,
    is_heading,
    is_step,
    split,
)
from loewner.formats.reading.tables.units import Unit

_DECIMAL_PROBES = 1500  # cells of a column that are searched for a sure decimal mark
_TOP_ROWS = 50  # enough to tell what kind of thing a column holds

# What each role of the `columns` option means.
MEANINGS = {
    "skip": Meaning(),
    "hz": Meaning("frequency", unit=Unit("hz")),
    "khz": Meaning("frequency", unit=Unit("hz", 1e3)),
    "mhz": Meaning("frequency", unit=Unit("hz", 1e6)),
    "ghz": Meaning("frequency", unit=Unit("hz", 1e9)),
    "millihz": Meaning("frequency", unit=Unit("hz", 1e-3)),
    "rad_s": Meaning("frequency", unit=Unit("rad_s")),
    "re": Meaning("re"),
    "im": Meaning("im"),
    "-im": Meaning("im", negated=True),
    "mag": Meaning("mag", unit=Unit("ratio")),
    "db": Meaning("mag", unit=Unit("db")),
    "-db": Meaning("mag", unit=Unit("db"), negated=True),
    "deg": Meaning("phase", unit=Unit("deg")),
    "-deg": Meaning("phase", unit=Unit("deg"), negated=True),
    "rad": Meaning("phase", unit=Unit("rad")),
    "-rad": Meaning("phase", unit=Unit("rad"), negated=True),
}
ROLES = tuple(MEANINGS)


@dataclass(eq=False)
class Column:
    number: int  # from 1
    heading: str
    cells: Sequence[str]
    mark: str
    meaning: Meaning

    @cached_property
    def numbers(self) -> Numbers:
        return numbers_of(self.cells, self.mark, self.meaning.unit.scale if self.meaning.unit else 1.0)

    @property
    def kind(self) -> str:
        unit = self.numbers.unit or self.meaning.unit
        return unit.kind if unit else ""

    @property
    def values(self) -> Real:
        """With the unit's prefix and the heading's sign applied."""
        scale = self.meaning.unit.scale if self.meaning.unit and not self.numbers.unit else 1.0
        return self.numbers.values * (-scale if self.meaning.negated else scale)

    @property
    def name(self) -> str:
        return repr(self.heading[:60]) if self.heading else f"column {self.number}"

    def mean(self, **changes: object) -> None:
        self.meaning = replace(self.meaning, **changes)  # type: ignore[arg-type]


def ambiguity(columns: Sequence[Column], cause: str, example: str = "") -> InputError:
    """A refusal that lists the columns, and shows the option that settles it."""
    found = [f"{c.number}: {c.name if c.heading else 'no heading'} ({c.cells[0][:24]}, …)" for c in columns]
    message = (
        f"{cause} The columns are {listing(found, 30)}. Give the role of each with the columns option, as in "
        f"columns={example or _example(columns)}. The roles are {', '.join(ROLES)}."
    )
    listed = [{"heading": c.heading[:200], "sample": [cell[:40] for cell in c.cells[:5]]} for c in columns]
    return InputError("ambiguous_columns", message, "columns", {"columns": listed, "roles": list(ROLES)})


def _example(columns: Sequence[Column]) -> str:
    """The roles as far as the headings tell them, or else a common order."""
    usual = {"frequency": "hz", "re": "re", "im": "im", "mag": "mag", "phase": "deg", "": "skip"}
    roles = []
    for meaning in (column.meaning for column in columns):
        bare = Meaning(meaning.part, unit=meaning.unit, negated=meaning.negated)
        roles.append(next((role for role in ROLES if MEANINGS[role] == bare), usual[meaning.part]))
    if sum(role != "skip" for role in roles) < 3:
        roles = ["hz", "re", "im"] + ["skip"] * (len(columns) - 3)
    return ",".join(roles)


def columns_of(table: Table, decimal: str | None) -> tuple[list[Column], list[Notice]]:
    cells = list(zip_longest(*(row[: limits.MAX_COLUMNS] for row in table.rows), fillvalue=""))
    while not any(cells[-1]):
        cells.pop()
    headings = headings_of(table, cells)
    spread = [column[:: max(1, len(column) // _DECIMAL_PROBES)] for column in cells]
    mark, notices = decimal_mark((cell for column in spread for cell in column), decimal)
    columns: list[Column] = []
    for heading, column in zip(headings, cells, strict=True):
        meaning = meaning_of(heading)
        if halves := split_pairs(column):
            is_polar = any(cell.endswith("°") for cell in halves[1][:20])
            # A simulator's heading, such as V(out)/V(in), names the trace and holds no unit.
            unit = meaning.unit if meaning.unit and meaning.unit.kind in ("ohm", "siemens") else None
            quantity = meaning.quantity or _spice_quantity(heading)
            for half, part in zip(halves, ("mag", "phase") if is_polar else ("re", "im"), strict=True):
                own = Meaning(part, heading, quantity, unit or Unit("ratio"))
                columns.append(Column(len(columns) + 1, heading, half, mark, own))
        elif heading or any(column):
            columns.append(Column(len(columns) + 1, heading, column, mark, meaning))
    return columns, notices


def _spice_quantity(heading: str) -> str:
    form = re.sub(r"\w*\([^()]*\)|[-\s]", "", re.sub(r"\b([vi])\w*\([^()]*\)", r"\1", heading[:200].lower()))
    return {"v": "gain", "v/v": "gain", "i/i": "gain", "v/i": "Z", "i/v": "Y"}.get(form, "")


def headings_of(table: Table, cells: Sequence[Sequence[str]]) -> list[str]:
    """One heading per column, joined from the rows of names and units above the numbers."""
    nearby = [line for line in table.above[-HEADING_LINES:] if not is_step(line) or is_heading(line)]
    rows: list[list[str]] = []
    for line in nearby:
        if row := _aligned(line, table, cells):
            rows.append(row)
        elif rows and _is_loose_units(line):
            rows = []  # names whose units cannot be placed would be misread
    if not rows:
        return [""] * len(cells)
    named = [k for k, row in enumerate(rows) if _names_frequency(row)]
    first = named[-1] if named else len(rows) - 1
    own = [cell for cell in rows[first] if cell]
    repeats = len(set(own)) < len(own)
    if first and (_is_units(rows[first - 1]) or (repeats if named else _is_units(rows[first]))):
        first -= 1
    chosen = rows[first:][:3]
    if len(chosen) > 1 and not _is_units(chosen[0]):
        # A trace's name may stand once over its two columns.
        names, below = chosen[0], chosen[1]
        for k in range(1, len(names)):
            names[k] = names[k] or (names[k - 1] if below[k] else "")
    chosen.sort(key=_is_units)
    chosen = [
        [f"({c})" if is_unit(c) and c[0] not in "([" else c for c in row] if k else row for k, row in enumerate(chosen)
    ]
    return [" ".join(filter(None, words)) for words in zip(*chosen, strict=True)]


def _is_loose_units(line: Line) -> bool:
    words = re.findall(r"[^\s,;|#%!*\"-]+", line.text[:2000])
    return 2 * sum(len(word) > 1 and is_unit(word) for word in words) > len(words)


def _names_frequency(row: list[str]) -> bool:
    return any(meaning_of(cell).part == "frequency" and not is_unit(cell) for cell in row)


def _is_units(row: list[str]) -> bool:
    units = sum(map(is_unit, row))
    return units > 0 and not any(meaning_of(cell).part and not is_unit(cell) for cell in row)


def _aligned(line: Line, table: Table, cells: Sequence[Sequence[str]]) -> list[str] | None:
    """The line cut into one cell per column, if it can be a row of headings."""
    width = len(cells)
    filled = [k for k, column in enumerate(cells) if any(column[:_TOP_ROWS])]
    for own, row in _cuts(line, table.separator):
        while row and (not row[-1] or (len(row) > width and _is_spare(row[-1]))):
            row.pop()
        if len(row) == width + 1 and not row[0]:
            row.pop(0)
        if not own and len(row) == len(filled) < width:
            row = [dict(zip(filled, row, strict=True)).get(k, "") for k in range(width)]
        one_short = 0 < len(row) == width - 1 and (not own or len(line.cells) < width)
        if one_short and meaning_of(row[0]).part == "frequency" and _is_numbered(cells):
            row.insert(0, "")  # row numbers with no heading
        short = len(row) < width
        # Under too few headings, numbers may have been cut at their decimal commas.
        padded = own and table.separator != " " and (len(line.cells) >= width or table.separator != ",")
        notes = not any(is_number(cell) for column in cells[len(row) :] for cell in column[:_TOP_ROWS])
        if len(row) > width or (short and not padded and not notes):
            continue
        names = [cell for cell in row if cell.strip("-=:_ ")]
        if (len(names) < 2 and not any(map(is_unit, names))) or 2 * sum(map(is_number, names)) >= len(names):
            continue
        telling = _names_frequency(row) or _is_units(row)
        over_pairs = own and len(line.cells) >= width and 2 * len(names) == len(filled) - 1 and not row[0]
        if telling or over_pairs or (own and 2 * len(names) > len(filled)):
            return row + [""] * (width - len(row))
    return None


def _is_numbered(cells: Sequence[Sequence[str]]) -> bool:
    """Whether the first column counts the rows, and the second could be a frequency."""
    index, hz = (numbers_of(column[:_TOP_ROWS], ".").values for column in cells[:2])
    rises = np.diff(hz)
    steady = (rises > 0).all() or (rises < 0).all()
    return bool(len(index) > 4 and index[0] in (0, 1) and (np.diff(index) == 1).all() and steady and hz.min() >= 0)


def _is_spare(cell: str) -> bool:
    return bool(re.fullmatch(r"(?i)\d+|(?:note|comment|remark).*", cell))


def _cuts(line: Line, separator: str) -> Iterator[tuple[bool, list[str]]]:
    """Ways to cut a line into headings, and whether each is the way that the rows are cut."""
    if len(line.text) > limits.MAX_LINE_BYTES // 4:
        return
    if separator != " " and line.cells:
        first = re.sub(r"^(?:[#%!*]+|//|\w{4,}=)\s*", "", line.cells[0])
        yield True, [first, *line.cells[1:]]
    comment = COMMENT.match(line.text)
    bare = line.text[comment.end() if comment else 0 :].strip()
    bare = re.sub(r"(?i)^(?:columns?|data|format|fields|variables)\s?[:=]\s*|^[;']\s*", "", bare)
    if not bare:
        return
    for other in SEPARATORS[:4]:
        if other in bare:
            yield False, split(bare, other)
    if bare.count('"') > 3:
        yield separator == " ", re.findall(r'"([^"]*)"', bare)
    bare = bare[1:-1].strip() if bare[0] == bare[-1] == '"' else bare
    yield separator == " ", re.split(r"\s{2,}|\t", bare)
    words = re.sub(r"(?<!\s)\s++(?=[(\[/])|(?<=/)\s+|(?<=\bin)\s|\s(?=in\s)", "\0", bare).split()
    yield separator == " " and not comment, [word.replace("\0", " ") for word in words]
    yield False, bare.split()
    # Headings of several words each end with their unit.
    yield False, [cell.strip() for cell in re.split(r"(?<=[)\]])\s+(?![(\[/])", bare)]
    joined: list[str] = []
    for word in (word.replace("\0", " ") for word in words[: 4 * limits.MAX_COLUMNS]):
        if joined and (is_unit(word) or word.lower() in ("part", "angle", "shift")):
            joined[-1] += " " + word
        else:
            joined.append(word)
    yield False, joined
