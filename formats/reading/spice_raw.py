"""The AC analyses in a SPICE raw file, as text or binary: ngspice, LTspice, Xyce and QSPICE.

The libraries for it read only from a path, and each knows only some of these.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.errors import InputError, Notice
from loewner.core.systems.quantity import Quantity
from loewner.core.wording import listing
from loewner.formats.reading import limits
from loewner.formats.reading.choosing import one_of
from loewner.formats.reading.networks import networks_among
from loewner.formats.reading.passes import passes_of
from loewner.formats.reading.sweep import ReadOptions, Sweep, unreadable
from loewner.formats.reading.tables.columns import spice_quantity
from loewner.formats.reading.text import numbers_in

_HEADER_BYTES = 200 * limits.MAX_VARIABLES  # a long line for each
_OUTPUT = re.compile(r"(?i)v\(v?_?o(?:ut(?:put)?)?\)")
_STEADY = 1e-9  # a source's own node differs from its setting only by rounding
_DAMAGED = "The header of the SPICE raw file is damaged. Run the simulation again."


@dataclass(frozen=True)
class _Plot:
    hz: Real
    traces: dict[str, Complex]
    voltages: dict[str, None]  # an ordered set
    declared: int
    stepped: bool


def is_spice_raw(data: bytes, name: str) -> bool:
    start = data[:8192].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    return start.startswith((b"title:", b"plotname:")) and b"no. variables:" in start


def read_spice_raw(data: bytes, name: str, options: ReadOptions) -> Sweep:
    sweeps = []
    for plot in _plots(data):
        sweep = _chosen(plot, options)
        if len(plot.hz) < plot.declared:
            message = f"The analysis declares {plot.declared:,} points, but stops after {len(plot.hz):,}."
            sweep = sweep.noting(Notice("file_truncated", message))
        steps = passes_of(sweep) if plot.stepped else []
        sweeps += [replace(step, title=f"step {k}") for k, step in enumerate(steps, 1)] or [sweep]
        limits.check(len(sweeps), limits.MAX_TABLES, "sweeps")
    if not sweeps:
        raise unreadable("The SPICE raw file has no AC analysis with complex values. Run .ac, and save its traces.")
    return one_of(sweeps, options.table)


def _plots(data: bytes) -> Iterator[_Plot]:
    """Those of the file's analyses that have complex values against frequency."""
    encoding = "utf-16-le" if b"\0" in data[:8] else "utf-8"
    ends, starts = _marks(encoding)
    position, seen = 0, 0
    while (start := starts.search(data, position)) and (
        end := ends.search(data, start.start(), start.start() + _HEADER_BYTES)
    ):
        seen += 1
        limits.check(seen, limits.MAX_TABLES, "analyses")
        fields, variables = _header(data[start.start() : end.start()].decode(encoding, "replace"))
        flags, width, points = fields.get("flags", ""), len(variables), int(fields["no. points"])
        is_ac = "complex" in flags and (
            variables[0][1].startswith("freq") or variables[0][0].lower().startswith("freq")
        )
        if is_ac:
            limits.check_shape(points, 1, 1)
            limits.check(points * width, 2 * limits.MAX_FILE_VALUES, "values", "Save fewer traces, with .save.")
        following = starts.search(data, end.end())
        position = following.start() if following else len(data)
        if not is_ac:
            continue
        body = data[end.end() : position]
        # QSPICE stores the frequency as one number, and the others as a complex one.
        lead = 1 if "qspice" in fields.get("command", "") else 2
        rows = _binary(body, width, points, lead, "fastaccess" in flags) if end[1] else _text(body, encoding, width)
        if points and len(rows) > points:
            raise unreadable(f"The SPICE raw file declares {points:,} points but holds more. Run the simulation again.")
        if not len(rows) or width < 2:
            raise unreadable("The AC analysis in the SPICE raw file has no values. Run the simulation again.")
        # Every step starts again at the first frequency. Under another layout, values would stand in this column.
        hz = rows[:, 0]
        if end[1] and not (hz[0] >= 0 and ((np.diff(hz) >= 0) | (hz[1:] == hz[0])).all()):
            raise unreadable("The SPICE raw file's binary layout is not known. Have the simulator write it as text.")
        traces = {name: rows[:, 2 * k] + 1j * rows[:, 2 * k + 1] for k, (name, _) in enumerate(variables) if k}
        voltages = [name for name, kind in variables[1:] if kind == "voltage" and "#branch" not in name.lower()]
        yield _Plot(hz.copy(), traces, dict.fromkeys(voltages), points, "stepped" in flags)


def _marks(encoding: str) -> tuple[re.Pattern[bytes], re.Pattern[bytes]]:
    """What ends the header of an analysis, and what starts one."""
    words = ("Values:", "Binary:", " ", "\r", "\n", "\r", "Plotname:", "Title:")
    marks = tuple(re.escape(word.encode(encoding)) for word in words)
    ends = b"(?:%b|(%b))(?:%b)*+(?:(?:%b)*+%b|%b)" % marks[:6]
    return re.compile(ends, re.IGNORECASE), re.compile(b"%b|%b" % marks[6:])


def _header(text: str) -> tuple[dict[str, str], list[tuple[str, str]]]:
    """The fields in lower case, and each variable's name and type."""
    top, *rest = re.split(r"(?im)^[ \t]*+variables:", text.replace("\r", "\n"), maxsplit=1)
    fields = {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in top.lower().split("\n"))}
    lines = [line.split() for line in "".join(rest).split("\n") if line.strip()]
    counts = [fields.get(key, "") for key in ("no. variables", "no. points")]
    if not all(re.fullmatch(r"[0-9]{1,15}", n) for n in counts) or not 0 < int(counts[0]) == len(lines):
        raise unreadable(_DAMAGED)
    if min(map(len, lines)) < 3:
        raise unreadable(_DAMAGED)
    limits.check(len(lines), limits.MAX_VARIABLES, "traces", "Save fewer, with .save.")
    variables = [(words[1][: limits.MAX_HEADING_CHARACTERS], words[2].lower()) for words in lines]
    # Xyce writes a node's name bare.
    return fields, [(f"V({n})" if kind == "voltage" and n.isalnum() else n, kind) for n, kind in variables]


def _binary(body: bytes, width: int, points: int, lead: int, by_trace: bool) -> Real:
    """A row of real and imaginary parts for each frequency."""
    size = 2 * width - 2 + lead
    found = len(body) // (8 * size)
    flat = np.frombuffer(body, "<f8", (min(found, points) if points else found) * size)
    if by_trace:
        if found < points or lead == 1:
            raise unreadable("The SPICE raw file is cut short. Run the simulation again.")
        return flat.reshape(width, -1, 2).transpose(1, 0, 2).reshape(-1, size)
    rows = flat.reshape(-1, size)
    return rows if lead == 2 else np.insert(rows, 1, 0, axis=1)


def _text(body: bytes, encoding: str, width: int) -> Real:
    """Each point is its number, and then a value for each variable."""
    body = body if encoding == "utf-8" else body.decode(encoding, "replace").encode()
    if not re.search(rb"(?i)(?:\s|e[-+]\d\d+)\Z", body[-8:]):
        body = body.rpartition(b",")[0]  # the last number has lost its end
    lead = 1 + (b"," in b"".join(body[:200].split()[1:2]))
    flat, size = numbers_in(body, "SPICE raw"), 2 * width - 1 + lead
    rows = flat[: len(flat) // size * size].reshape(-1, size)
    if not ((np.diff(rows[:, 0]) == 1) | (rows[1:, 0] == 0)).all():
        raise unreadable("The values in the SPICE raw file do not match its variables. Run the simulation again.")
    return rows[:, 1:] if lead == 2 else np.insert(rows[:, 1:], 1, 0, axis=1)


def _chosen(plot: _Plot, options: ReadOptions) -> Sweep:
    """The traces that `columns` names; or the S-parameters, the node called out, or the voltages that change."""
    traces = {name.lower(): values for name, values in plot.traces.items()}
    notices = []
    if options.columns:
        names = [name.strip() for name in re.split(r",(?![^(),]{0,200}\))", options.columns)]
    else:
        entries = {
            re.sub(r"(?i)^[vi]\((\w_\d+_\d+)\)$", r"\1", name): z[:, None, None] for name, z in plot.traces.items()
        }
        networks = {quantity: (values, labels) for _, quantity, values, labels in networks_among(entries) if quantity}
        if quantity := next((q for q in (options.quantity, "S") if q in networks and networks[q][0].shape[2] > 1), ""):
            return Sweep(plot.hz, networks[quantity][0], Quantity(quantity), "spice_raw")
        changing = {name: z for name, z in plot.traces.items() if not np.allclose(z, z[0], _STEADY, 0)}
        names = [name for name in plot.traces if _OUTPUT.fullmatch(name)][:1]
        names = names or [name for name in changing if name in plot.voltages] or list(changing or plot.traces)
        if others := sorted(plot.traces.keys() - set(names)):
            message = f"Read {listing(names)}, and not {listing(others)}. Pick by name, as in `columns={others[0]}`."
            notices.append(Notice("columns_skipped", message))
        levels = {name: plot.traces[name][0] for name in plot.voltages if name not in changing and plot.traces[name][0]}
        if levels and not np.isclose(list(levels.values()), 1).any():
            source = next(iter(levels))
            message = f"The stimulus, {source}, is not 1. For the gain, give `columns={names[0]}/{source}`."
            notices.append(Notice("assumed_quantity", message))
    limits.check(len(names), limits.MAX_FILE_CHANNELS, "traces", "Name those to read with `columns`.")
    limits.check_shape(len(plot.hz), len(names), 1)
    values = np.column_stack([_trace(name, traces) for name in names])
    quantities = {spice_quantity(name) or "response" for name in names}
    quantity = quantities.pop() if len(quantities) == 1 else "response"
    return Sweep(plot.hz, values[:, :, None], Quantity(quantity), "spice_raw", tuple(names), notices=tuple(notices))


def _trace(name: str, traces: dict[str, Complex]) -> Complex:
    """By its name, or as a ratio such as -v(in)/i(v1): a source's current runs into it."""
    if name.lower() in traces:
        return traces[name.lower()]
    over, _, under = name.lower().removeprefix("-").partition("/")
    if over.strip() in traces and (not under or under.strip() in traces):
        ratio: Complex = traces[over.strip()] / traces.get(under.strip(), 1)
        return -ratio if name[0] == "-" else ratio
    message = f"The SPICE file has no trace {name[:40]!r}. Give `columns` one or more of {listing(traces, 20)}."
    raise InputError("invalid_option", message, "columns")
