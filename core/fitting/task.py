"""A request as the search sees it: sorted, scaled, and checked against the limits."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Complex, Index, Real
from loewner.core.errors import InputError, LimitError
from loewner.core.fitting.options import FitOptions
from loewner.core.fitting.projection import Solution
from loewner.core.limits import MAX_FIT_COST, MAX_FIT_ORDER, MAX_MODEL_STATES
from loewner.core.noise.kinds import NoiseKind
from loewner.core.systems.rational import Rational, from_upper_terms
from loewner.core.wording import count, digits_for, engineering

_SEARCHED = 0.8  # of the largest order possible: the rest of the data is left to judge the fit by
_OVERSHOOT = 4  # poles beyond an order that was asked for, from which the best are kept


@dataclass(frozen=True)
class Task:
    """Samples by rising frequency, scaled to |s| ≤ 1 and |values| ≤ 1, and what the caller settled."""

    s: Complex
    values: Complex  # (entries, samples)
    sigma: Real | None
    kind: NoiseKind | None
    order: int | None
    tolerance: float | None
    most: int
    delay: float | None
    stable: bool
    may_rise: bool
    may_lead: bool  # whether a negative delay may be found; no passive network has one


@dataclass(frozen=True)
class Units:
    """How a task's numbers map back to the caller's."""

    s: float
    value: float
    shape: tuple[int, int]
    samples: Index  # the task's number for each of the caller's rows; exact copies share one
    quantity: str | None
    digits: int  # that tell the sweep's frequencies apart

    def rational(self, solution: Solution) -> Rational:
        terms, coefficients = solution.terms, solution.coefficients * solution.problem.scale * self.value
        poles, residues = terms.poles * self.s, terms.residues(coefficients).T * self.s
        return from_upper_terms(
            [(poles[k], residues[k].reshape(self.shape)) for k in np.argsort(np.abs(terms.poles))],
            coefficients[:, terms.order].reshape(self.shape) if terms.constant else np.zeros(self.shape),
            coefficients[:, -1].reshape(self.shape) / self.s if terms.slope else np.zeros(self.shape),
            terms.delay / self.s,
        )

    def per_point(self, x: Real) -> Real:
        """From (entries, points) to (points, outputs, inputs), in the values' unit."""
        return np.asarray(x.T.reshape(-1, *self.shape) * self.value)

    def name(self, entry: tuple[int, ...]) -> str:
        """Of an entry, in a message."""
        if self.shape == (1, 1):
            return "the data"
        output, source = entry[0] + 1, entry[1] + 1
        if self.quantity in ("S", "Z", "Y") and max(self.shape) < 10:
            return f"{self.quantity}{output}{source}"
        return f"entry ({output}, {source})"

    def span(self, low_hz: float, high_hz: float) -> str:
        low, high = (engineering(hz, "Hz", self.digits) for hz in (low_hz, high_hz))
        return f"at {low}" if low == high else f"from {low} to {high}"


def prepare(s: Complex, values: Complex, options: FitOptions) -> tuple[Task, Units]:
    """`values` is shaped (samples, outputs, inputs)."""
    shape = values.shape[1], values.shape[2]
    below = s.imag < 0  # a real system says the same at a point and at its mirror image
    s, values = np.where(below, s.conj(), s), np.where(below[:, None, None], values.conj(), values) + 0j
    values, distinct = values.reshape(len(s), shape[0] * shape[1]), len(np.unique(s))
    most = _most_poles(distinct, len(s), shape, options.order)
    if options.order is not None and options.tolerance is not None:
        message = "`order` and `tolerance` both set the number of poles. Give one of them."
        raise InputError("invalid_option", message, "tolerance")

    rows, samples = _without_copies(s, values)
    units = Units(
        float(np.abs(s).max()), float(np.abs(values).max()) or 1.0, shape, samples, options.quantity, digits_for(s)
    )
    kind, sigma = options.noise, None
    if options.sigma is not None:
        if np.ndim(options.sigma) and np.size(options.sigma) != len(s):
            raise InputError(
                "length_mismatch",
                f"`sigma` has {count(np.size(options.sigma), 'number')} for {count(len(s), 'sample')}. "
                "Give one number, or one per sample.",
                "sigma",
            )
        kind = kind or "relative"
        sigma = np.broadcast_to(options.sigma, len(s))[rows] / (units.value if kind == "absolute" else 1)

    # A delay in an impedance or an admittance could never be passive, and nor could a rising S.
    delay = 0.0 if options.delay is None and options.quantity in ("Z", "Y") else options.delay
    task = Task(
        s=s[rows] / units.s,
        values=np.ascontiguousarray(values[rows].T) / units.value,
        sigma=sigma,
        kind=kind,
        order=options.order,
        tolerance=options.tolerance,
        most=most,
        delay=None if delay is None else delay * units.s,
        stable=options.stable,
        may_rise=options.quantity != "S" and distinct > most + 1,
        may_lead=not options.enforce_passivity,
    )
    return task, units


def _without_copies(s: Complex, values: Complex) -> tuple[Index, Index]:
    """The rows to use, by rising frequency, and each row's place among them. A copy brings no new evidence."""
    rows = np.lexsort((s.real, s.imag))
    first = np.arange(len(s))
    if (s[rows[1:]] == s[rows[:-1]]).any():
        table = np.ascontiguousarray(np.column_stack([s, values]) + 0.0)
        _, index, inverse = np.unique(table.view(f"V{table[0].nbytes}").ravel(), return_index=True, return_inverse=True)
        first = index[inverse]
        rows = rows[first[rows] == rows]
    place = np.empty(len(s), int)
    place[rows] = np.arange(len(rows))
    return rows, place[first]


def _most_poles(distinct: int, samples: int, shape: tuple[int, ...], order: int | None) -> int:
    entries = shape[0] * shape[1]
    possible = max(0, (2 * distinct * entries - entries - 1) // (entries + 1))
    if distinct < 2:
        raise InputError(
            "too_few_samples",
            f"With {count(distinct, 'distinct point')} the largest order possible is 0, and there is nothing "
            "to fit. Measure at least 2 frequencies, and several times the order for error bars.",
            "points",
        )
    if order is not None and order > possible:
        raise InputError(
            "order_too_high",
            f"With {count(distinct, 'distinct point')} the largest order possible is {possible}, not {order}. "
            "Lower `order`, leave it out, or measure more frequencies.",
            "order",
        )
    affordable = min(
        MAX_FIT_ORDER, int(np.sqrt(MAX_FIT_COST / (samples * entries))), MAX_MODEL_STATES // min(shape) - 2
    )
    if order is not None and order > affordable:
        raise LimitError(
            f"A sweep of this size can be fitted up to order {affordable}, not {order}. Lower `order`, or fit "
            "fewer samples or entries.",
            "order",
        )
    searched = min(affordable, max(min(possible, 1), int(_SEARCHED * possible)))
    return searched if order is None else min(max(searched, order), order + _OVERSHOOT)
