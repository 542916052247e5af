"""A descriptor model without its E: the form that simulators and control libraries take."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag, matrix_balance, ordqz, qz, solve_triangular

from loewner.core.arrays import EPS, TWO_PI, Complex, Real, power_of_two
from loewner.core.errors import InputError
from loewner.core.systems.model import Model, equilibrate

ACCURACY = 1e-7  # of the response, beyond what rounding the model's own entries does to it
_LONGEST_CHAIN = 8  # of poles at infinity
_ZERO_POLE = 1e-14  # in the pencil's own unit: a smaller pole is rounding
_CHECK_POINTS = 10  # at the poles, and as many around them: each costs five solves
_FAR_ABOVE = np.array([1e4, 1e8])  # times the fastest pole, where a constant and a slope show
_OFF_AXIS = 0.003  # keeps a check point clear of an undamped pole
_MOST_BLUR = 1e-3  # a point that rounding moves by more of its size cannot judge a conversion
_USUAL_QUANTILE, _USUAL_ACCURACY = 0.75, 1e-11  # an entry that has rolled off is held to this much of its usual size
_BLUR_MARGIN = 300  # two random roundings understate the worst that a conversion's many steps do
_PRODUCT_ROUNDING = 100 * EPS  # of C times B
_RANK_ROUNDING, _COARSE_RANK = 8 * EPS, 1e-11  # of E: an SVD's own error per state, and that of a computed pencil
_SAFE_CONDITION = 1e3  # inverting such an E loses three digits at most
_SPEED_CLASSES = (1e2, 1e5, 1e8, 1e11)  # three decades apart, so that little spills within a class


@dataclass(frozen=True)
class StandardForm:
    """H(s) = exp(−s·delay) · (C (sI − A)⁻¹ B + D + slope·s). A real model gives float arrays."""

    A: Complex
    B: Complex
    C: Complex
    D: Complex
    slope: Complex
    delay: float = 0.0

    def strictly_proper(self) -> Model:
        """C (sI − A)⁻¹ B alone."""
        return Model(np.eye(len(self.A)), self.A, self.B, self.C, np.zeros(self.D.shape))


def standard_form(model: Model) -> StandardForm:
    """The same response with E = I. States that do not act on each other stay apart.

    Poles at infinity become D and `slope`. Raises InputError for a singular pencil, for a response that
    grows faster than s, and where the result would not match the model's own response.
    """
    outputs, inputs = model.D.shape
    zero = np.zeros(model.D.shape)
    forms = [StandardForm(np.zeros((0, 0)), np.zeros((0, inputs)), np.zeros((outputs, 0)), model.D, zero)]
    for states in model.decoupled():
        block = np.ix_(states, states)
        part = Model(model.E[block], model.A[block], model.B[states], model.C[:, states], zero)
        if np.array_equal(part.E, np.eye(part.order)):
            forms.append(StandardForm(*_balanced(part.A, part.B, part.C), zero, zero))
        else:
            with np.errstate(all="ignore"):  # an attempt that overflows fails its comparison
                forms.append(_converted(replace(part, band_hz=model.band_hz)))
    return StandardForm(
        block_diag(*(form.A for form in forms)),
        np.vstack([form.B for form in forms]),
        np.hstack([form.C for form in forms]),
        np.sum([form.D for form in forms], axis=0),
        np.sum([form.slope for form in forms], axis=0),
        model.delay,
    )


def _converted(part: Model) -> StandardForm:
    """The first attempt that matches the part's own response."""
    zero = part.D
    unit = power_of_two(np.abs(part.A).max() / np.abs(part.E).max()) if part.E.any() else 1.0
    rows, columns = (2 ** np.round(np.log2(f)) for f in equilibrate(np.abs(part.A) + unit * np.abs(part.E)))
    scaled = Model(rows * part.E * columns * unit, rows * part.A * columns, rows * part.B, part.C * columns, zero)
    s, H, allowed = _reference(scaled, TWO_PI * np.array(part.band_hz or ()) / unit)
    for A, B, C, polynomial in _attempts(scaled):
        if not all(np.isfinite(matrix).all() for matrix in (unit * A, unit * B, C, polynomial)):
            continue
        form = StandardForm(*_balanced(unit * A, unit * B, C), zero, zero)
        terms = s[:, None, None] ** np.arange(len(polynomial))[:, None, None, None]
        terms = np.concatenate([[form.strictly_proper()(unit * s)], terms * polynomial[:, None]])
        # Each entry keeps the fewest powers of s that match: the higher ones are rounding errors.
        matches = (np.abs(np.cumsum(terms, axis=0) - H) <= allowed).all(axis=1)
        if not matches.any(axis=0).all():
            continue
        powers = matches.argmax(axis=0)
        if powers.max() > 2:
            message = (
                f"The model's response grows like s^{powers.max() - 1}, and a simulator takes at most a term in s. "
                "Make the model with a lower `order`, or by a fit."
            )
            raise InputError("improper_model", message, "model")
        return replace(form, D=polynomial[0] * (powers > 0), slope=polynomial[1] * (powers > 1) / unit)
    message = "The model cannot be converted without changing its response. Make it with a lower `order`, or by a fit."
    raise InputError("ill_conditioned_model", message, "model")


def _reference(part: Model, band: Real) -> tuple[Complex, Complex, Real]:
    """Points around the poles and far above them, the response there, and the error to allow."""
    marks = np.concatenate([np.abs(part.poles()), band, [1.0]])
    marks = np.unique(marks[np.isfinite(marks) & (marks > _ZERO_POLE)])
    at_poles = marks[np.linspace(0, len(marks) - 1, _CHECK_POINTS).astype(int)]
    around = np.geomspace(marks[0] / 10, marks[-1] * 10, _CHECK_POINTS)
    omega = np.unique(np.concatenate([at_poles, around, [1.0], marks[-1] * _FAR_ABOVE]))
    omega = omega if part.real else np.column_stack([omega, -omega]).ravel()
    s = _OFF_AXIS * np.abs(omega) + 1j * omega
    H = part(s)
    size, blur = np.abs(H), np.zeros(H.shape)
    rng = np.random.default_rng(0)
    # Far above the poles, A's exact zeros are what tells a slope from a fast pole, so they stay.
    for points, reach in 2 * [(np.abs(omega) < 1, np.abs(part.A).max()), (np.abs(omega) >= 1, part.A)]:
        dE, dA = 2 * EPS * rng.standard_normal((2, *part.A.shape))
        rounded = replace(part, E=part.E + dE * part.E, A=part.A + dA * reach)
        blur[points] = np.maximum(blur[points], np.abs(rounded(s[points]) - H[points]))
    clear = np.flatnonzero(blur.max(axis=(1, 2)) <= _MOST_BLUR * size.max(axis=(1, 2)) + _floor(part).max())
    if not len(clear):
        message = (
            "The model is singular at every frequency, since its order is higher than its data supports. "
            "Make it with a lower `order`, or by a fit."
        )
        raise InputError("singular_pencil", message, "model")
    # Past a pole that rounding made, the response looks steady again, but it means nothing.
    runs = np.split(clear, np.flatnonzero(np.diff(clear) > 1) + 1)
    kept = min(runs, key=lambda run: np.abs(np.log(np.abs(omega[run]))).min())
    usual = np.quantile(size[kept], _USUAL_QUANTILE, axis=0, method="lower")
    return s[kept], H[kept], ACCURACY * size[kept] + _USUAL_ACCURACY * usual + _BLUR_MARGIN * blur[kept] + _floor(part)


def _floor(part: Model) -> Real:
    """What rounding leaves in an entry that should be zero."""
    return np.asarray(_PRODUCT_ROUNDING * np.outer(np.abs(part.C).max(axis=1), np.abs(part.B).max(axis=0)))


def _attempts(part: Model) -> Iterator[tuple[Complex, Complex, Complex, Complex]]:
    """A, B, C and the polynomial part, for several readings of which poles are at infinity."""
    seen = set()
    for tolerance in (part.order * _RANK_ROUNDING, _COARSE_RANK, EPS, 0.0):
        try:
            E, A, B, C, polynomial = _deflated(part.E, part.A, part.B, part.C, tolerance)
            if len(E) in seen:
                continue
            seen.add(len(E))
            for F, G, Z in _inversions(E, A, B):
                yield _divided(F, G, C @ Z, polynomial)
        except (np.linalg.LinAlgError, ValueError):
            continue


def _deflated(
    E: Complex, A: Complex, B: Complex, C: Complex, tolerance: float
) -> tuple[Complex, Complex, Complex, Complex, Complex]:
    """Solve the equations that hold no derivative, and substitute them, until E is regular.

    B comes back as a polynomial in s, like the polynomial part: one matrix per power, on the first axis.
    """
    floor = tolerance * np.abs(E).max()
    B, polynomial = B[None], np.zeros((1, len(C), B.shape[1]))
    while len(E) and tolerance and len(B) <= _LONGEST_CHAIN:
        U, sizes, _ = np.linalg.svd(E)
        r = np.count_nonzero(sizes > floor)
        if r == len(E):
            break
        E, A, B = U.conj().T @ E, U.conj().T @ A, U.conj().T @ B
        Z = np.linalg.svd(A[r:])[2][::-1].conj().T
        E, A, C = E @ Z, A @ Z, C @ Z
        x = _padded(-np.linalg.solve(A[r:, r:], B[:, r:]))
        polynomial = _padded(polynomial) + C[:, r:] @ x
        B = _padded(B[:, :r]) + A[:r, r:] @ x - E[:r, r:] @ np.roll(x, 1, axis=0)
        E, A, C = E[:r, :r], A[:r, :r], C[:, :r]
    return E, A, B, C, _padded(polynomial)


def _padded(polynomial: Complex) -> Complex:
    return np.pad(polynomial, ((0, 1), (0, 0), (0, 0)))


def _inversions(E: Complex, A: Complex, B: Complex) -> Iterator[tuple[Complex, Complex, Complex]]:
    """E⁻¹A and E⁻¹B in the basis Z: as they stand where that is safe, then by way of triangular form."""
    diagonal = np.array_equal(E, np.diag(E.diagonal()))
    if diagonal or np.linalg.cond(E) < _SAFE_CONDITION:
        yield np.linalg.solve(E, A), np.linalg.solve(E, B), np.eye(len(E))
    if diagonal:
        return
    S, T, Q, Z = qz(A, E)
    yield solve_triangular(T, S), np.linalg.solve(T, Q.conj().T @ B), Z
    # With the fastest poles first, their large rows of T⁻¹S do not spill into the slow ones.
    for fast in _SPEED_CLASSES:
        S, T, _, _, Q2, Z2 = ordqz(S, T, sort=lambda alpha, beta, fast=fast: abs(alpha) > fast * abs(beta))
        Q, Z = Q @ Q2, Z @ Z2
    yield solve_triangular(T, S), np.linalg.solve(T, Q.conj().T @ B), Z


def _divided(A: Complex, B: Complex, C: Complex, polynomial: Complex) -> tuple[Complex, Complex, Complex, Complex]:
    """Make B constant, by (sI − A)⁻¹ s = I + (sI − A)⁻¹ A."""
    quotient = np.zeros(polynomial.shape, np.result_type(A, B, C))
    remainder = B[-1]
    for power in reversed(range(len(B) - 1)):
        quotient[power] = C @ remainder
        remainder = B[power] + A @ remainder
    return A, remainder, C, polynomial + quotient


def _balanced(A: Complex, B: Complex, C: Complex) -> tuple[Complex, Complex, Complex]:
    """Scale the states by powers of two, so that A's rows match its columns and B matches C."""
    if not len(A):
        return A, B, C
    with np.errstate(invalid="ignore"):  # SciPy casts the factors to integers, and then leaves them unused
        A, (scale, _) = matrix_balance(A, permute=False, separate=True)
    B, C = B / scale[:, None], C * scale
    share = power_of_two(np.sqrt(np.abs(B).max())) / power_of_two(np.sqrt(np.abs(C).max()))
    return A, B / share, C * share
