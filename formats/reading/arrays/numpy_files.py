"""NumPy's npy and npz files. Nothing is unpickled."""

import io
import math

import numpy as np

from loewner.core.errors import Notice
from loewner.core.wording import listing
from loewner.formats.reading import limits
from loewner.formats.reading.archives import is_zip, open_zip, unless_damaged
from loewner.formats.reading.arrays.responses import Arrays, read_arrays
from loewner.formats.reading.sweep import ReadOptions, Sweep, unreadable

_MARK = b"\x93NUMPY"


def is_numpy(data: bytes, name: str) -> bool:
    # An archive's first name has its length at byte 26, and starts at 30.
    return data.startswith(_MARK) or (
        is_zip(data) and data[30 : 30 + int.from_bytes(data[26:28], "little")].endswith(b".npy")
    )


def read_numpy(data: bytes, name: str, options: ReadOptions) -> Sweep:
    arrays: Arrays = {}
    pickled = []
    with unless_damaged("The NumPy file is damaged. Save it again with numpy.savez."):
        parts = {"array": data}
        if is_zip(data):
            with open_zip(data, limits.MAX_ARRAY_BYTES) as archive:
                parts = {p.filename[:-4]: archive.open(p).read(p.file_size) for p in archive.infolist()}
        for key, content in parts.items():
            if (found := _arrays(key, content)) is None:
                pickled.append(key)
            arrays |= found or {}
            limits.check(len(arrays), limits.MAX_VARIABLES, "arrays")
    if pickled and not arrays:
        raise unreadable(
            "The NumPy file holds Python objects, which are never unpickled. Save plain arrays of numbers."
        )
    message = f"Python objects are never unpickled, so {listing(pickled)} could not be read."
    return read_arrays(arrays, "numpy", name, options).noting(*[Notice("tables_skipped", message)] * bool(pickled))


def _arrays(key: str, content: bytes) -> Arrays | None:
    """The array, or each of its fields; None for objects. numpy.load would allocate whatever the header declares."""
    stream = io.BytesIO(content)
    wide = np.lib.format.read_magic(stream) > (1, 0)
    shape, by_column, dtype = (np.lib.format.read_array_header_2_0 if wide else np.lib.format.read_array_header_1_0)(
        stream
    )
    if dtype.hasobject:
        return None
    limits.check(math.prod(shape) * dtype.itemsize, limits.MAX_ARRAY_BYTES, "bytes in an array")
    if not math.prod(shape) * dtype.itemsize:
        return {}
    array = np.frombuffer(content, dtype, math.prod(shape), stream.tell()).reshape(
        shape, order="F" if by_column else "C"
    )
    return {f"{key}.{field}": array[field] for field in dtype.names} if dtype.names else {key: array}
