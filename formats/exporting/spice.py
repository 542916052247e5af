"""A SPICE subcircuit of plain linear elements, which every dialect has.

Each signal is the voltage of a node with 1 Ω to ground, into which controlled sources add their currents.
"""

import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from loewner.core.arrays import TWO_PI, Complex, Mask, Real, power_of_two
from loewner.core.errors import InputError, Notice
from loewner.core.passivity import check_state_space
from loewner.core.systems.model import NEUTRAL_GROWTH, Model, equilibrate
from loewner.core.systems.quantity import Quantity
from loewner.core.systems.standard_form import StandardForm, standard_form
from loewner.formats.exporting.file import ExportedFile, port_count, reference_ohms, text_file

_LEAK = 1e-12  # an integrator's pole, over the model's lowest frequency: at 0 there is no operating point
_ZERO_SCATTER = 1e-7  # of A: how far rounding scatters a double pole at 0
_LINE_CHARACTERS = 80  # what SPICE 2 reads of a line, and so every dialect
_MEANING = {
    "S": "S-parameters. Port k lies between pk and ref.",
    "Z": "Impedance, V = Z I. Port k lies between pk and ref, and its current flows into pk.",
    "Y": "Admittance, I = Y V. Port k lies between pk and ref, and its current flows into pk.",
    "": "Transfer block, V(out) = H V(in), against ref. Inputs draw no current; outputs are ideal sources.",
}


def write_spice(model: Model, name: str) -> ExportedFile:
    _check(model)
    quantity = model.quantity if model.quantity.is_network else Quantity()
    outputs, inputs = model.D.shape
    notices: list[Notice] = []
    if quantity:
        ports = port_count(model, "For a plain transfer block, use `quantity=transfer`.")
        ohms, notices = reference_ohms(model) if quantity.is_scattering else (np.ones(ports), [])
        pins = _nodes("p", ports)
        terminals = [line for k, R in enumerate(ohms, 1) for line in _port(quantity, k, R)]
    else:
        pins = _nodes("in", inputs) + _nodes("out", outputs)
        terminals = [f"Eu{k} u{k} 0 in{k} ref 1" for k in range(1, inputs + 1)]
        terminals += [f"Eout{k} out{k} ref y{k} 0 1" for k in range(1, outputs + 1)]

    form = standard_form(model)
    poles, integrating = _poles(form)
    frequencies = np.concatenate([np.abs(poles), TWO_PI * np.array(model.band_hz or ())])
    lowest = frequencies[frequencies > 0].min() if frequencies.any() else 1.0
    states, C = _states(replace(form, A=form.A - np.diag(_LEAK * lowest * integrating)), lowest)
    notices += _warnings(poles, integrating)
    notices += _passivity(form, quantity) if quantity else []
    lines = [
        f"* {name}: a linear model, written by loewner",
        f"* {_MEANING[quantity]}",
        *([f"* Valid from {model.band_hz[0]:g} Hz to {model.band_hz[1]:g} Hz."] if model.band_hz else []),
        f".subckt {name} {' '.join(pins)} ref",
        "* Terminals: the model's inputs are u, and its outputs y",
        *terminals,
        "* States",
        *states,
        "* Outputs",
        *_outputs(form, C),
        f".ends {name}",
    ]
    return text_file([part for line in lines for part in _continued(line)], f"{name}.cir", "text/plain", notices)


def _continued(line: str) -> list[str]:
    if len(line) <= _LINE_CHARACTERS:
        return [line]
    mark = "* " if line.startswith("*") else "+ "
    return textwrap.wrap(line, _LINE_CHARACTERS, subsequent_indent=mark, break_long_words=False, break_on_hyphens=False)


def _check(model: Model) -> None:
    if not model.real:
        message = (
            "The model has complex matrices, which no circuit has. "
            "Make it with `conjugate=true` or by a fit, or export it as mat or npz."
        )
        raise InputError("complex_model", message, "model")
    if model.delay < 0:
        message = (
            "The model's delay is negative, and no circuit answers before its input. "
            "Fit with `delay=0`, or export it in another format."
        )
        raise InputError("negative_delay", message, "model.delay")


def _poles(form: StandardForm) -> tuple[Complex, Mask]:
    """The poles that are not at 0, and the states whose block of A has one that is."""
    poles, integrating = [np.zeros(0, complex)], np.zeros(len(form.A), bool)
    for part in form.strictly_proper().decoupled():
        A = form.A[np.ix_(part, part)]
        found = np.linalg.eigvals(A)
        rows, columns = equilibrate(np.abs(A))
        if np.linalg.matrix_rank(rows * A * columns) < len(A):
            integrating[part] = True
            found = found[np.abs(found) > _ZERO_SCATTER * np.abs(A).max()]
        poles.append(found)
    return np.concatenate(poles), integrating


def _warnings(poles: Complex, integrating: Mask) -> Iterator[Notice]:
    if (poles.real > NEUTRAL_GROWTH * np.abs(poles)).any():
        message = "The model is unstable, so a transient run grows without bound."
        yield Notice("unstable", f"{message} If the device is stable, fit it with `stable=true`.")
    if integrating.any():
        message = f"A pole at 0 is moved to {_LEAK:g} of the model's lowest frequency"
        yield Notice("integrator_leak", f"{message}, so that the circuit has an operating point.")


def _passivity(form: StandardForm, quantity: Quantity) -> Iterator[Notice]:
    passivity = check_state_space(form, quantity)
    yield from passivity.notices
    if passivity.passive is False:
        advice = "A transient run may grow: if the device is passive, fit it with `enforce_passivity=true`."
        yield Notice("not_passive", f"{passivity.reason} {advice}")


def _nodes(letter: str, number: int) -> list[str]:
    return [f"{letter}{k}" for k in range(1, number + 1)]


def _sum_into(node: str, sources: Iterable[str], gains: Iterable[float]) -> list[str]:
    return [f"G{node}_{x} 0 {node} {x} 0 {gain}" for x, gain in zip(sources, gains, strict=True) if gain]


def _port(quantity: str, k: int, R: float) -> list[str]:
    if quantity == "Y":
        return [f"Eu{k} u{k} 0 p{k} ref 1", f"Gp{k} p{k} ref y{k} 0 1"]
    if quantity == "Z":
        return [f"Vp{k} p{k} q{k} 0", f"Hu{k} u{k} 0 Vp{k} 1", f"Ep{k} q{k} ref y{k} 0 1"]
    # With waves u in and y out, V = √R (u + y) and I = (u − y)/√R = V/R − 2y/√R.
    return [
        f"Rp{k} p{k} ref {R}",
        f"Gp{k} ref p{k} y{k} 0 {2 / np.sqrt(R)}",
        f"Ru{k} u{k} 0 1",
        f"Gu{k}_p{k} 0 u{k} p{k} ref {1 / np.sqrt(R)}",
        f"Gu{k}_y{k} 0 u{k} y{k} 0 -1",
    ]


def _states(form: StandardForm, lowest: float) -> tuple[list[str], Real]:
    """One capacitor per state, and C to suit. Voltages and conductances are near 1 at any frequency."""
    x, u = _nodes("x", len(form.A)), _nodes("u", form.D.shape[1])
    lines, C = [], form.C.astype(float)
    for part in form.strictly_proper().decoupled():
        rates = [power_of_two(max(np.abs(row).max(), lowest)) for row in form.A[part]]
        volts = power_of_two((np.abs(form.B[part]).max(axis=1) / rates).max())
        C[:, part] *= volts
        for k, rate in zip(part, rates, strict=True):
            row = form.A[k] / rate
            if row[k] < 0:
                resistance, row[k] = -1 / row[k], 0
            else:  # some simulators want a resistor at every node; a source cancels this one
                resistance, row[k] = 1, row[k] + 1
            lines += [f"C{x[k]} {x[k]} 0 {1 / rate}", f"R{x[k]} {x[k]} 0 {resistance}"]
            lines += _sum_into(x[k], x + u, np.concatenate([row, form.B[k] / (rate * volts)]))
    return lines, C


def _outputs(form: StandardForm, C: Real) -> Iterator[str]:
    outputs, inputs = form.D.shape
    u, d = _nodes("u", inputs), _nodes("d", inputs)
    henries = np.array([power_of_two(size) for size in np.abs(form.slope).max(axis=0)])
    for k in np.flatnonzero(form.slope.any(axis=0)):  # an inductor's voltage is its current's derivative
        yield f"L{d[k]} {d[k]} 0 {henries[k]}"
        yield from _sum_into(d[k], [u[k]], [1])
    gains = np.hstack([C, form.D, form.slope / henries])
    for y, w, row in zip(_nodes("y", outputs), _nodes("w", outputs), gains, strict=True):
        yield f"R{y} {y} 0 1"
        if form.delay:  # a line matched at both ends, which halves the voltage
            yield f"R{w} {w} 0 1"
            yield f"T{y} {w} 0 {y} 0 Z0=1 TD={form.delay}"
        node, factor = (w, 2) if form.delay else (y, 1)
        yield from _sum_into(node, _nodes("x", len(form.A)) + u + d, factor * row)
