"""The refusal of a table whose columns are unclear, with only those roles suggested that fit its numbers."""

import re
from collections.abc import Sequence
from itertools import product

import numpy as np

from loewner.core.errors import InputError
from loewner.core.wording import listing
from loewner.formats.reading.last_check import counts_rows
from loewner.formats.reading.tables.causality import FORMS, is_as_good, is_grid, is_sweep, misfits
from loewner.formats.reading.tables.columns import MEANINGS, ROLES, Column
from loewner.formats.reading.tables.units import Unit

_MOST_SUGGESTED = 3  # more are no help


def ambiguity(columns: Sequence[Column], cause: str, suggested: Sequence[str] | None = None) -> InputError:
    suggested = suggestions(columns) if suggested is None else suggested
    found = listing((c.name if c.heading else f"{c.cells[0][:24]}…" for c in columns), 12)
    options = " or ".join(f"`columns={roles}`" for roles in suggested)
    how = (
        f", as in {options}"
        if options
        else " with `columns`, from roles such as hz, khz, re, im, mag, db, deg and skip"
    )
    listed = [{"heading": c.heading[:200], "sample": [cell[:40] for cell in c.cells[:5]]} for c in columns]
    message = f"{cause} The columns are {found}: give the role of each{how}."
    return InputError("ambiguous_columns", message, "columns", {"columns": listed, "roles": list(ROLES)})


def suggestions(columns: Sequence[Column], unit: Unit | None = None) -> list[str]:
    """Lists of roles that keep every trace. `unit` is the frequency's, where its heading gives none."""
    axes = _frequencies(columns)
    pairs = _pairs([column for column in columns if column not in axes])
    if not axes or not pairs or len(axes) not in (1, len(pairs)):
        return []
    roles = {axis: frequency_role(axis, unit) for axis in axes}
    forms = [_forms(*pair) for pair in pairs]
    if not all(roles.values()) or not all(forms):
        return []
    first, second = pairs[0]
    found = misfits(axes[0].hz, first.numbers.values, second.numbers.values, forms[0])
    fitting = [form for form, misfit in found.items() if is_as_good(misfit, min(found.values()))]
    if not fitting and first.meaning.part:  # the headings vouch for them, though the system is beyond a small model
        fitting = list(found)
    lists = []
    for form in fitting * (len(fitting) <= _MOST_SUGGESTED):
        for pair, own in zip(pairs, forms, strict=True):
            roles |= zip(pair, (form if form in own else own[0]).split(","), strict=True)
        lists.append(",".join(roles.get(column, "skip") for column in columns))
    return lists


def _frequencies(columns: Sequence[Column]) -> list[Column]:
    if named := [column for column in columns if column.meaning.part == "frequency"]:
        return named
    free = [c for c in columns if not c.meaning.part and not re.match(r"(?i)\W*(?:t\b|time|zeit|temp)", c.heading)]
    swept = [column for column in free if is_sweep(column.values) and not counts_rows(column.values)]
    return [column for column in swept if is_grid(column.values)] or [c for c in swept if c is columns[0]]


def frequency_role(column: Column, unit: Unit | None = None) -> str:
    meaning = column.meaning
    unit = column.numbers.unit or meaning.unit or unit or Unit("hz")
    if unit.doubt == "scale" or meaning.other_unit:
        return ""
    return next(
        (
            role
            for role, told in MEANINGS.items()
            if (told.unit, told.log_base) == (Unit(unit.kind, unit.scale), meaning.log_base)
        ),
        "",
    )


def _pairs(columns: Sequence[Column]) -> list[tuple[Column, Column]]:
    """The columns two by two: by their headings if any names a part, and otherwise in order."""
    real, imaginary, sizes, phases = ([c for c in columns if c.meaning.part == p] for p in ("re", "im", "mag", "phase"))
    if not (real or imaginary or sizes or phases):
        rest = [c for c in columns if np.isfinite(c.values).any() and not counts_rows(c.values)]
        return [] if len(rest) % 2 else list(zip(rest[::2], rest[1::2], strict=True))
    in_parts = {column.meaning.trace for column in real}
    sizes, phases = ([c for c in group if c.meaning.trace not in in_parts] for group in (sizes, phases))
    if len(real) != len(imaginary) or len(sizes) != len(phases):
        return []
    return list(zip(real + sizes, imaginary + phases, strict=True))


def _forms(first: Column, second: Column) -> list[str]:
    """What the headings leave possible."""
    if any(column.meaning.unit and column.meaning.unit.doubt == "scale" for column in (first, second)):
        return []
    if not first.meaning.part:
        return list(FORMS)
    if first.meaning.part == "re":
        return ["re,-im", "re,im"] if second.meaning.negated else ["re,im", "re,-im"]
    levels = ["mag"] if first.kind else ["db", "log_mag" if "log" in first.meaning.words else "mag"]
    if first.kind == "db":
        levels = ["-db" if first.meaning.negated else "db"]
    angles = [second.kind] if second.kind in ("deg", "rad") else ["deg", "rad"]
    return [f"{level},{'-' * second.meaning.negated}{angle}" for level, angle in product(levels, angles)]
