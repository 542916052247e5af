"""Limits on a file. It may hold more than a job takes, since `entry` or `table` can pick a part."""

from loewner.core.errors import LimitError
from loewner.core.limits import MAX_PORTS, MAX_SAMPLES, MAX_VALUES

MAX_FILE_BYTES = 160 * 2**20  # 16 ports at 10,000 samples, written with every digit, take 105 MiB
MAX_FILE_CHANNELS = max(MAX_PORTS, 128)  # ports, traces, responses or references
MAX_FILE_VALUES = max(MAX_VALUES, 4_200_000)  # 64 responses of 65,537 lines
MAX_LINES = 3_000_000  # CITI has a line for each value
MAX_LINE_BYTES = 100_000

MAX_TABLE_BYTES = 64 * 2**20
MAX_TABLE_LINES = 300_000  # not counting blank ones
MAX_COLUMNS = 4 * MAX_FILE_CHANNELS  # a frequency, two parts and a coherence for each
MAX_CELLS = 5_000_000
MAX_TABLES = 1_000  # tables, sweeps, passes or analyses in a file, or sheets in a workbook
MAX_HEADING_CHARACTERS = 200  # a longer cell is neither a heading nor a number

MAX_XLSX_UNPACKED_BYTES = 64 * 2**20
MAX_XLSX_SUPPORT_BYTES = 8 * 2**20  # shared strings, styles and the like, which are loaded whole
MAX_XLSX_CELLS = 1_200_000
MAX_XLSX_PARTS = 2_000  # and in any other zip archive
MAX_XLS_BYTES = 24 * 2**20  # about as many cells as in an xlsx workbook

MAX_UFF_DATASETS = 10_000
MAX_VARIABLES = 20_000  # in a CITI, SPICE, MATLAB or NumPy file: the entries of 128 ports, and some more
MAX_ARRAY_BYTES = 128 * 2**20  # of a MATLAB or NumPy file, unpacked


def check(found: float, limit: int, what: str, advice: str = "Export a smaller part of the data.") -> None:
    if found > limit:
        raise LimitError(f"The file has more than the limit of {limit:,} {what}. {advice}", "file")


def check_shape(samples: int, outputs: int, inputs: int) -> None:
    check(max(outputs, inputs), MAX_FILE_CHANNELS, "ports, traces or channels", "Export or pick fewer of them.")
    check(samples, MAX_SAMPLES, "samples", "Export fewer frequencies.")
    check(samples * outputs * inputs, MAX_FILE_VALUES, "values (samples × outputs × inputs)")
