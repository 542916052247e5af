"""MATLAB files of versions 4 to 7: their numeric arrays, also within structures and cells.

scipy.io.loadmat unpacks without bound, and a damaged file can end the process in its compiled code.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from loewner.core.errors import InputError
from loewner.formats.reading import limits
from loewner.formats.reading.archives import unless_damaged
from loewner.formats.reading.arrays.responses import Arrays, read_arrays
from loewner.formats.reading.sweep import ReadOptions, Sweep, unreadable

_HEADER = 128  # bytes
_STORED_AS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_STORED_AS_4 = ("f8", "f4", "i4", "i2", "u2", "u1")
_MATRIX, _COMPRESSED = 14, 15  # kinds of element
_CELL, _STRUCTURE, _NUMERIC, _OBJECT = 1, 2, range(6, 16), (3, 17)  # classes of array
_COMPLEX = 0x800  # a flag
_DEEPEST = 8  # structures within structures


def is_matlab(data: bytes, name: str) -> bool:
    return (data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI")) or _order_4(data) != ""


def read_matlab(data: bytes, name: str, options: ReadOptions) -> Sweep:
    if data[124:128] in (b"\0\2IM", b"\2\0MI"):  # the version number of the HDF5 form
        message = "The file is in MATLAB's version 7.3, which is not read. Save it again with save(name, '-v7')."
        raise InputError("unsupported_format", message, "file")
    reader = _Reader(_order_4(data) or ("<" if data[126:128] == b"IM" else ">"))
    with unless_damaged("The MATLAB file is damaged. Save it again with save(name, '-v7')."):
        if _order_4(data):
            reader.version_4(data)
        else:
            reader.version_5(memoryview(data)[_HEADER:])
    if reader.has_objects and not reader.arrays:
        raise unreadable("The MATLAB file holds objects, such as frd or table. Save their contents as plain arrays.")
    return read_arrays(reader.arrays, "matlab", name, options)


def _order_4(data: bytes) -> str:
    """The byte order of a version 4 file, which has no mark but a plausible first header."""
    for order, machine in (("<", 0), (">", 1000)):
        form, _, _, imaginary, letters = struct.unpack(order + "5I", data[:20].ljust(20, b"\xff"))
        if (
            0 <= form - machine < 60
            and imaginary < 2
            and 1 < letters <= 64
            and data[19 + letters : 20 + letters] == b"\0"
        ):
            return order
    return ""


@dataclass
class _Reader:
    order: str
    arrays: Arrays = field(default_factory=dict)
    has_objects: bool = False
    seen: int = 0
    unpacked: int = 0
    held: int = 0

    def version_4(self, data: bytes) -> None:
        at = 0
        while at < len(data):
            self._count()
            form, rows, columns, imaginary, letters = struct.unpack_from(self.order + "5I", data, at)
            name = data[at + 20 : at + 19 + letters].decode("latin-1")
            dtype = self.order + _STORED_AS_4[form // 10 % 10]
            parts = np.frombuffer(data, dtype, rows * columns * (1 + bool(imaginary)), at + 20 + letters)
            at += 20 + letters + parts.nbytes
            if form % 10 == 0:  # not text, nor sparse
                self._keep(name, np.split(parts, 1 + bool(imaginary)), (rows, columns))

    def version_5(self, data: memoryview) -> None:
        for kind, body in self._elements(data):
            self._count()
            if kind == _COMPRESSED:
                plain = zlib.decompressobj().decompress(body, limits.MAX_ARRAY_BYTES - self.unpacked + 1)
                self.unpacked += len(plain)
                limits.check(self.unpacked, limits.MAX_ARRAY_BYTES, "unpacked bytes", "Save only f and H.")
                kind, body = next(self._elements(memoryview(plain)))
            if kind == _MATRIX:
                self._array(body, None, 0)

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at + 8 <= len(data):
            kind, size = struct.unpack_from(self.order + "II", data, at)
            start, end = at + 8, at + 8 + size + (-size % 8) * (kind != _COMPRESSED)
            if kind >> 16:  # a small element, within its tag
                kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
            if start + size > min(end, len(data)):
                raise ValueError("an element is cut short")
            yield kind, data[start : start + size]
            at = end

    def _numbers(self, element: tuple[int, memoryview]) -> np.ndarray:
        return np.frombuffer(element[1], self.order + _STORED_AS[element[0]])

    def _array(self, body: memoryview, path: str | None, depth: int) -> None:
        if not len(body) or depth > _DEEPEST:
            return
        elements = self._elements(body)
        flags = int(self._numbers(next(elements))[0])
        kind = flags & 0xFF
        if kind in _OBJECT:
            self.has_objects = True
            return
        shape = tuple(self._numbers(next(elements))[:32].tolist())
        name = bytes(next(elements)[1][:64]).decode("latin-1")
        if not (path := path or name):  # MATLAB's own store of objects
            return
        if kind in _NUMERIC:
            self._keep(path, [self._numbers(next(elements)) for _ in range(1 + bool(flags & _COMPLEX))], shape)
        elif kind in (_CELL, _STRUCTURE):
            fields = [""]
            if kind == _STRUCTURE:
                width, names = int(self._numbers(next(elements))[0]), next(elements)[1]
                limits.check(len(names) // width, limits.MAX_VARIABLES, "arrays")
                fields = [
                    "." + bytes(names[at : at + min(width, 64)]).decode("latin-1").partition("\0")[0]
                    for at in range(0, len(names), width)
                ]
            for k, (_, item) in enumerate(elements):
                self._count()
                index = f"({k // len(fields) + 1})" * (math.prod(shape) > 1)
                self._array(item, path + index + fields[k % len(fields)], depth + 1)

    def _count(self) -> None:
        self.seen += 1
        limits.check(self.seen, limits.MAX_VARIABLES, "arrays", "Save only f and H.")

    def _keep(self, name: str, parts: list[np.ndarray], shape: tuple[int, ...]) -> None:
        # Whole numbers may be stored in one byte each, and take eight once they are used.
        self.held += 8 * sum(map(len, parts))
        limits.check(self.held, limits.MAX_ARRAY_BYTES, "unpacked bytes", "Save only f and H.")
        self.arrays[name] = (parts[0] + 1j * parts[1] if len(parts) > 1 else parts[0]).reshape(shape, order="F")
