"""Finding the tables in a text: its separator, its runs of number rows, and the lines between them."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import chain, islice, pairwise

from loewner.core.limits import MAX_SAMPLES
from loewner.formats.reading import limits, text
from loewner.formats.reading.tables.causality import is_grid, is_sweep
from loewner.formats.reading.tables.cells import is_missing, is_number, numbers_of
from loewner.formats.reading.tables.headings import meaning_of

HEADING_LINES = 8  # how far above its numbers a table's headings may stand
PREAMBLE_LINES = 200  # how far above them its settings may stand
_PROBED_PAIRS = 60  # of neighbouring lines: enough to outvote a preamble
_LONGEST_PROBED = 20_000  # characters: a longer line is slow to try every separator on
_SPACED_WORTH = 0.3  # of a cell such as "5 200" between commas, against 1 for a plain number
_UNEVEN_WORTH = 0.5  # of a line that is cut into other cells than its neighbour
_BREAKS_PER_TABLE = 20  # damaged rows and page breaks
SEPARATORS = ("\t", ";", ",", "|", " ", ":")  # a space stands for any run of white space
COMMENT = re.compile(r"\s*+\"?(?:[#%!*]++|//)")
_NUMBER_LINE = re.compile(rb"\n[ \t\",;|(]*+[-+]?[.,]?\d")
_INKED_LINE = re.compile(rb"\n[ \t]*+[^\s]")
_SPACED_UNIT = re.compile(r"(?<=\d) (?=(?:[kMGm]?(?:Hz|Ω|[oO]hms?)|dB|deg|rad|°)(?!\w))")
_SPACED_COMPLEX = re.compile(r"(?<=\d) ([-+]) (?=[\d.eE+-]{1,40}[ij]\b)")
_SPICE_PAIR = re.compile(r"^([^,]*\d\t[^,]*\de[-+]\d\d),\t")
_SPREADSHEET_ERROR = re.compile(r"\s*+\"?#(?:N/A|NV\b|[A-Z/0]{3,8}[!?])")
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class Line:
    number: int
    text: str
    cells: list[str]


@dataclass
class Table:
    """Rows of the same form, with what stands above and among them."""

    separator: str
    above: list[Line]
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    among: list[Line] = field(default_factory=list)  # lines within or after the rows that are not rows
    sheet: str = ""
    across: bool = False  # it was written with a row for each quantity, so that its `lines` count columns
    ends_abruptly: bool = False  # its last row is the file's, and has no line end

    @property
    def place(self) -> str:
        span = f"{self.lines[0]} to {self.lines[-1]}"
        return f"sheet {self.sheet!r}, rows {span}" if self.sheet else f"lines {span}"


def text_tables(data: bytes) -> list[Table]:
    _check_size(data)
    whole = text.with_line_feeds(data).decode(errors="replace")
    lines = [(number, line) for number, line in enumerate(whole.split("\n"), 1) if line.strip()]
    tables = tables_in(lines)
    if tables and not tables[-1].across and tables[-1].lines[-1] == whole.count("\n") + 1:
        tables[-1].ends_abruptly = True
    return tables


def tables_in(lines: list[tuple[int, str]]) -> list[Table]:
    separator = _separator([line for _, line in lines])
    return find_tables(((number, line, split(line, separator)) for number, line in lines), separator)


def _check_size(data: bytes) -> None:
    rows = lines = cells = 0
    for piece in text.pieces(data):
        piece = b"\n" + piece.replace(b"\r", b"\n")
        rows += len(_NUMBER_LINE.findall(piece))
        lines += len(_INKED_LINE.findall(piece))
        cells += max(text.count_words(piece), *(piece.count(mark) for mark in (b"\t", b";", b",", b"|")))
        limits.check(rows, MAX_SAMPLES, "rows of numbers", "Export fewer frequencies.")
        limits.check(lines, limits.MAX_TABLE_LINES, "lines in a text table")
        limits.check(cells, limits.MAX_CELLS, "cells")


def split(line: str, separator: str) -> list[str]:
    if ",\t" in line:
        line = _SPICE_PAIR.sub(r"\1,", line)
    if separator == " ":
        line = _SPACED_COMPLEX.sub(r"\1", _SPACED_UNIT.sub("", line))
        return [word.strip("\"',;") for word in line.split()]
    if separator == "\t" and ",\t" in line:
        line = line.replace(",\t", "\t")
    if '"' in line:
        line = line.strip(" ")
        if line[0] == line[-1] == '"' and '"' not in line[1:-1].replace('""', ""):
            line = line[1:-1].replace('""', '"')  # a whole row that a spreadsheet took for one cell
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = line.split(separator)
    elif separator == "," and "(" in line:
        cells = re.split(r",(?![^(),]{0,60}\))", line)
    else:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def _separator(lines: list[str]) -> str:
    """The separator that cuts neighbouring lines into equally many numbers, with the least left over."""
    rows = [line for line in lines if len(line) < _LONGEST_PROBED and not COMMENT.match(line) and _DIGIT.search(line)]
    step = max(1, len(rows) // _PROBED_PAIRS)
    pairs = list(pairwise(rows))[::step] or [(row, row) for row in rows]

    def score(separator: str) -> float:
        total = 0.0
        for first, second in pairs:
            cells = split(second, separator)[: limits.MAX_COLUMNS + 1]
            numbers = [cell for cell in cells if is_number(cell)]
            if len(numbers) > 1:
                # Between tabs or semicolons "5 200" is one number. Between commas it is more likely two.
                gaps = [len(re.findall(r"\d (?=\d)", cell)) for cell in numbers]
                worth = sum(1 + n if separator in "\t;" or not n else _SPACED_WORTH for n in gaps)
                worth -= sum(bool(re.search(r"\d[\s;|]+[-+]?\d", c)) for c in cells if c not in numbers)
                even = min(len(split(first, separator)), limits.MAX_COLUMNS + 1) == len(cells)
                total += max(worth, 0.1) * (1 if even else _UNEVEN_WORTH)
        return total

    return max(SEPARATORS, key=score)


def _numeric(cells: list[str]) -> tuple[int, ...]:
    """The places of the numbers in a row."""
    try:
        for cell in cells:
            float(cell.replace(",", ".") or 0)
    except ValueError:
        return tuple(k for k, cell in enumerate(cells) if _is_float(cell) or is_number(cell))
    return tuple(k for k, cell in enumerate(cells) if cell)


def _is_float(cell: str) -> bool:
    return cell.lstrip("+-").replace(".", "", 1).isdecimal()


def is_comment(line: str) -> bool:
    return bool(COMMENT.match(line)) and not _SPREADSHEET_ERROR.match(line)


def is_setting(cell: str) -> bool:
    """Such as "START: 1.0GHz"."""
    return bool(re.search(r"[:=]\s*[-+]?\.?\d", cell))


def is_heading(line: Line) -> bool:
    """Whether a line names a frequency and something measured."""
    if len(line.text) > limits.MAX_LINE_BYTES // 4 or not re.search(r"(?i)f|hz|rad|[^\x00-\x7f]", line.text):
        return False
    cells = line.cells if len(line.cells) > 1 else re.split(r"[\s,;]+", line.text.strip())
    parts = {meaning_of(cell).part for cell in cells[: limits.MAX_COLUMNS] if not is_number(cell)}
    return "frequency" in parts and len(parts - {""}) > 1


def find_tables(lines: Iterable[tuple[int, str, list[str]]], separator: str) -> list[Table]:
    rest = iter(lines)
    top = list(islice(rest, PREAMBLE_LINES + 1))
    if len(top) <= PREAMBLE_LINES and (turned := _turned(top)):
        tables = _tables(((number, "\t".join(cells), cells) for number, cells in enumerate(turned, 1)), "\t")
        return [replace(table, across=True) for table in tables]
    return _tables(chain(top, rest), separator)


def _turned(lines: list[tuple[int, str, list[str]]]) -> list[list[str]]:
    """The columns as rows, where each quantity has a row: its name, and then a number for each frequency."""
    found = []
    for _, line, cells in lines:
        places = () if is_comment(line) else _numeric(cells)
        if len(places) > 1:
            end = max(k for k, cell in enumerate(cells) if cell) + 1
            found.append((cells[:end], end - places[0]))
    # Names have different numbers of words, so the numbers are counted from the right.
    points = max((size for _, size in found), default=0)
    found = [(cells, size) for cells, size in found if 2 * size > points]
    if len(found) < 3 or points < 3 or any(len(cells) < points for cells, _ in found):
        return []
    names = [" ".join(filter(None, cells[:-points])) for cells, _ in found]
    rows = [cells[-points:] for cells, _ in found]
    if any(names):
        # In a row that is short, the numbers would stand under the wrong frequencies.
        level = len({len(cells) for cells, _ in found}) == 1 or len({size for _, size in found}) == 1
        swept = any(meaning_of(name).part == "frequency" for name in names)
        fits = level and swept and len(set(names)) == len(names) and not any(map(is_number, names))
    else:
        first = numbers_of(rows[0], ".").values
        headed = any(is_heading(Line(*line)) for line in lines)
        fits = len(rows[0]) > 2 * len(rows) and is_sweep(first) and is_grid(first) and not headed
    return [names, *map(list, zip(*rows, strict=True))] if fits else []


def _tables(lines: Iterable[tuple[int, str, list[str]]], separator: str) -> list[Table]:
    tables: list[Table] = []
    gap: list[Line] = []
    for run in _runs(lines, separator):
        gap += run.above
        if not run.rows:
            break
        # A row or two of another form may be damage in the middle of a table.
        hosts = [k for k in range(max(0, len(tables) - 3), len(tables)) if _continues(tables[k:], gap, run)]
        if hosts:
            host = tables[hosts[0]]
            for stray in tables[hosts[0] + 1 :]:
                host.among += stray.above + _as_lines(stray)
            del tables[hosts[0] + 1 :]
            host.among += gap
            host.rows += run.rows
            host.lines += run.lines
        else:
            run.above = gap
            if tables and _is_false_start(tables[-1], run):
                stray = tables.pop()
                run.above, run.among = stray.above, _as_lines(stray) + gap
            # What is left of a first row starts with a number, and stands below the headings.
            headed = [k for k, line in enumerate(run.above[-4:]) if is_heading(line)]
            below = run.above[-4:][headed[-1] + 1 :] if headed else []
            run.among += [line for line in below if is_number(line.cells[0])]
            tables.append(run)
            limits.check(len(tables), limits.MAX_TABLES, "tables")
        gap = []
    for table, below in zip(tables, [*(table.above for table in tables[1:]), gap], strict=False):
        # What is left of a last row starts with a number too.
        table.among += [line for line in below[:1] if any(map(is_number, line.cells[:1]))]
    return tables


def _runs(lines: Iterable[tuple[int, str, list[str]]], separator: str) -> Iterable[Table]:
    """Unbroken runs of like rows, each with the lines above it. The last has no rows."""
    run, form, runs = Table(separator, []), (0, tuple[int, ...]()), 0
    for number, line, cells in lines:
        if not any(cells):
            continue
        places = () if is_comment(line) else _numeric(cells)
        alike = bool(run.rows) and (len(cells) == form[0] or places == form[1])
        is_row = len(places) > 1
        if is_row and not (alike and places == form[1]) and len(places) < sum(map(bool, cells)):
            is_row = not is_heading(Line(number, line, cells))
        if run.rows and not (is_row and alike):
            yield run
            run, runs = Table(separator, []), runs + 1
            limits.check(runs, _BREAKS_PER_TABLE * limits.MAX_TABLES, "breaks between rows")
        if is_row:
            limits.check(places[-1] + 1, limits.MAX_COLUMNS, "columns")
            form = form if run.rows else (len(cells), places)
            run.rows.append(cells)
            run.lines.append(number)
        else:
            run.above.append(Line(number, line, cells))
    if run.rows:
        yield run
        run = Table(separator, [])
    yield run


def _continues(tables: list[Table], gap: list[Line], run: Table) -> bool:
    host, *strays = tables
    if any(len(stray.rows) > 2 for stray in strays) or len(gap) > PREAMBLE_LINES:
        return False
    last, first = host.rows[0], run.rows[0]
    if len(last) != len(first) and _numeric(last) != _numeric(first):
        return False
    between = [line for stray in strays for line in stray.above[-20:]] + gap
    again = {line.text for line in host.above[-2:] if len(line.cells) > 1 and not is_step(line)}
    if len(first) == 2 and any(meaning_of(line.text).part for line in between):  # a caption such as "Phase"
        return False
    return not any(is_heading(line) or _is_names(line, len(_numeric(first))) or line.text in again for line in between)


def _is_false_start(stray: Table, run: Table) -> bool:
    """Whether a damaged row or two stand between the headings and the table."""
    short = len(stray.rows) < min(3, len(run.rows)) and not run.above
    return short and any(map(is_heading, stray.above[-3:]))


def _is_names(line: Line, numbers: int) -> bool:
    names = {cell for cell in line.cells if cell and not is_missing(cell)}
    return numbers <= len(names) <= numbers + 1 and not any(map(is_number, names)) and not is_step(line)


def is_step(line: Line) -> bool:
    return bool(re.match(r"\W{0,4}(step|sweep|run|cycle|scan)\b.*[\d=]", line.text, re.IGNORECASE))


def _as_lines(table: Table) -> list[Line]:
    rows = [Line(n, " ".join(row), row) for n, row in zip(table.lines, table.rows, strict=True)]
    return rows + table.among
