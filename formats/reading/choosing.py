"""One sweep from the several that a file holds: the one that `table` picks, or all of them together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from loewner.core.errors import InputError, Notice
from loewner.core.wording import count, engineering, percent
from loewner.formats.reading import limits
from loewner.formats.reading.passes import difference, passes_of
from loewner.formats.reading.sweep import SAME_HZ, Sweep

_LISTED = 12  # in a message; its details have all


def pick(number: int, available: int, noun: str) -> int:
    """The index that the `table` option means."""
    if not 1 <= number <= available:
        message = f"`table={number}` is out of range: the file has {count(available, noun)}, counted from 1."
        raise InputError("invalid_option", message, "table")
    return number - 1


def several(cause: str, choices: Sequence[str]) -> InputError:
    """A refusal that lists what `table` can pick."""
    found = [f"{k}: {choice}" for k, choice in enumerate(choices, 1)]
    listed = "; ".join(found[:_LISTED]) + "; …" * (len(found) > _LISTED)
    return InputError("several_tables", f"{cause} Pick one, as in `table=1` ({listed}).", "table", {"tables": found})


def describe(sweep: Sweep) -> str:
    span = f"from {engineering(sweep.hz[0], 'Hz')} to {engineering(sweep.hz[-1], 'Hz')}"
    return ", ".join(filter(None, [sweep.title, *(sweep.labels or ())[:1], f"{count(len(sweep.hz), 'point')} {span}"]))


def one_of(sweeps: Sequence[Sweep], table: int | None) -> Sweep:
    """`table` counts every pass of every sweep. Without it, passes are pooled and sweeps become outputs."""
    passes = [one for sweep in sweeps for one in passes_of(sweep)]
    limits.check(len(passes), limits.MAX_TABLES, "sweeps")
    if table is not None:
        return passes[pick(table, len(passes), "sweep")]
    whole = sweeps[0] if len(sweeps) == 1 else _side_by_side(sweeps, passes)
    if len(passes) > len(sweeps):
        message = (
            f"The frequency runs through its range {len(passes)} times, and the passes are kept as repeated "
            "samples. To read one alone, give its number, as in `table=1`."
        )
        whole = whole.noting(Notice("several_sweeps", message))
    # Sweeps with names of their own, such as steps or channels, are meant to differ.
    if len(passes) == 1 or len({(one.title, one.labels, one.values.shape[1:]) for one in passes}) > 1:
        return whole
    if not (apart := difference(passes)):
        return replace(whole, passes=len(passes))
    message = (
        f"The file's {len(passes)} passes differ by up to {percent(apart)}, which is more than their noise. "
        f"Fit each alone, with `table=1` to `table={len(passes)}`."
    )
    return replace(whole, passes=len(passes), passes_differ=True).noting(Notice("passes_differ", message))


def _side_by_side(sweeps: Sequence[Sweep], choices: Sequence[Sweep]) -> Sweep:
    first = sweeps[0]
    rising = [sweep.take(np.argsort(sweep.hz, kind="stable")) for sweep in sweeps]
    hz = rising[0].hz
    for sweep in rising:
        if sweep.values.shape[2] > 1:
            raise several(f"The file has {len(choices)} networks.", [*map(describe, choices)])
        if sweep.quantity != first.quantity or len(sweep.hz) != len(hz) or not np.allclose(hz, sweep.hz, SAME_HZ, 0):
            cause = f"The file has {len(choices)} sweeps that differ in their frequencies or quantity."
            raise several(cause, [*map(describe, choices)])
    labels = [f"{one.title} {label}".strip() for one in sweeps for label in one.labels or [""] * one.values.shape[1]]
    limits.check(len(labels), limits.MAX_FILE_CHANNELS, "traces", "Pick one sweep, as in `table=1`.")
    message = (
        f"The file's {len(sweeps)} sweeps share their frequencies, and were read as separate outputs. To read "
        "one alone, give its number, as in `table=1`."
    )
    whole = Sweep(hz, np.hstack([one.values for one in rising]), first.quantity, first.format, tuple(labels))
    notices = [notice for sweep in sweeps for notice in sweep.notices]
    return replace(whole, hz_named=first.hz_named).noting(*notices, Notice("several_sweeps", message))
