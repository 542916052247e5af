"""Text in whatever encoding and line ends it was saved with, brought to UTF-8 and line feeds."""

import codecs
import re
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np

from loewner.core.arrays import Real
from loewner.core.errors import InputError, Notice
from loewner.formats.reading import limits
from loewner.formats.reading.sweep import skipped, unreadable

PROBE_BYTES = 200_000  # enough of a file to hold its headings and show its habits
ROWS_COMPARED = 12  # enough rows to show a fixed number format
_CONTROL_SHARE = 0.02  # of the first bytes: random bytes have 10% control characters, and text next to none
_UTF16_ZEROS = (0.7, 0.1)  # least and most share of zeros in the high and low bytes of mostly Latin UTF-16
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A file of numbers has too few letters for a statistical detector. Its unit symbols tell the code page.
_CODE_PAGES = ("cp1252", "cp437", "mac_roman", "cp1251", "cp932", "gbk", "cp949", "cp950", "cp1253")
_TELLTALES = re.compile(
    r"(?<![^\W\d_])(?:[kMmµμ]?[ΩΩ]|°C?|[µμ](?:[AFHSVs]|Hz|Ohm)|[θφω](?= ?[(\[/]))(?![^\W\d_])"
    r"|[Чч]астота|[Фф]аза|频率|頻率|周波数|주파수|相位|位相|[Ff]réquence|[Ii]maginär"
)
_NOT_TEXT = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_PLAIN = {"\ufeff": "", "\u200b": "", "−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " "}
_FULL_WIDTH = re.compile("[\uff01-\uff5e\u3000]+")
_LINE_ENDS = ("\x85", "\u2028", "\u2029")


def as_utf8(data: bytes, encoding: str | None) -> tuple[bytes, list[Notice]]:
    """The text, within the limits on lines, and a notice if its encoding was a guess."""
    _check_lines(data)
    encoding = encoding or _marked(data)
    notices = []
    if encoding or not data.isascii():
        try:
            text = _decode(data, encoding) if encoding else data.decode()
        except UnicodeDecodeError:
            encoding = _code_page(data)
            text = data.decode(encoding, "replace")
            message = f"The text is not UTF-8 and was read as {encoding}. If its units look wrong, give `encoding`."
            notices.append(Notice("assumed_encoding", message))
        data = plain(text).encode(errors="replace")
        _check_lines(data)
    data = data.rstrip(b"\0\x1a")
    if len(_NOT_TEXT.findall(data[:4096])) > 2 + _CONTROL_SHARE * min(len(data), 4096):
        raise InputError(
            "unsupported_format",
            "The file is in a binary format that is not read. Export it as Touchstone, CSV or text.",
            "file",
        )
    return data, notices


def plain(text: str) -> str:
    """The text with ASCII in place of typographic signs, spaces, line ends and full-width characters."""
    if text.isascii():
        return text
    for odd, usual in (_PLAIN | dict.fromkeys(_LINE_ENDS, "\n")).items():
        text = text.replace(odd, usual)
    return _FULL_WIDTH.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text)


def with_line_feeds(data: bytes) -> bytes:
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def pieces(data: bytes) -> Iterator[bytes]:
    """Whole lines, about a megabyte at a time, so that counting them needs little memory."""
    start, line_end = 0, re.compile(rb"[\r\n]+")
    while start < len(data):
        match = line_end.search(data, start + 2**20)
        end = match.end() if match else len(data)
        yield data[start:end]
        start = end


def count_words(piece: bytes) -> int:
    ink = np.frombuffer(b" " + piece, np.uint8) > 32
    return int(np.count_nonzero(ink[1:] > ink[:-1]))


def numbers_in(body: bytes, form: str) -> Real:
    """All the numbers of a block that has only white space and commas between them."""
    found = [np.empty(0)]
    for piece in pieces(body):
        try:
            found.append(np.array(piece.replace(b",", b" ").split(), float))
        except ValueError:
            raise unreadable(f"The {form} file has text among its numbers. Export it again.") from None
    return np.concatenate(found)


def cut_short(cells: Sequence[str], line: int) -> tuple[bool, list[Notice]]:
    """Whether to drop the last row of a file with no final line end, given the last cells of its last rows.

    A number that lost its end is still a number, but no longer looks like those above it.
    """
    *above, last = (re.sub(r"\d", "0", re.sub(r"^[-+]?\d*|[-+]", "", cell.strip())) for cell in cells)
    if len(above) < 3 or len(last) >= min(map(len, above)):
        return False, []
    if len(set(above)) == 1 and len(above[0]) > 3:
        return True, skipped([line], "at the end, where the file seems to stop in the middle of a number")
    message = f"The last number, on line {line}, is shorter than those above it. Check that the file is whole."
    return False, [Notice("file_truncated", message)]


def _check_lines(data: bytes) -> None:
    for line_end in (b"\n", b"\r"):
        limits.check(data.count(line_end), limits.MAX_LINES, "lines")
    start, most = 0, limits.MAX_LINE_BYTES
    while len(data) - start > most:
        end = max(data.rfind(mark, start, start + most + 1) for mark in (b"\n", b"\r"))
        if end < 0:
            limits.check(most + 1, most, "bytes in a line", "Save it as text with one frequency to a line.")
        start = end + 1


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2], data[1:2000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > _UTF16_ZEROS[0] * len(high) and low.count(0) < _UTF16_ZEROS[1] * len(low):
            return encoding
    return None


def _decode(data: bytes, encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    # Python also lists transforms such as punycode, which are not encodings of files and can be slow.
    if not re.match(r"utf-|cp\d|iso|mac|ascii|latin|gb|big5|shift|euc|koi8|tis", name):
        message = f"{encoding[:40]!r} is not a known encoding. Try `encoding=utf-8`, or utf-16, cp1252 or shift_jis."
        raise InputError("invalid_option", message, "encoding")
    try:
        return data.decode(name, "replace")
    except UnicodeError as error:
        raise unreadable(f"The file is not {name} text. Leave out `encoding`.") from error


def _code_page(data: bytes) -> str:
    start = data[:PROBE_BYTES]
    return max(_CODE_PAGES, key=lambda page: len(_TELLTALES.findall(start.decode(page, "replace"))))
