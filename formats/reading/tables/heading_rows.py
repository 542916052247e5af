"""The lines above a table's numbers, lined up as one heading for each column."""

import re
from collections.abc import Iterator, Sequence

from loewner.formats.reading import limits
from loewner.formats.reading.last_check import counts_rows
from loewner.formats.reading.tables.causality import is_sweep
from loewner.formats.reading.tables.cells import is_number, numbers_of
from loewner.formats.reading.tables.headings import is_unit, meaning_of
from loewner.formats.reading.tables.layout import (
    COMMENT,
    HEADING_LINES,
    SEPARATORS,
    Line,
    Table,
    is_heading,
    is_setting,
    is_step,
    split,
)

_TOP_ROWS = 50  # enough to tell what kind of thing a column holds


def headings_of(table: Table, cells: Sequence[Sequence[str]]) -> list[str]:
    """One heading per column, joined from the rows of names and units above the numbers."""
    nearby = [line for line in table.above[-HEADING_LINES:] if not is_step(line) or is_heading(line)]
    rows: list[list[str]] = []
    for before, line in zip([None, *nearby], nearby, strict=False):
        if row := _aligned(line, table, cells):
            if before and not _aligned(before, table, cells) and not any(meaning_of(c).trace for c in row):
                rows += _over_pairs(before, len(cells))
            rows.append(row)
        elif rows and _is_loose_units(line):
            rows = []  # names whose units cannot be placed would be misread
    if not rows:
        return [""] * len(cells)
    named = [k for k, row in enumerate(rows) if _names_frequency(row)]
    parted = [k for k, row in enumerate(rows) if any(meaning_of(cell).part and not is_unit(cell) for cell in row)]
    first = (named or parted or [len(rows) - 1])[-1]
    own = [cell for cell in rows[first] if meaning_of(cell).part and not meaning_of(cell).trace]
    repeats = len(set(own)) < len(own)
    if first and (_is_units(rows[first - 1]) or (repeats if named or parted else _is_units(rows[first]))):
        first -= 1
    chosen = rows[first:][:3]
    if len(chosen) > 1 and not _is_units(chosen[0]):
        # A trace's name may stand once over its two columns.
        names, below = chosen[0], chosen[1]
        for k in range(1, len(names)):
            names[k] = names[k] or (names[k - 1] if below[k] else "")
    chosen.sort(key=_is_units)
    chosen[1:] = [[_bracketed(cell) if is_unit(cell) else cell for cell in row] for row in chosen[1:]]
    return [" ".join(filter(None, words)) for words in zip(*chosen, strict=True)]


def _bracketed(unit: str) -> str:
    return unit if re.fullmatch(r"\([^()]*\)|\[.*\]", unit) else f"[{unit}]" if "/" in unit else f"({unit})"


def _over_pairs(line: Line, width: int) -> list[list[str]]:
    """The line as a row, if it names the frequency and then each trace once for its two columns."""
    names = re.split(r"[\s,;]+", line.text[:2000].strip("#%!* \t"))
    fits = 2 * len(names) - 1 == width and _names_frequency(names[:1])
    return [[names[0], *(name for name in names[1:] for _ in "12")]] if fits else []


def _is_loose_units(line: Line) -> bool:
    words = re.findall(r"[^\s,;|#%!*\"-]+", line.text[:2000])
    return 2 * sum(len(word) > 1 and is_unit(word) for word in words) > len(words)


def _names_frequency(row: list[str]) -> bool:
    return any(meaning_of(cell).part == "frequency" and not is_unit(cell) and not is_setting(cell) for cell in row)


def _is_units(row: list[str]) -> bool:
    units = sum(map(is_unit, row))
    return units > 0 and not any(meaning_of(cell).part and not is_unit(cell) for cell in row)


def _aligned(line: Line, table: Table, cells: Sequence[Sequence[str]]) -> list[str] | None:
    """The line cut into one cell per column, if it can be a row of headings."""
    width = len(cells)
    filled = [k for k, column in enumerate(cells) if any(column[:_TOP_ROWS])]
    for own, row in _cuts(line, table.separator):
        while row and (not row[-1] or (len(row) > width and is_spare(row[-1]))):
            row.pop()
        if len(row) == width + 1 and not row[0]:
            row.pop(0)
        if own and table.separator != " " and _has_spare_headings(row, cells):
            del row[width:]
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
        is_key = len(row) == 2 < len(filled) and row[0] and is_unit(row[1]) and not is_unit(row[0])  # "Unit;Hz"
        if is_key or all(map(is_setting, names[:2])):
            continue
        telling = _names_frequency(row) or _is_units(row)
        over_pairs = own and len(line.cells) >= width and 2 * len(names) == len(filled) - 1 and not row[0]
        if telling or over_pairs or (own and 2 * len(names) > len(filled)):
            return row + [""] * (width - len(row))
    return None


def _is_numbered(cells: Sequence[Sequence[str]]) -> bool:
    """Whether the first column counts the rows, and the second could be a frequency."""
    index, hz = (numbers_of(column[:_TOP_ROWS], ".").values for column in cells[:2])
    return counts_rows(index) and is_sweep(hz)


def _has_spare_headings(row: list[str], cells: Sequence[Sequence[str]]) -> bool:
    """Whether headings run on past the numbers, after a gap or naming no part, with the frequency in its place."""
    parts = [meaning_of(cell).part for cell in row[: limits.MAX_COLUMNS]]
    if (
        len(row) <= len(cells)
        or (row[len(cells)] and any(parts[len(cells) :]))
        or "frequency" not in parts[: len(cells)]
    ):
        return False
    return is_sweep(numbers_of(cells[parts.index("frequency")][:5], ",").values)


def is_spare(cell: str) -> bool:
    return bool(re.fullmatch(r"(?i)\d+|(?:note|comment|remark).*", cell))


def _cuts(line: Line, separator: str) -> Iterator[tuple[bool, list[str]]]:
    """Ways to cut a line into headings, and whether each is the way that the rows are cut."""
    if len(line.text) > limits.MAX_LINE_BYTES // 4:
        return
    if separator != " " and line.cells:
        first = re.sub(r"^(?:[#%!*]+|//|\w{4,}=)\s*", "", line.cells[0])
        yield True, [first[1:-1] if re.fullmatch('".*"', first) else first, *line.cells[1:]]
    comment = COMMENT.match(line.text)
    bare = line.text[comment.end() if comment else 0 :].strip()
    bare = re.sub(r"(?i)^(?:columns?|data|format|fields|variables)\s?[:=]\s*|^[;']\s*", "", bare)
    if not bare:
        return
    for other in SEPARATORS[:4]:
        if (" | " if other == "|" else other) in bare:  # not the bars of |Z|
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
