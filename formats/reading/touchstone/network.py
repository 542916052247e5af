"""Touchstone 1 and 2.

scikit-rf's reader needs a file name for the port count, turns Z, Y, H and G into S, and has no limits.
"""

import io
import re
from array import array
from collections import deque
from dataclasses import dataclass, field, replace

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.errors import Notice
from loewner.core.limits import MAX_SAMPLES
from loewner.core.systems.quantity import Quantity
from loewner.core.wording import count, listing
from loewner.formats.reading import limits, text
from loewner.formats.reading.choosing import one_of
from loewner.formats.reading.networks import references_of
from loewner.formats.reading.passes import passes_of
from loewner.formats.reading.sweep import ReadOptions, Sweep, from_pairs, skipped, unreadable
from loewner.formats.reading.touchstone.header import Header, keyword_of, ports_in_name, solver_impedances
from loewner.formats.reading.touchstone.records import one_to_a_line, paired_sizes, records

_COMMENT = re.compile(rb"![^\r\n]*")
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
    notices += header.doubts(ports)
    declared, size = header.integer("number of frequencies"), _record_size(header, ports)
    free = "network data" in header.keywords
    found = records(np.asarray(body.numbers), np.asarray(body.counts), np.asarray(body.lines), size, declared, free)
    rows, notices = found.rows, notices + found.notices
    body.noise_rows += found.noise_rows
    if not data[-1:].isspace() and found.last_line == body.lines[-1] == data.count(b"\n") + 1:
        drop, cut = text.cut_short([word.decode() for word in body.last_words], found.last_line)
        rows, notices = rows[: max(len(rows) - drop, 1)], notices + cut

    values, ohms = _matrices(header, rows[:, 1:], ports), header.references(ports)
    if header.quantity in "HG" and ports != 2:
        raise unreadable(f"{header.quantity} parameters need 2 ports, but the file has {ports}.")
    if not header.version_2 and header.quantity != "S":
        # Version 1 divides impedances by the reference, and multiplies admittances by it.
        powers = {"Z": [1] * ports, "Y": [-1] * ports, "H": [1, -1], "G": [-1, 1]}[header.quantity]
        scale = np.array(ohms) ** powers
        values = values * np.sqrt(np.outer(scale, scale))
    sweep = Sweep(rows[:, 0] * header.unit, values, Quantity(header.quantity), "touchstone", None, tuple(ohms))
    if (solved := solver_impedances(data, ports)).size:
        sweep = references_of(sweep, solved)
    if labels := tuple(header.keywords.get("mixed-mode order", "").upper().split()):
        sweep = replace(sweep, labels=labels, reference_impedance=_mixed_mode_references(labels, ohms))
        notices.append(Notice("mixed_mode", f"Rows and columns are the modes {listing(labels, ports)}."))
    sweep = sweep.noting(*notices, *_doubts(header, body, len(rows)))
    if len(passes_of(sweep)) == 1:
        return sweep.noting(*ReadOptions(table=options.table).unused("a Touchstone file with one pass"))
    return one_of([sweep], options.table)


def _check_size(data: bytes) -> None:
    """Refuse too many ports or samples from the first lines and a count of words, before any long work."""
    words, ports, size = 0, 0, 0
    for piece in text.pieces(data):
        bare = _COMMENT.sub(b"", piece)
        if not size:
            start = text.with_line_feeds(bare[: 3 * limits.MAX_LINE_BYTES]).rpartition(b"\n")[0]
            header, body = _scan(start)
            words = len(body.numbers) - _count_words(start)  # those of the header do not count
            sizes = paired_sizes(np.array(body.counts))[1]
            ports = header.integer("number of ports") or int(np.sqrt(max(sizes[:3], default=0) // 2))
            size = _record_size(header, ports) if ports else 3
        words += _count_words(bare)
        limits.check(words, 2 * limits.MAX_FILE_VALUES + 2 * MAX_SAMPLES, "numbers")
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
            before, section = section, _declare(header, line.decode(errors="replace").strip(), number, section)
            if section == "network data" != before:  # numbers above it belong to some keyword
                body = _Body(stray=body.stray + body.lines.tolist())
        elif section == "noise data":
            body.noise_rows += 1
        elif _is_unfinished(header, section):
            header.keywords[section] += " " + line.decode(errors="replace")
            header.check_limits()
        elif section != "begin information":
            numbers = _floats(words) if section != "end" else None
            if numbers is None:
                body.stray.append(number)
                limits.check(
                    len(body.stray), _MOST_STRAY_LINES, "lines that are not data", "Check that it is a Touchstone file."
                )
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
        line if re.match(rb"\s*[#[A-Za-z]", line) else line.replace(b",", b"." if decimal else b" ").replace(b";", b" ")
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
    keyword = keyword_of(keyword)
    if section == "begin information" and keyword != "end information":
        return section
    header.declarations += 1
    limits.check(
        header.declarations, limits.MAX_TABLES, "option and keyword lines", "Check that it is a Touchstone file."
    )
    if line[0] == "#":
        header.take_option_line(line, number)
        return section
    if header.keywords.get(keyword, value).split() != value.split() or section == "end":
        raise unreadable(f"Line {number} starts a second network. Split the file there.")
    header.keywords[keyword] = value
    if value.strip():
        header.check_limits()
    return keyword


def _is_unfinished(header: Header, section: str) -> bool:
    """Whether a keyword still waits for its value, which may stand on the lines below it."""
    if section in ("reference", "mixed-mode order"):
        return len(header.keywords[section].split()) < (header.integer("number of ports") or 1)
    return (
        section.endswith(("of ports", "frequencies", "data order", "format")) and not header.keywords[section].strip()
    )


def _record_size(header: Header, ports: int) -> int:
    full = header.choice("matrix format", "full", "lower", "upper") == "full"
    return 1 + (2 * ports**2 if full else ports * (ports + 1))


def _ports(header: Header, body: _Body, named: int | None) -> tuple[int, list[Notice]]:
    if not body.numbers:
        raise unreadable("The Touchstone file has no rows of numbers.")
    sizes = paired_sizes(np.array(body.counts))[1]
    weights = [
        int(np.count_nonzero(sizes == _record_size(header, n))) * n * n for n in range(1, 2 * limits.MAX_FILE_CHANNELS)
    ]
    shown = int(np.argmax(weights)) + 1 if any(weights) else None
    declared = header.integer("number of ports")
    # One short record may be what is left of a larger one.
    ports = declared or (named if named and (not shown or (len(sizes) < 2 and shown < named)) else shown)
    if not ports and one_to_a_line(np.asarray(body.numbers), np.asarray(body.counts)) in range(4, 9):
        ports = 1  # with extra columns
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


def _matrices(header: Header, pairs: Real, ports: int) -> Complex:
    entries = from_pairs(header.form, pairs[:, 0::2], pairs[:, 1::2])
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


def _doubts(header: Header, body: _Body, samples: int) -> list[Notice]:
    remarks = [number for number, line in header.not_options.items() if line != "#"]
    notices = skipped(body.stray + remarks, "of text, or outside the network data")
    if body.noise_rows:
        message = f"The noise parameters ({count(body.noise_rows, 'row')}) were not read."
        notices.append(Notice("noise_block_skipped", message))
    if (declared := header.integer("number of frequencies")) not in (None, samples):
        message = f"The file declares {declared:,} frequencies, but {samples:,} were read."
        notices.append(Notice("count_mismatch", message))
    return notices
