"""Limits on a file, on top of those on the samples that it holds."""

from loewner.core.errors import LimitError
from loewner.core.limits import MAX_PORTS, MAX_SAMPLES, MAX_VALUES

MAX_FILE_BYTES = 100 * 2**20
MAX_LINES = 2_000_000
MAX_LINE_BYTES = 100_000

MAX_TABLE_BYTES = 64 * 2**20
MAX_TABLE_LINES = 300_000  # not counting blank ones
MAX_COLUMNS = 256
MAX_CELLS = 5_000_000
MAX_TABLES = 1_000  # tables and sweeps in a file, or sheets in a workbook
MAX_HEADING_CHARACTERS = 200  # a longer cell is neither a heading nor a number

MAX_XLSX_UNPACKED_BYTES = 64 * 2**20
MAX_XLSX_SUPPORT_BYTES = 8 * 2**20  # shared strings, styles and the like, which are loaded whole
MAX_XLSX_CELLS = 1_200_000
MAX_XLSX_PARTS = 2_000

MAX_UFF_DATASETS = 10_000


def check(found: int, limit: int, what: str, advice: str = "Export a smaller part of the data.") -> None:
    if found > limit:
        raise LimitError(f"The file has more than the limit of {limit:,} {what}. {advice}", "file")


def check_shape(samples: int, outputs: int, inputs: int) -> None:
    check(max(outputs, inputs), MAX_PORTS, "ports, traces or channels", "Export or pick fewer of them.")
    check(samples, MAX_SAMPLES, "samples", "Export fewer frequencies.")
    check(samples * outputs * inputs, MAX_VALUES, "values (samples × outputs × inputs)")
