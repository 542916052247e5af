"""What both kinds of workbook share: which sheets to read, and their cells as text."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from loewner.core.errors import InputError, Notice
from loewner.core.wording import listing
from loewner.formats.reading import limits
from loewner.formats.reading.archives import unless_damaged
from loewner.formats.reading.sweep import ReadOptions, Sweep, unreadable
from loewner.formats.reading.tables.cells import cell_text
from loewner.formats.reading.tables.sweeps import read_sheets

DAMAGED = "The workbook is damaged or has a password. Save it again as plain xlsx, or as CSV."
_ROW_COST = 2  # in cells, so that a million empty rows count for something

_Rows = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Sheet:
    title: str
    visible: bool
    rows: Callable[[], Iterable[Sequence[object]]]  # of stored values, from the first row


def read_workbook(sheets: Sequence[Sheet], form: str, name: str, options: ReadOptions) -> Sweep:
    limits.check(len(sheets), limits.MAX_TABLES, "sheets")
    chosen, notices = _chosen(sheets, options.sheet)
    with unless_damaged(DAMAGED):
        cells = _cells(chosen)
    if not (sweep := read_sheets(cells, name, options)):
        raise unreadable(
            "The workbook has no table of numbers. If its cells are formulas that a program wrote, open and "
            "save it in a spreadsheet, so that their values are stored."
        )
    return replace(sweep, format=form).noting(*notices)


def _chosen(sheets: Sequence[Sheet], wanted: str | None) -> tuple[list[Sheet], list[Notice]]:
    if wanted:
        named = [sheet for sheet in sheets if sheet.title.casefold() == wanted.strip().casefold()]
        named = named or [sheet for k, sheet in enumerate(sheets, 1) if str(k) == wanted.strip()]
        if not named:
            titles = listing((repr(sheet.title) for sheet in sheets), 20)
            raise InputError("invalid_option", f"No sheet is {wanted[:40]!r}. Give `sheet` one of {titles}.", "sheet")
        return named[:1], []
    hidden = listing(repr(sheet.title) for sheet in sheets if not sheet.visible)
    notice = Notice("tables_skipped", f"Hidden sheets were not read: {hidden}. To read one, name it with `sheet`.")
    return [sheet for sheet in sheets if sheet.visible], [notice] * bool(hidden)


def _cells(sheets: Sequence[Sheet]) -> dict[str, _Rows]:
    found, visited, characters = {}, 0, 0
    for sheet in sheets:
        rows: _Rows = []
        for number, row in enumerate(sheet.rows(), 1):
            visited += len(row) + _ROW_COST
            limits.check(visited, limits.MAX_CELLS, "cells, empty ones included")
            if any(cells := [cell_text(value) for value in row]):
                characters += sum(map(len, cells))  # one shared string may fill every cell
                limits.check(characters, limits.MAX_TABLE_BYTES, "characters in cells")
                rows.append((number, cells))
        width = min(max((len(cells) for _, cells in rows), default=0), limits.MAX_COLUMNS)
        limits.check(width * len(rows), limits.MAX_CELLS, "cells, empty ones included")
        found[sheet.title] = [(number, cells + [""] * (width - len(cells))) for number, cells in rows]
    return found
