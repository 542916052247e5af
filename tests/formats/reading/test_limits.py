import subprocess
import sys
import tracemalloc

import pytest

from loewner.core.errors import LimitError
from tests.formats.reading.samples import read, refusal

OVERSIZED = {
    "declared ports": lambda: b"[Version] 2.0\n# Hz S RI\n[Number of Ports] 99999\n",
    "declared points": lambda: b"[Version] 2.0\n# Hz S RI\n[Number of Frequencies] 1000000000\n",
    "ports in the rows": lambda: b"# Hz S RI\n1" + (b"\n" + b" 0 0" * 129) * 129 + b"\n",
    "touchstone rows": lambda: b"# Hz S RI\n" + b"1 2 3\n" * 300_000,
    "one sample too many": lambda: b"# Hz S RI\n" + (b"1" + b" 1 0 1 0 1 0 1 0\n" * 256) * 4102,
    "table rows": lambda: b"f,re,im\n" + b"1,2,3\n" * 250_001,
    "millions of rows": lambda: b"1,2,3\n" * 3_000_000,
    "text lines": lambda: b"note\n" * 400_000,
    "one line": lambda: b"1," * 10_000_000,
    "columns": lambda: (b"1," * 5000 + b"\n") * 3,
    "cells": lambda: (b"1," * 200 + b"\n") * 30_000,
    "traces": lambda: b"f" + b",re,im" * 130 + b"\n1," + b",".join(b"%d" % k for k in range(260)) + b"\n",
    "datasets": lambda: b"    -1\n    15\n    -1\n" * 20_000,
}


@pytest.mark.parametrize("kind", OVERSIZED)
def test_oversized_files_are_refused_in_little_memory(kind):
    data = OVERSIZED[kind]()
    tracemalloc.start()
    try:
        error = refusal(data)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert isinstance(error, LimitError)
    assert peak < 30e6


def test_ports_in_the_name():
    assert isinstance(refusal("# Hz S RI\n1 2 3\n", "a.s9999p"), LimitError)


def test_the_largest_file_reads():
    rows = "".join(str(k) + " 1 0 1 0 1 0 1 0\n" * 256 for k in range(1953))
    assert read("# Hz S RI R 50\n" + rows).values.shape == (1953, 32, 32)


def test_heavy_libraries_wait_until_needed():
    code = "import sys, loewner.formats.reading; print({'openpyxl', 'xlrd', 'skrf', 'pyuff'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
