"""Touchstone 1 and 2.

scikit-rf's reader needs a file name for the port count, turns Z, Y, H and G into S, and has no limits.
"""

import io
import re
from array import array
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from loewner.core.arrays import Complex, Index, Real
from loewner.core.errors import Notice
from loewner.core.limits import MAX_PORTS, MAX_SAMPLES, MAX_VALUES
from loewner.core.wording import count, listing
from loewner.formats.reading import limits, text
from loewner.formats.reading.sweep import ReadOptions, Sweep, from_db, polar, skipped, unreadable
from loewner.formats.reading.touchstone.header import Header, ports_in_name, solver_references

_COMMENT = re.compile(rb"![^\r\n]*")
_NOISE_COLUMNS = 5
_MOST_STRAY_LINES = 10_000  # more text than any header has: the file is something else


@dataclass
class _Body:
    """The network data: all its numbers, and for each line its place in the file and count of numbers."""

    numbers: "array[float]" = field(default_factory=lambda: array("d"))
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    counts: "array[int]" = field(default_factory=lambda: array("q"))
    last_words: deque[bytes] = field(default_factory=lambda: deque(maxlen=text.ROWS_COMPARED))
    stray: list[int] = field(default_factory=list)
    noise_rows: int = 0


def read_touchstone(data: bytes, name: str, options: ReadOptions) -> Sweep:
    named_ports = ports_in_name(name)
    limits.check_shape(1, named_ports or 1, 1)
    _check_size(data)
    data = text.with_line_feeds(data)
    header, body = _scan(data)
    ports, notices = _ports(header, body, named_ports)
    rows, lines, lost = _records(header, body, ports)
    notices += lost
    if not data[-1:].isspace() and lines[-1] == body.lines[-1] == data.count(b"\n") + 1:
        drop, cut = text.cut_short([word.decode() for word in body.last_words], int(lines[-1]))
        rows, notices = rows[: len(rows) - drop], notices + cut

    values, ohms = _matrices(header, rows[:, 1:], ports), header.references(ports)
    if header.quantity in "HG" and ports != 2:
        raise unreadable(f"{header.quantity} parameters need 2 ports, but the file has {ports}.")
    if not header.version_2 and header.quantity != "S":
        # Version 1 divides impedances by the reference, and multiplies admittances by it.
        powers = {"Z": [1] * ports, "Y": [-1] * ports, "H": [1, -1], "G": [-1, 1]}[header.quantity]
        scale = np.array(ohms) ** powers
        values = values * np.sqrt(np.outer(scale, scale))
    references, varying = solver_references(data, ohms)
    labels = tuple(header.keywords.get("mixed-mode order", "").upper().split()) or None
    if labels:
        references = _mixed_mode_references(labels, ohms)
        notices.append(Notice("mixed_mode", f"Rows and columns are the modes {listing(labels, 32)}."))
    notices += varying + _doubts(header, body, len(rows), ports)
    hz = rows[:, 0] * header.unit
    return Sweep(hz, values, header.quantity, "touchstone", labels, references, tuple(notices))


def _check_size(data: bytes) -> None:
    """Refuse too many ports or samples from the first lines and a count of words, before any long work."""
    words, ports, size = 0, 0, 0
    for piece in text.pieces(data):
        bare = _COMMENT.sub(b"", piece)
        if not size:
            start = text.with_line_feeds(bare[: 3 * limits.MAX_LINE_BYTES]).rpartition(b"\n")[0]
            header, body = _scan(start)
            words = len(body.numbers) - _count_words(start)  # those of the header do not count
            sizes = _sizes(np.array(body.counts))[1]
            ports = header.integer("number of ports") or int(np.sqrt(max(sizes[:3], default=0) // 2))
            size = _record_size(header, ports) if ports else 3
        words += _count_words(bare)
        limits.check(words, 2 * MAX_VALUES + 2 * MAX_SAMPLES, "numbers")
        if ports:
            limits.check_shape(words // size, ports, ports)


def _count_words(bare: bytes) -> int:
    return text.count_words(bare.replace(b";", b" ").replace(b",", b" ") if b"." in bare else bare)


def _scan(data: bytes) -> tuple[Header, _Body]:
    header, body, section = Header(), _Body(), ""
    bare = _COMMENT.sub(b"", data) if b"!" in data else data
    if b"," in bare or b";" in bare:
        bare = _without_commas(bare)
    for number, line in enumerate(io.BytesIO(bare), 1):
        words = line.split()
        if not words:
            continue
        if words[0][0] in b"#[":
            section = _declare(header, line.decode(errors="replace").strip(), number, section)
        elif section == "noise data":
            body.noise_rows += 1
        elif section in ("reference", "mixed-mode order") and _is_unfinished(header, section):
            header.keywords[section] += " " + line.decode(errors="replace")
        elif section != "begin information":
            numbers = _floats(words) if section != "end" else None
            if numbers is None:
                body.stray.append(number)
                limits.check(len(body.stray), _MOST_STRAY_LINES, "lines that are not data", "Is it Touchstone?")
                continue
            body.numbers.extend(numbers)
            body.lines.append(number)
            body.counts.append(len(words))
            body.last_words.append(words[-1])
    return header, body


def _without_commas(bare: bytes) -> bytes:
    """Some locales write decimal commas, and some programs put commas between the numbers."""
    rows = b"\n".join(re.findall(rb"(?m)^[ \t]*+[-+]?\d.*", bare[: text.PROBE_BYTES]))
    decimal = b"." not in rows and not re.search(rb",\D", rows) and re.search(rb"\d[ \t;]+[-+]?\d", rows)
    lines = (
        line if line.lstrip()[:1] in b"#[" else line.replace(b",", b"." if decimal else b" ").replace(b";", b" ")
        for line in io.BytesIO(bare)
    )
    return b"".join(lines)


def _floats(words: list[bytes]) -> list[float] | None:
    """The numbers of a line, with NaN for a word among them; None for a line of text."""
    try:
        return list(map(float, words))
    except ValueError:
        numbers = [_float(word) for word in words]
        return numbers if 2 * np.isfinite(numbers).sum() > len(words) else None


def _float(word: bytes) -> float:
    try:
        return float(word.lower().replace(b"d", b"e"))
    except ValueError:
        return np.nan


def _declare(header: Header, line: str, number: int, section: str) -> str:
    """Take in an option or keyword line, and return the section that follows it."""
    keyword, _, value = line[1:].partition("]")
    keyword = " ".join(keyword.lower().replace("_", " ").split())
    if section == "begin information" and keyword != "end information":
        return section
    header.declarations += 1
    limits.check(header.declarations, limits.MAX_TABLES, "option and keyword lines", "Is it Touchstone?")
    if line[0] == "#":
        header.take_option_line(line, number)
        return section
    if header.keywords.get(keyword, value).split() != value.split() or section == "end":
        raise unreadable(f"Line {number} starts a second network. Send the files one at a time.")
    header.keywords[keyword] = value
    header.check_limits()
    return keyword


def _is_unfinished(header: Header, section: str) -> bool:
    return len(header.keywords[section].split()) < (header.integer("number of ports") or 1)


def _sizes(counts: Index) -> tuple[Index, Index]:
    """The first line and the length of each record: only a line with the frequency has an odd count."""
    starts = np.flatnonzero(counts % 2)
    return starts, np.add.reduceat(counts, starts) if len(starts) else starts


def _record_size(header: Header, ports: int) -> int:
    full = header.choice("matrix format", "full", "lower", "upper") == "full"
    return 1 + (2 * ports**2 if full else ports * (ports + 1))


def _ports(header: Header, body: _Body, named: int | None) -> tuple[int, list[Notice]]:
    if not body.numbers:
        raise unreadable("The Touchstone file has no rows of numbers.")
    sizes = _sizes(np.array(body.counts))[1]
    weights = [int(np.count_nonzero(sizes == _record_size(header, n))) * n * n for n in range(1, 2 * MAX_PORTS + 1)]
    shown = int(np.argmax(weights)) + 1 if any(weights) else None
    declared = header.integer("number of ports")
    # One short record may be what is left of a larger one.
    ports = declared or (named if named and (not shown or (len(sizes) < 2 and shown < named)) else shown)
    if not ports:
        raise unreadable(
            "The rows do not hold a frequency and a square matrix of number pairs, so the port count is "
            "unknown. Check that the file is whole, and that its name ends in .s2p, .s4p or the like."
        )
    limits.check_shape(1, ports, ports)
    if named and named != ports:
        message = f"The name says {count(named, 'port')}, but the content has {ports} and was read so."
        return ports, [Notice("name_mismatch", message)]
    return ports, []


def _records(header: Header, body: _Body, ports: int) -> tuple[Real, Index, list[Notice]]:
    """One row of numbers per frequency, the last line of each, and notices of what is left out."""
    size, numbers = _record_size(header, ports), np.array(body.numbers)
    counts, lines = np.array(body.counts), np.array(body.lines)
    offsets = np.cumsum(counts) - counts
    starts, sizes = _sizes(counts)
    whole = sizes == size
    if not whole.any() and len(numbers) % size == 0:
        # Lines may also break inside a pair, so long as each frequency starts one.
        aligned = np.flatnonzero(offsets % size == 0)
        expected = header.integer("number of frequencies") or len(aligned)
        rising = (np.diff(numbers[::size]) > 0).all()
        if len(aligned) == len(numbers) // size == expected and rising:
            starts, sizes, whole = aligned, np.full(len(aligned), size), np.ones(len(aligned), bool)
    noise = np.zeros(len(starts), bool)
    if ports == 2 and whole.any():
        after = np.flatnonzero(whole)[-1] + 1
        noise[after:] = sizes[after:] == _NOISE_COLUMNS
        # A last row cut at five numbers goes on rising, where noise rows start again.
        if noise.sum() == 1 and numbers[offsets[starts[noise][0]]] > numbers[offsets[starts[after - 1]]]:
            noise[:] = False
        body.noise_rows += int(noise.sum())
    broken = lines[starts[~whole & ~noise]].tolist() + lines[:1].tolist() * int(counts[0] % 2 == 0)
    if whole.sum() < max(len(broken), 1):
        raise unreadable(
            f"With {count(ports, 'port')}, each frequency needs {size} numbers, but the rows from line "
            f"{broken[0] if broken else lines[0]} do not have that many. Check that the file is whole."
        )
    rows = numbers[offsets[starts[whole], None] + np.arange(size)]
    ends = lines[np.append(starts[1:], len(lines))[whole] - 1]
    return rows, ends, skipped(broken, f"without the {size} numbers that a frequency needs")


def _matrices(header: Header, pairs: Real, ports: int) -> Complex:
    first, second = pairs[:, 0::2], pairs[:, 1::2]
    if header.form == "ri":
        entries = first + 1j * second
    else:
        entries = polar(from_db(first) if header.form == "db" else first, np.radians(second))
    layout = header.choice("matrix format", "full", "lower", "upper")
    if layout == "full":
        values = entries.reshape(-1, ports, ports)
        by_column = ports == 2 and header.choice("two-port data order", "21_12", "12_21") == "21_12"
        return values.transpose(0, 2, 1) if by_column else values
    row, column = np.tril_indices(ports) if layout == "lower" else np.triu_indices(ports)
    values = np.empty((len(entries), ports, ports), complex)
    values[:, row, column] = values[:, column, row] = entries
    return values


def _mixed_mode_references(modes: tuple[str, ...], ohms: list[float]) -> tuple[float, ...]:
    found = [m for mode in modes if (m := re.fullmatch(r"([SDC])([1-9][0-9]?)(,[0-9]+)?", mode))]
    if not len(found) == len(modes) == len(ohms) or any(int(m[2]) > len(ohms) for m in found):
        raise unreadable("[Mixed-Mode Order] needs one entry for each port, such as D1,2 C1,2 S3.")
    return tuple(ohms[int(m[2]) - 1] * {"S": 1, "D": 2, "C": 0.5}[m[1]] for m in found)


def _doubts(header: Header, body: _Body, samples: int, ports: int) -> list[Notice]:
    notices = skipped(body.stray, "of text, or after [End]")
    if header.option_line is None:
        message = "There is no option line, so the standard's '# GHz S MA R 50' was assumed."
        notices.append(Notice("assumed_unit", message))
    if header.version_2 and ports == 2 and "two-port data order" not in header.keywords:
        message = "[Two-Port Data Order] is missing, so 21_12 was assumed, as in version 1."
        notices.append(Notice("assumed_columns", message))
    if body.noise_rows:
        message = f"The noise parameters ({count(body.noise_rows, 'row')}) were not read."
        notices.append(Notice("noise_block_skipped", message))
    if (declared := header.integer("number of frequencies")) not in (None, samples):
        message = f"The file declares {declared:,} frequencies, but {samples:,} were read."
        notices.append(Notice("count_mismatch", message))
    return notices
