"""What a caller may settle about a fit, and the checks that turn a request into a task."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Complex, Index, Real
from loewner.core.errors import InputError, LimitError
from loewner.core.fitting.task import Task
from loewner.core.limits import MAX_FIT_COST, MAX_FIT_ORDER, MAX_MODEL_STATES
from loewner.core.noise.kinds import NoiseKind
from loewner.core.wording import count


@dataclass(frozen=True)
class FitOptions:
    """None leaves a choice to the data. `sigma` is a number, or one per sample."""

    sigma: float | Real | None = None
    noise: NoiseKind | None = None
    order: int | None = None
    stable: bool = True
    delay: float | None = None
    quantity: str | None = None
    enforce_passivity: bool = False
    confidence: float = 0.99


@dataclass(frozen=True)
class Units:
    """How a task's numbers map back to the caller's."""

    s: float
    value: float
    rows: Index  # the caller's number for each of the task's samples


def prepare(s: Complex, values: Complex, options: FitOptions) -> tuple[Task, Units]:
    """`values` is shaped (samples, outputs, inputs)."""
    entries = int(np.prod(values.shape[1:]))
    below = s.imag < 0  # a real system says the same at a point and at its mirror image
    s, values = np.where(below, s.conj(), s), np.where(below[:, None, None], values.conj(), values)
    most = _most_poles(len(np.unique(s)), len(s), values.shape[1:], options.order)

    rows = np.lexsort((s.real, s.imag))
    units = Units(float(np.abs(s).max()), float(np.abs(values).max()) or 1.0, rows)
    kinds: tuple[NoiseKind, ...] = (options.noise,) if options.noise else ("relative", "absolute")
    sigma = None
    if options.sigma is not None:
        if np.ndim(options.sigma) and np.size(options.sigma) != len(s):
            raise InputError(
                "length_mismatch",
                f"sigma has {count(np.size(options.sigma), 'number')} for {count(len(s), 'sample')}. "
                "Send one number, or one per sample.",
                "sigma",
            )
        kinds = kinds[:1]
        sigma = np.broadcast_to(options.sigma, len(s))[rows] / (units.value if kinds == ("absolute",) else 1)

    # A delay in an impedance or an admittance could never be passive, and nor could a rising S.
    delay = 0.0 if options.delay is None and options.quantity in ("Z", "Y") else options.delay
    task = Task(
        s=s[rows] / units.s,
        values=np.ascontiguousarray(values[rows].reshape(len(s), entries).T) / units.value,
        sigma=sigma,
        kinds=kinds,
        order=options.order,
        most=most,
        delay=None if delay is None else delay * units.s,
        stable=options.stable,
        may_rise=options.quantity != "S" and len(np.unique(s)) > most + 1,
    )
    return task, units


def _most_poles(distinct: int, samples: int, shape: tuple[int, ...], order: int | None) -> int:
    entries = shape[0] * shape[1]
    possible = max(0, (2 * distinct * entries - entries - 1) // (entries + 1))
    if distinct < 2:
        raise InputError(
            "too_few_samples",
            f"With {count(distinct, 'distinct point')} the largest order possible is 0, and there is nothing "
            "to fit. Send at least 2 frequencies, and several times the order for error bars.",
            "points",
        )
    if order is not None and order > possible:
        raise InputError(
            "order_too_high",
            f"With {count(distinct, 'distinct point')} the largest order possible is {possible}, not {order}. "
            "Lower order, leave it out, or measure more frequencies.",
            "order",
        )
    affordable = min(
        MAX_FIT_ORDER, int(np.sqrt(MAX_FIT_COST / (samples * entries))), MAX_MODEL_STATES // min(shape) - 2
    )
    if order is not None and order > affordable:
        raise LimitError(
            f"A sweep of this size can be fitted up to order {affordable}, not {order}. Lower order, or send "
            "fewer samples or entries.",
            "order",
        )
    # The search leaves some of the data over, to judge the fit by.
    searched = min(affordable, max(min(possible, 1), int(0.8 * possible)))
    return searched if order is None else min(max(searched, order), order + 4)
