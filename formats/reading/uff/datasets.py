"""The datasets of a Universal File: their headers first, and their numbers on demand.

pyuff reads only from a path, and finds datasets by a pattern that binary data can contain.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.errors import InputError
from loewner.core.limits import MAX_SAMPLES
from loewner.formats.reading import limits
from loewner.formats.reading.sweep import unreadable

_START = re.compile(rb" -1[ \t]*+[\r\n]++[ \t]*+(\d{1,5})(b?)(?![\d.,])([^\r\n]{0,200}+)(?:\r*\n|\r)", re.I)
_END = re.compile(rb" -1[ \t]*+(?=[\r\n]|\Z)")
_LINE = re.compile(rb"([^\r\n]{0,500}+)(?:\r{0,2}\n|\r)")
# Fixed-width numbers may touch, and Fortran writes D for E.
_NUMBER = re.compile(rb"[-+]?(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d{1,3})?|nan|[-+]?inf|\*++")
_BYTES_PER_POINT = 100  # the widest form has 53, and some writers pad
_DIRECTIONS = ("", "X", "Y", "Z", "RX", "RY", "RZ")


def is_uff(data: bytes, name: str) -> bool:
    start = b" " + data[:4096].removeprefix(b"\xef\xbb\xbf").lstrip()
    match = _START.search(start)
    return match is not None and (match.start() == 0 or match[1] in (b"58", b"151", b"164"))


@dataclass(frozen=True)
class Axis:
    kind: int  # the standard's "specific data type"
    length_power: int
    force_power: int
    name: str
    unit: str


@dataclass(frozen=True)
class Function:
    """Dataset 58 or 58b."""

    kind: int
    response: str
    reference: str
    directions: tuple[int, int]  # 0 for none, 1 to 3 along an axis and 4 to 6 about one
    precision: int
    points: int
    spacing: tuple[float, float] | None  # the first abscissa and the step, if they are even
    axes: tuple[Axis, ...]  # abscissa, numerator, denominator
    byte_order: str | None  # None for text
    body: memoryview

    @property
    def is_complex(self) -> bool:
        return self.precision in (5, 6)

    def samples(self) -> tuple[Real, Complex]:
        """As many of the declared samples as the file holds."""
        width = 2 if self.spacing else 3
        if self.byte_order is None:
            flat = numbers(bytes(self.body))
            table = flat[: len(flat) // width * width].reshape(-1, width)
        else:
            table = self._unpack(width)
        # Writers pad the last line with zeros, but more than that is data.
        if table[self.points :].any():
            raise unreadable(
                f"A UFF function declares {self.points:,} points but holds {len(table):,}. Export it again."
            )
        table = table[: self.points]
        hz = self.spacing[0] + self.spacing[1] * np.arange(len(table)) if self.spacing else table[:, 0]
        return hz, table[:, -2] + 1j * table[:, -1]

    def _unpack(self, width: int) -> Real:
        sizes = [8 if self.precision == 6 else 4] * width
        if width == 3 and len(self.body) == 20 * self.points:
            sizes[0] = 4  # the standard keeps the abscissa in single precision, though not all writers do
        record = np.dtype(",".join(f"{self.byte_order}f{size}" for size in sizes))
        rows = np.frombuffer(self.body, record, min(self.points, len(self.body) // record.itemsize))
        return np.column_stack([rows[f"f{k}"].astype(float) for k in range(width)])


def numbers(body: bytes) -> Real:
    limits.check(len(body), _BYTES_PER_POINT * MAX_SAMPLES, "bytes in a UFF function")
    body = body.lower().replace(b"d", b"e").replace(b",", b".")
    try:
        return np.array(body.split(), float)
    except ValueError:
        if rest := _NUMBER.sub(b"", body).split():
            word = rest[0][:20].decode("latin-1")
            raise unreadable(f"The UFF data has {word!r} among its numbers. Export it again.") from None
        return np.array([b"nan" if b"*" in word else word for word in _NUMBER.findall(body)], float)


def datasets(data: bytes) -> Iterator[tuple[int, Function | memoryview]]:
    """Each dataset's number, with its function if it is 58 and otherwise its bytes."""
    data = data if data[:1] == b" " else b" " + data.removeprefix(b"\xef\xbb\xbf")
    position, seen, view = 0, 0, memoryview(data)
    while match := _START.search(data, position):
        seen += 1
        limits.check(seen, limits.MAX_UFF_DATASETS, "UFF datasets")
        number, position = int(match[1]), match.end()
        lines: list[bytes] = []
        while number == 58 and len(lines) < 11:
            if not (line := _LINE.match(data, position)):
                raise unreadable(f"The UFF file stops in the header of dataset {seen}. Export it again.")
            lines.append(line[1])
            position = line.end()
        try:
            order, size = _binary_layout(match[3], lines) if match[2] and lines else (None, 0)
            end = _end(data, position + size)
            body = view[position : position + size if order else end]
            yield number, _function(lines, order, body) if lines else body
        except InputError:
            raise
        except (ValueError, LookupError) as error:
            raise unreadable(f"The header of UFF dataset {seen} is damaged. Export it again.") from error
        position = end + 3


def _end(data: bytes, position: int) -> int:
    match = _END.search(data, position)
    return match.start() if match else len(data)


def _binary_layout(rest: bytes, lines: list[bytes]) -> tuple[str, int]:
    order, form, _, size = (int(word) for word in rest.split()[:4])
    if form != 2:
        raise unreadable("The binary UFF data is not in IEEE format. Export it as text, dataset 58.")
    precision, points, even = (int(word) for word in lines[6].split()[:3])
    # Some writers get the byte count wrong, so it only tells whether an uneven abscissa is single.
    each = {2: 4, 4: 8, 5: 4, 6: 8}[precision]
    full = max(points, 0) * each * ((2 if precision > 4 else 1) + (not even))
    return {1: "<", 2: ">"}[order], size if each == 8 and not even and size == full - 4 * points else full


def _function(lines: list[bytes], order: str | None, body: memoryview) -> Function:
    record = lines[5]
    ends = [(record[at : at + 10], record[at + 10 : at + 20], record[at + 20 : at + 24]) for at in (31, 56)]
    names, directions = [], []
    for entity, node, direction in ends:
        name, axis = entity.decode("latin-1").strip(), int(direction.strip() or 0)
        name = " ".join(filter(None, [name * (name.upper() != "NONE"), node.decode().strip().lstrip("0")]))
        names.append((name or "0") + ("+" * (axis > 0) + "-" * (axis < 0)) + _DIRECTIONS[abs(axis)])
        directions.append(axis)
    form = lines[6]
    if len(form.split()[0]) > 1:  # a count that fills its field touches the one before
        form = form[:10] + b" " + form[10:]
    precision, points, even, first, step = numbers(form)[:5].tolist()
    if precision not in (2, 4, 5, 6) or not 0 <= points < np.inf:
        raise ValueError(precision)
    axes = tuple(
        Axis(
            int(line[:10].strip() or 0),
            int(line[10:15].strip() or 0),
            int(line[15:20].strip() or 0),
            _label(_text(line)[25:46]),
            _label(_text(line)[46:]),
        )
        for line in lines[7:10]
    )
    spacing = (first, step) if even else None
    ways = (directions[0], directions[1])
    kind = int(record[:5])
    return Function(kind, names[0], names[1], ways, int(precision), int(points), spacing, axes, order, body)


def _text(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1")


def _label(field: str) -> str:
    return re.sub(r"(?i)^(?:none|-+)$", "", field.strip(" \t\0"))
