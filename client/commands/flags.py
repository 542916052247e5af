"""The commands' flags. One that goes to the service has the name of its field there."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

from typer import Argument, BadParameter, Option

MAX_RANGE_POINTS = 250_000


def _number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise BadParameter(f"{text!r} is not a number. Write one as in 0.5 or 1e-3.")


def _positive(text: str) -> float:
    if (value := _number(text)) <= 0:
        raise BadParameter("it must be above 0.")
    return value


def _share(text: str) -> float:
    if text.endswith("%"):
        return _positive(text[:-1]) / 100
    if (value := _positive(text)) >= 1:
        raise BadParameter(f"write a percentage with its sign, as in {value:g}%, or a share under 1.")
    return value


def _numbers(text: str) -> list[float]:
    if ":" not in text:
        return [_number(item) for item in text.split(",")]
    parts = text.split(":")
    if len(parts) < 3 or parts[3:] not in ([], ["log"]) or not parts[2].isdecimal():
        raise BadParameter("write a range as FIRST:LAST:COUNT, or FIRST:LAST:COUNT:log.")
    if not 2 <= _number(parts[2]) <= MAX_RANGE_POINTS:
        raise BadParameter(f"a range has from 2 to {MAX_RANGE_POINTS:,} points.")
    read = _positive if parts[3:] else _number
    first, last, steps = read(parts[0]), read(parts[1]), int(parts[2]) - 1
    if parts[3:]:
        inner = (first ** (1 - k / steps) * last ** (k / steps) for k in range(1, steps))
    else:
        inner = (first + (last - first) * k / steps for k in range(1, steps))
    return [first, *(float(f"{x:.15g}") for x in inner), last]


def _hz(text: str) -> dict[str, list[float]]:
    return {"hz": _numbers(text)}


def _order(text: str) -> int | str:
    if text != "auto" and not (text.isdecimal() and len(text) < 10 and int(text)):
        raise BadParameter("give a whole number from 1, or auto.")
    return text if text == "auto" else int(text)


def _delay(text: str) -> float | str:
    return text if text == "auto" else _number(text)


def _parsed(parser: Any, metavar: str, help: str, *names: str) -> Any:
    return Option(*names, parser=parser, metavar=metavar, help=help, show_default=False)


_RANGE = "a list such as 1e3,2e3, or FIRST:LAST:COUNT[:log]"

Files: TypeAlias = Annotated[
    list[Path], Argument(metavar="FILE...", readable=False, help="Instrument files or JSON. - is standard input.")
]
Saved: TypeAlias = Annotated[
    Path, Argument(metavar="MODEL", readable=False, help="A saved answer or model. - is standard input.")
]

Sigma: TypeAlias = Annotated[Any, _parsed(_positive, "X", "The noise's standard deviation in each part.")]
Sigmas: TypeAlias = Annotated[Any, _parsed(_numbers, "LIST", "Noise levels: a list, or as in 1e-8:1e-2:7:log.")]
Noise: TypeAlias = Annotated[
    Literal["relative", "absolute"] | None, Option(help="Whether sigma is a share of each value.")
]
Poles: TypeAlias = Annotated[int | None, Option(min=0, metavar="N", help="The number of poles. Default: chosen.")]
Order: TypeAlias = Annotated[Any, _parsed(_order, "N|auto", "Use the best samples for this order. Default: all.")]
DesignOrder: TypeAlias = Annotated[int | None, Option(min=1, metavar="N", help="Of the interpolant. Required.")]
Stable: TypeAlias = Annotated[
    bool | None, Option("--stable/--no-stable", show_default=False, help="Keep the poles stable. Default: yes.")
]
Delay: TypeAlias = Annotated[Any, _parsed(_delay, "SECONDS|auto", "Pure delay to split off. Default: auto.")]
EnforcePassivity: TypeAlias = Annotated[bool, Option("--enforce-passivity", help="Make an S, Z or Y model passive.")]
Impedance: TypeAlias = Annotated[Any, _parsed(_numbers, "OHMS", "For all ports, or a list with one for each.")]
Partition: TypeAlias = Annotated[
    Literal["interleaved", "halves", "best"] | None, Option(help="How the samples divide into left and right.")
]
Conjugate: TypeAlias = Annotated[
    bool | None, Option("--conjugate/--no-conjugate", show_default=False, help="Add mirror images, for real matrices.")
]
Confidence: TypeAlias = Annotated[Any, _parsed(_share, "SHARE", "Of the band or the sharp bound. Default: 99%.")]
TestHz: TypeAlias = Annotated[Any, _parsed(_hz, "LIST", f"Test frequencies: {_RANGE}.")]
CandidateHz: TypeAlias = Annotated[Any, _parsed(_hz, "LIST", f"What can be measured: {_RANGE}.")]
Replicates: TypeAlias = Annotated[int | None, Option(min=1, metavar="N", help="Draws per sigma. Default: 10.")]
Seed: TypeAlias = Annotated[int | None, Option(min=0, metavar="N", help="Of the noise. Default: 0.")]
MaxError: TypeAlias = Annotated[Any, _parsed(_share, "SHARE", "Exit with 3 above this relative error, such as 2%.")]

Entry: TypeAlias = Annotated[str | None, Option(metavar="OUT,IN", help="One response, from 1: 2,1 is S21.")]
Quantity: TypeAlias = Annotated[str | None, Option(metavar="NAME", help="What the values are, such as S, Z or Y.")]
Columns: TypeAlias = Annotated[str | None, Option(metavar="ROLES", help="Of a table, such as skip,khz,db,deg.")]
Table: TypeAlias = Annotated[int | None, Option(min=1, metavar="N", help="Which table or sweep of the file.")]
Sheet: TypeAlias = Annotated[str | None, Option(metavar="NAME", help="A workbook's sheet, by name or number.")]
Decimal: TypeAlias = Annotated[Literal["point", "comma"] | None, Option(help="A table's decimal mark.")]
Encoding: TypeAlias = Annotated[str | None, Option(metavar="NAME", help="Of a text file, such as cp1251.")]

AsJson: TypeAlias = Annotated[bool, Option("--json", help="Print each whole answer as one line of JSON.")]
Out: TypeAlias = Annotated[str | None, Option(metavar="PATH", help="Save answers to a .json file or a folder.")]
Report: TypeAlias = Annotated[str | None, Option(metavar="PATH", help="Save plots to an .html file or a folder.")]
Url: TypeAlias = Annotated[
    str | None, Option("--url", metavar="URL", help="Use this service, with LOEWNER_API_KEY. Default: work here.")
]
Jobs: TypeAlias = Annotated[int | None, Option(min=1, max=1024, metavar="N", help="Files to work on at once.")]
Scheduler: TypeAlias = Annotated[str | None, Option(metavar="ADDRESS", help="Work on this Dask cluster.")]

ExportTo: TypeAlias = Annotated[
    Path, Option(metavar="FILE", dir_okay=False, readable=False, help="Ending in .mat, .npz, .cir, .sNp, .ts or .csv.")
]
Format: TypeAlias = Annotated[
    Literal["mat", "npz", "spice", "touchstone", "csv"] | None, Option(help="Default: as the extension says.")
]
Hz: TypeAlias = Annotated[Any, _parsed(_hz, "LIST", f"For touchstone and csv: {_RANGE}. Default: the answer's.")]
Name: TypeAlias = Annotated[
    str | None, Option("--name", metavar="NAME", help="Of the subcircuit. Default: the file's.")
]

Host: TypeAlias = Annotated[str | None, Option(metavar="ADDRESS", help="Default: LOEWNER_HOST, or 127.0.0.1.")]
Port: TypeAlias = Annotated[int | None, Option(metavar="N", help="Default: LOEWNER_PORT, or 8000.")]
Workers: TypeAlias = Annotated[
    int | None, Option(metavar="N", help="Processes. Default: LOEWNER_WORKERS, or one per core up to 4.")
]
