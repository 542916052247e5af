"""A table's columns: each with its heading and its numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

import numpy as np

from loewner.core.arrays import TWO_PI, Real
from loewner.core.errors import Notice
from loewner.core.wording import listing
from loewner.formats.reading import limits
from loewner.formats.reading.tables.cells import Numbers, decimal_mark, numbers_of, split_pairs
from loewner.formats.reading.tables.heading_rows import headings_of, is_spare
from loewner.formats.reading.tables.headings import Meaning, meaning_of
from loewner.formats.reading.tables.layout import (
    Table,
    is_heading,
)
from loewner.formats.reading.tables.units import Unit

_DECIMAL_PROBES = 1500  # cells of a column that are searched for a sure decimal mark
_LARGEST_LOG = 40  # no frequency or magnitude has so large a logarithm, even a natural one

# What each role of the `columns` option means.
MEANINGS = {
    "skip": Meaning(),
    "hz": Meaning("frequency", unit=Unit("hz")),
    "khz": Meaning("frequency", unit=Unit("hz", 1e3)),
    "mhz": Meaning("frequency", unit=Unit("hz", 1e6)),
    "ghz": Meaning("frequency", unit=Unit("hz", 1e9)),
    "millihz": Meaning("frequency", unit=Unit("hz", 1e-3)),
    "rad_s": Meaning("frequency", unit=Unit("rad_s")),
    "log_hz": Meaning("frequency", unit=Unit("hz"), log_base=10),
    "re": Meaning("re"),
    "im": Meaning("im"),
    "-im": Meaning("im", negated=True),
    "mag": Meaning("mag", unit=Unit("ratio")),
    "log_mag": Meaning("mag", unit=Unit("ratio"), log_base=10),
    "db": Meaning("mag", unit=Unit("db")),
    "-db": Meaning("mag", unit=Unit("db"), negated=True),
    "deg": Meaning("phase", unit=Unit("deg")),
    "-deg": Meaning("phase", unit=Unit("deg"), negated=True),
    "rad": Meaning("phase", unit=Unit("rad")),
    "-rad": Meaning("phase", unit=Unit("rad"), negated=True),
    "ref": Meaning("ref"),
    **{part: Meaning(part) for part in ("cs", "cp", "ls", "lp", "rs", "rp", "g", "d", "q")},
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
        numbers = self.meaning.log_base**self.numbers.values if self.meaning.log_base else self.numbers.values
        return numbers * (-scale if self.meaning.negated else scale)

    @property
    def hz(self) -> Real:
        return self.values / (TWO_PI if self.kind == "rad_s" else 1)

    @property
    def name(self) -> str:
        return repr(self.heading[:60]) if re.search(r"\w", self.heading) else f"column {self.number}"

    def mean(self, **changes: object) -> None:
        self.meaning = replace(self.meaning, **changes)  # type: ignore[arg-type]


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
            quantity = meaning.quantity or spice_quantity(heading)
            for half, part in zip(halves, ("mag", "phase") if is_polar else ("re", "im"), strict=True):
                own = Meaning(part, heading, quantity, unit or Unit("ratio"))
                columns.append(Column(len(columns) + 1, heading, half, mark, own))
        elif heading or any(column):
            columns.append(Column(len(columns) + 1, heading, column, mark, meaning))
            if meaning.log_base and np.nanmax(abs(columns[-1].numbers.values), initial=0) > _LARGEST_LOG:
                columns[-1].mean(log_base=0)  # the heading speaks of the spacing or of the axis
    for line in table.above[-3:]:
        spare = [repr(cell[:40]) for cell in line.cells[len(cells) :] if cell and not is_spare(cell)]
        if spare and table.separator != " " and line.cells[1] in headings[1] and is_heading(line):
            message = f"No numbers stand under {listing(spare)}. The other headings were lined up from the left."
            notices.append(Notice("assumed_columns", message))
    return columns, notices


def spice_quantity(heading: str) -> str:
    form = re.sub(r"\w*\([^()]*\)|[-\s]", "", re.sub(r"\b([vi])\w*\([^()]*\)", r"\1", heading[:200].lower()))
    return {"v": "gain", "v/v": "gain", "i/i": "gain", "v/i": "Z", "i/v": "Y"}.get(form, "")
