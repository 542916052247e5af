"""Mutated files of every format give a sound sweep or an InputError.

For a longer run: python -m tests.formats.reading.test_fuzzing CASES [FILE…]
"""

import random
import re
import sys
import time
import warnings
from pathlib import Path

import numpy as np

from loewner.core.errors import InputError
from tests.formats.reading.arrays.test_responses import LAYOUTS, WRITERS, matlab, numpy
from tests.formats.reading.samples import HZ, H, read, rows
from tests.formats.reading.tables.test_headings import EXPORTS
from tests.formats.reading.tables.test_lcr import table
from tests.formats.reading.tables.test_split_traces import analyser
from tests.formats.reading.test_autolab import FRA
from tests.formats.reading.test_citi import TWO_PORT as NETWORK
from tests.formats.reading.test_citi import citi
from tests.formats.reading.test_ivium import scan
from tests.formats.reading.test_spice_raw import raw
from tests.formats.reading.touchstone.test_network import ROW, TWO_PORT, version_2
from tests.formats.reading.workbooks.test_xls import old_workbook
from tests.formats.reading.workbooks.test_xlsx import TABLE, rewritten, workbook

PIECES = [
    *(bytes([byte]) for byte in b"\n\r\t ,;\"'#![]()-+.e0|/\0\xff\xb0"),
    *b"nan inf 1e999 1e-320 1e308 99999999999 -1 1,000 1.2.3".split(),
    *b"kHz dB freq re im phase Step:1 j [End] [Reference]".split(),
    *(text.encode() for text in ("Ω", "°", "²", "٣", "−", "\u2028", "\ufeff", "ſ", "İ")),
]
OPTIONS = [
    {"columns": "hz,re,im"}, {"columns": "skip,khz,db,deg"}, {"columns": "hz,mag,rad,hz,re,im"},
    {"columns": "log_hz,cs,d"}, {"columns": "hz,ref,mag,deg"},
    {"table": 2}, {"decimal": "comma"}, {"quantity": "Y"}, {"encoding": "utf-16"}, {"sheet": "1"},
]  # fmt: skip
UFF = (
    "    -1\n   164\n         5\n  1.0D+03  1.0D+03  1.0D+00\n  0.0D+00\n    -1\n"
    + "    -1\n    58{}\n" + "NONE\n" * 5
    + "    4         1    1         0 NONE               1   1 NONE              22   1\n"
    + "         5         3         1  0.00000e+00  2.50000e-01  0.00000e+00\n"
    + "".join(f"{kind:10}    0    0    0 NONE                 NONE\n" for kind in (18, 12, 13, 0))
    + "{}    -1\n"
)  # fmt: skip


def seeds():
    tables = [heading + "\n" + rows(row, HZ[::4]) for heading, row, _ in EXPORTS.values()]
    others = [
        rows("{f} {re} {im}"),
        tables[0] * 2,
        TWO_PORT + "! Port Impedance 50 0 50 0\n1 2 3 4 5\n",
        version_2(2, "[Reference] 50\n75\n[Mixed-Mode Order] D1,2 C1,2\n[Number of Frequencies] 1", "1" + ROW),
        UFF.format("", " -1.00000E+00" * 6 + "\n"),
        UFF.format("b     1     2          11          24", "abcd" * 6),
    ]
    texts = [
        citi(NETWORK),
        FRA,
        analyser("IMPEDANCE MAG PHASE (DEG)", "{f}\t{mag}\t0", "{f}\t{deg}\t0"),
        table("Cp(nF)", "D"),
    ]
    texts += ["f (Hz),1,2,3,4\nre,1,2,3,4\nim,4,3,2,1\n", "f,re,im\n" + rows("{f},{re},{im}") * 2]
    binaries = [workbook(a=TABLE), old_workbook(a=TABLE), scan(), raw(), raw(binary=False, encoding="ascii")]
    binaries += [write(LAYOUTS[layout]) for write in WRITERS.values() for layout in ("plain", "parts")]
    binaries += [matlab({"run": {"f": HZ, "H": H}}), numpy({"arr": LAYOUTS["real matrix"]["data"]}, np.save)]
    return [text.encode() for text in tables + (others + texts) * 8] + binaries * 5


def mutate(data, chance):
    for _ in range(chance.choice([1, 1, 2, 4, 12])):
        parts = re.split(chance.choice([rb"(\n)", rb"([\s,;]+)", rb"(\d)"]), data)
        at, other = chance.randrange(len(parts)), chance.randrange(len(parts))
        match chance.randrange(7):
            case 0:
                parts[at] = chance.choice(PIECES)
            case 1:
                parts[at] += chance.choice(PIECES) * chance.choice([1, 1, 3, 300])
            case 2:
                del parts[at : at + chance.choice([1, 2, 9, 10**6])]
            case 3:
                parts[at], parts[other] = parts[other], parts[at]
            case 4:
                parts[at:at] = parts[other : other + 6]
            case 5:
                parts = [chance.choice(PIECES) if part == parts[at] else part for part in parts]
            case 6:  # one byte, so that a binary file keeps its layout
                at = chance.randrange(len(data) + 1)
                parts = [data[:at], bytes([chance.choice([0, 1, 255, chance.randrange(256)])]), data[at + 1 :]]
        data = b"".join(parts)
    return data


def fuzz(files, cases):
    """How many of the cases were read, and the longest time that one took."""
    accepted, slowest = 0, 0.0
    for case in cases:
        chance = random.Random(case)
        data = chance.choice(files)
        if data.startswith(b"PK") and chance.random() < 0.7:
            data = rewritten(data, lambda xml, chance=chance: mutate(xml, chance))
        else:
            data = mutate(data, chance)
        name = chance.choice(["", "", "", "a.s2p", "a.frd", "a.ts"])
        start = time.perf_counter()
        try:
            sweep = read(data, name, **(chance.choice(OPTIONS) if chance.random() < 0.2 else {}))
        except InputError as error:
            assert error.message.encode(), case  # noqa: PT017
        except Exception as error:
            error.add_note(f"case {case}")
            raise
        else:
            accepted += 1
            assert len(sweep.hz) == len(sweep.values) > 0, case
            assert (sweep.hz[1:] >= sweep.hz[:-1]).all(), case
            assert np.isfinite(sweep.values).all(), case
            assert sweep.labels is None or len(sweep.labels) == sweep.values.shape[1], case
        slowest = max(slowest, time.perf_counter() - start)
    return accepted, slowest


def test_mutated_files_never_crash():
    fuzz(seeds(), range(1500))


def test_every_seed_reads_so_that_mutations_reach_the_readers():
    for data in set(seeds()):
        assert len(read(data).hz)


if __name__ == "__main__":
    warnings.simplefilter("error")
    samples = seeds() + [Path(path).read_bytes()[:20_000] for path in sys.argv[2:]]
    print("{} read; the slowest took {:.2f} s".format(*fuzz(samples, range(int(sys.argv[1])))))
