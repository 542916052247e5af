"""Zip archives, as xlsx and npz files are, and the errors of the libraries that unpack binary files."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from loewner.core.errors import InputError
from loewner.formats.reading import limits
from loewner.formats.reading.sweep import unreadable


def is_zip(data: bytes, name: str = "") -> bool:
    return data.startswith(b"PK\x03\x04")


def open_zip(data: bytes, most_bytes: int) -> zipfile.ZipFile:
    """The archive, if it unpacks to no more than that. zipfile stops at the sizes that it declares."""
    limits.check(data.count(b"PK\x01\x02"), limits.MAX_XLSX_PARTS, "parts in an archive")
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check(sum(part.file_size for part in archive.infolist()), most_bytes, "unpacked bytes")
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in archive.infolist()):
        raise zipfile.BadZipFile  # other methods unpack without bound
    return archive


@contextmanager
def unless_damaged(message: str) -> Iterator[None]:
    """Each library raises its own kinds of error on a damaged file, and warns of styles that are not read."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise unreadable(message) from error
