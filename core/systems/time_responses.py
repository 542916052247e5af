"""Step and impulse responses in closed form, so that any times will do and stiffness costs nothing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm, rsf2csf, schur
from scipy.linalg.lapack import ztrexc, ztrsyl

from loewner.core.arrays import EPS, Complex, Real, blocks
from loewner.core.errors import InputError, LimitError, Notice
from loewner.core.limits import MAX_TRANSIENT_COST, MAX_VALUES
from loewner.core.systems.model import NEUTRAL_GROWTH, Model
from loewner.core.systems.standard_form import StandardForm, standard_form
from loewner.core.wording import count, engineering

_MOST_COUPLING = 1e4  # parting two groups of poles may magnify rounding errors by this much
_SCHUR_ROUNDING, _LONGEST_REPEAT = 1e3 * EPS, 3  # it scatters an m-fold pole by its m-th root; more would hide growth
_GROUP_GROWTH = 4  # a group that cannot be parted grows by a quarter, so that large ones take few tries
_TICK_HALVINGS, _SERIES_TERMS = 4, 12  # with ‖T·tick‖ under 1/16, this many terms of exp reach rounding
_EXP_COST, _STEP_COST = 200, 20  # in multiplications: a complex exponential, and the overhead on a small product
_BLAS_GAIN = 4  # how much cheaper a multiplication is within one large matrix product
_RUN_NUMBERS = 2**22  # longer runs than usual, since each repeats all the squarings


@dataclass(frozen=True)
class TimeResponses:
    """Both are shaped (times, outputs, inputs), with NaN where they overflow."""

    step: Real
    impulse: Real
    notices: tuple[Notice, ...]


@dataclass(frozen=True)
class _Group:
    """C (sI − T)⁻¹ B: one pole, or several too close to part. T is upper triangular."""

    T: Complex
    B: Complex
    C: Complex
    growing: bool


def time_responses(model: Model, times: Real) -> TimeResponses:
    """The responses to a unit step and a unit impulse at t = 0, on each input in turn, from rest.

    Times are in seconds, in any order. Both responses are 0 before the delay has passed; at that instant
    they take their limit from the right. With a negative delay that instant is before t = 0.
    Dirac impulses in them are left out, with a notice.
    """
    if not model.real:
        message = (
            "The model has complex matrices, so its time response is not a real signal. "
            "Make it with `conjugate=true`, or by a fit."
        )
        raise InputError("complex_model", message, "model")
    _check_cost([], model.D, len(times), 0.0, poles=model.order // 2)  # the least that it can cost
    form = standard_form(model)
    groups = list(_groups(form))
    started = times >= form.delay
    t = times[started] - form.delay
    _check_cost(groups, form.D, len(times), t.max(initial=0))

    responses = np.zeros((2, len(times), *form.D.shape))
    with np.errstate(all="ignore"):
        total = _of_single_poles([group for group in groups if len(group.T) == 1], form, t)
        for group in groups:
            if len(group.T) > 1:
                total += _of_close_poles(group, t)
        total[0] += form.D
    responses[:, started] = np.where(np.isfinite(total), total, np.nan)
    return TimeResponses(responses[0], responses[1], tuple(_notices(form, groups, responses)))


def _groups(form: StandardForm) -> Iterator[_Group]:
    """Block-diagonalize A as far as is well conditioned (Bavely and Stewart's method)."""
    for states in form.strictly_proper().decoupled():
        T, Z = rsf2csf(*schur(form.A[np.ix_(states, states)]))
        B, C = Z.conj().T @ form.B[states], form.C[:, states] @ Z
        size = 1
        while len(T):
            X, scale = np.zeros((size, 0)), 1.0
            if size < len(T):
                X, scale, _ = ztrsyl(T[:size, :size], T[size:, size:], -T[:size, size:], isgn=-1)
            if scale == 1 and np.abs(X).max(initial=0) <= _MOST_COUPLING:
                head = T[:size, :size].copy()
                # Rounding scatters a repeated pole, but leaves the mean in place.
                poles = head.diagonal()
                scatter = _SCHUR_ROUNDING ** (1 / min(size, _LONGEST_REPEAT)) * np.abs(head).max()
                growing = poles.real.max() > scatter or poles.real.mean() > NEUTRAL_GROWTH * np.abs(head).max()
                yield _Group(head, B[:size] - X @ B[size:], C[:, :size], bool(growing))
                T, B, C, size = T[size:, size:], B[size:], C[:, size:] + C[:, :size] @ X, 1
                continue
            Q = np.eye(len(T), dtype=complex, order="F")
            T = np.array(T, order="F")
            for _ in range(min(1 + size // _GROUP_GROWTH, len(T) - size)):
                poles = T.diagonal()
                nearest = size + np.abs(poles[size:, None] - poles[:size]).min(axis=1).argmin()
                T, Q, _ = ztrexc(T, Q, nearest + 1, size + 1, overwrite_a=True, overwrite_q=True)
                size += 1
            B, C = Q.conj().T @ B, C @ Q


def _doublings(T: Complex, longest: float) -> tuple[float, int]:
    """A power of two so short that exp(T·tick) is a brief series, and how many doublings pass `longest`."""
    exponent = -int(np.frexp(np.abs(T).sum(axis=1).max())[1]) - _TICK_HALVINGS
    return 2.0**exponent, max(0, int(np.frexp(longest)[1]) - exponent)


def _check_cost(groups: list[_Group], D: Real, times: int, longest: float, poles: int = 0) -> None:
    each, once = 1 + poles * (_EXP_COST + 2 * D.size), 0
    for group in groups:
        if len(group.T) == 1:
            each += _EXP_COST + 2 * D.size
        else:
            size, doublings = len(group.T) + D.shape[1], _doublings(group.T, longest)[1]
            each += (doublings + _STEP_COST) * D.shape[1] * size * (size + _STEP_COST)
            once += doublings * size**3 // _BLAS_GAIN
    most = max(0, min((MAX_TRANSIENT_COST - once) // each, MAX_VALUES // D.size))
    if times > most:
        advice = "Split the times over several requests." if most else "Use a model of lower order."
        message = f"This model can be simulated at {most:,} times per request, not {times:,}. {advice}"
        raise LimitError(message, "times")


def _of_single_poles(groups: list[_Group], form: StandardForm, t: Real) -> Real:
    poles = np.array([group.T[0, 0] for group in groups], complex)
    residues = np.array([group.C @ group.B for group in groups]).reshape(len(poles), *form.D.shape)
    total = np.zeros((2, len(t), *form.D.shape))
    for run in blocks(len(t), len(poles) + form.D.size):
        z = t[run, None] * poles
        shapes = np.array([np.where(z == 0, t[run, None], np.expm1(z) / poles), np.exp(z)])
        lost = ~np.isfinite(shapes)
        total[:, run] = np.tensordot(np.where(lost, 0, shapes), residues, 1).real
        if lost.any():  # only in the entries that see the pole
            total[:, run][np.tensordot(lost * 1.0, (residues != 0) * 1.0, 1) > 0] = np.nan
    return total


def _of_close_poles(group: _Group, t: Real) -> Real:
    """exp(Mt) as a product over t's binary digits, where M also holds the step's constant input."""
    size, inputs = group.B.shape
    tick, doublings = _doublings(group.T, t.max(initial=0))
    gain, shrink = np.abs(group.B).max() * tick or 1.0, 2**_TICK_HALVINGS
    M = np.block([[group.T * tick, group.B * (tick / gain / shrink)], [np.zeros((inputs, size + inputs))]])
    start = np.block([[np.zeros((size, inputs)), group.B], [shrink * gain * np.eye(inputs, 2 * inputs)]])

    total = np.zeros((2, len(t), len(group.C), inputs))
    for run in blocks(len(t), start.size, budget=_RUN_NUMBERS):
        fraction, ticks = np.modf(t[run] / tick)
        term, x = start.T, np.zeros((len(ticks), *start.T.shape), complex)
        for k in range(_SERIES_TERMS):
            x += fraction[:, None, None] ** k * term
            term = term @ M.T / (k + 1)
        power = expm(M)
        for k in range(doublings):
            odd, ticks = ticks % 2 == 1, ticks // 2
            x[odd] = np.tensordot(x[odd], power.T, 1)
            power = power @ power
            # Squaring alone would lose a slow pole beside a fast one.
            np.fill_diagonal(power, np.exp(np.ldexp(1.0, k + 1) * M.diagonal()))
        y = np.tensordot(x[:, :, :size], group.C.T, 1).real
        total[:, run] = y.reshape(len(y), 2, inputs, -1).transpose(1, 0, 3, 2)
    return total


def _notices(form: StandardForm, groups: list[_Group], responses: Real) -> Iterator[Notice]:
    if form.delay < 0:
        yield Notice(
            "delay_split_off",
            f"The delay is negative, so the responses start {engineering(-form.delay, 's')} before the input. "
            "Check the reference plane, or fit with `delay=0`.",
        )
    if form.slope.any():
        yield Notice(
            "dirac_omitted",
            "The model rises with frequency, so both responses start with an infinitely short spike. It is left out.",
        )
    elif form.D.any():
        yield Notice(
            "dirac_omitted",
            "The model passes its input straight through, so the impulse response starts with an infinitely short "
            "spike. It is left out, and its area is the step response's jump.",
        )
    if any(group.growing and group.B.any() and group.C.any() for group in groups):
        yield Notice(
            "unstable",
            "The model is unstable, so its time responses grow without bound. "
            "If the device is stable, fit it with `stable=true`.",
        )
    if lost := int(np.isnan(responses).any(axis=(0, 2, 3)).sum()):
        yield Notice("overflow", f"The responses overflow at {count(lost, 'time')}, and have no value there.")
