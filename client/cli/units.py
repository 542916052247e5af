"""One row for each unit of a batch: as a table for people, and as CSV for programs."""

import csv
import io
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from loewner.client.cli.exit_codes import TALLY, Status
from loewner.client.cli.formatting import amount, percent, reading, table
from loewner.client.transport.wire import Json

_FORMULA = ("=", "+", "-", "@", "\t", "\r")  # a spreadsheet runs a cell that starts so
_EXPLAINED = Status.NOT_TRUSTED, Status.UNDECIDED, Status.FAILED
_BY_THE_MASK = Status.GOOD, Status.UNDECIDED, Status.FAILED
_START = "file,exit_code,".encode("utf-8-sig")


class Unit(NamedTuple):
    name: str
    status: Status
    note: str
    relative_error: float | None
    result: str
    limits: list[Json]
    readings: dict[str, Json]
    codes: list[str]

    @classmethod
    def of(cls, name: str, status: Status, answer: Json, note: str) -> "Unit":
        """`answer` is empty for a file that got none."""
        mask, misfit = answer.get("mask") or {}, answer.get("misfit") or {}
        return cls(
            name,
            status,
            note or mask.get("message", ""),
            (answer.get("quality") or {}).get("relative_error", misfit.get("relative_rms")),
            TALLY[status] if status not in _BY_THE_MASK else mask.get("result", TALLY[status]),
            mask.get("limits", []),
            {one["name"]: one for one in answer.get("readings") or ()},
            list(dict.fromkeys(warning["code"] for warning in answer.get("warnings", ()))),
        )


def as_csv(units: list[Unit]) -> bytes:
    def cells(unit: Unit) -> Json:
        found = {
            "file": unit.name,
            "exit_code": int(unit.status),
            "result": unit.result,
            "relative_error": unit.relative_error,
        }
        for number, limit in enumerate(unit.limits, 1):
            found |= {f"limit_{number}_{key}": x for key, x in limit.items()}
        for name, one in unit.readings.items():
            found |= {name: one["value"], f"{name}_std": one["std"]}
        found |= {"warnings": " ".join(unit.codes), "message": unit.note}
        return {name: f"'{x}" if isinstance(x, str) and x.startswith(_FORMULA) else x for name, x in found.items()}

    rows, last = list(map(cells, units)), ["warnings", "message"]
    names = [name for name in dict.fromkeys(name for row in rows for name in row) if name not in last] + last
    writer = csv.DictWriter(text := io.StringIO(), names)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode("utf-8-sig", "replace")  # with the mark that tells Excel the encoding


def is_ours(path: Path) -> bool:
    """Whether the file is empty, or an earlier table of units."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(_START)) in (b"", _START)
    return False


def as_table(units: list[Unit]) -> list[str]:
    names = list(dict.fromkeys(name for unit in units for name in unit.readings))
    limits = max(len(unit.limits) for unit in units)
    rows = [
        (
            unit.name,
            unit.result,
            percent(unit.relative_error),
            *([amount(one["margin"], one["uncertainty"], one["unit"]) for one in unit.limits] or ["-"] * limits),
            *(reading(unit.readings[name]) if name in unit.readings else "-" for name in names),
            " ".join(unit.codes),
        )
        for unit in units
    ]
    headings = "file", "result", "error", *(f"margin {k + 1}" for k in range(limits)), *names, "warnings"
    return [*table(headings, rows), *(f"{unit.name}: {unit.note}" for unit in units if unit.status in _EXPLAINED)]
