"""How far a model is from passive at each frequency, and where to look for its worst ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from loewner.core.arrays import EPS, Complex, Real, blocks
from loewner.core.systems.rational import Rational, from_upper_terms

TOLERANCE = 1e-9  # of the response: a lossless model sits on the limit, give or take rounding
_SUM_ROUNDING = 32 * EPS  # of the terms' sizes, in a sum over the poles
_WIDEST_TOLERANCE = 1e-6  # on S, so that terms that cancel cannot excuse a real gain
_LARGEST = 1e150  # its square is still a double
_ON_AXIS = 4 * EPS  # of a pole's size: a smaller real part is rounding
_BALANCING_ROUNDS = 5  # each about halves the ports' imbalance, in decades
_PER_DECADE, _OUTSKIRTS = 12, np.arange(1, 8) / 4  # among the poles, then for two decades; real poles bend slowly
_OFFSETS = np.array([0, 0.4, 1, 2.5, 8, -0.4, -1, -2.5, -8])  # half-widths: a peak's top, flanks and feet
_LOSSLESS_WIDTH = 1e-6  # of its frequency, for a pole that has no width of its own
_MOST_SUMMITS, _HALVINGS = 400, 12  # two per pole of the largest fit, each placed to 1/4,000 of the grid's step


@dataclass(frozen=True)
class Gauge:
    """The test on the imaginary axis, in rad/s: ‖S‖ ≤ 1, or for Z and Y a positive Hermitian part."""

    rational: Rational
    scattering: bool

    def excess(self, omega: Real) -> Real:
        """The distance past the limit, in units of the tolerance. Above 1 is a violation."""
        return self._each(omega, self._excess)

    def worst(self, omega: Real) -> Real:
        """S's largest singular value; for Z and Y, minus the Hermitian part's smallest eigenvalue."""
        return self._each(omega, lambda _, H: self._worst(H))

    def tolerance(self, omega: Real, H: Complex) -> Real:
        """Shaped (points, ports), since Z's ports may differ in size by many decades; (points, 1) for S."""
        rounding = _SUM_ROUNDING * term_sizes(self.rational, omega)
        if self.scattering:
            return np.asarray(np.minimum(TOLERANCE + rounding.max(axis=(1, 2)), _WIDEST_TOLERANCE)[:, None])
        return port_sizes(TOLERANCE * np.abs(H) + rounding)

    def _worst(self, H: Complex) -> Real:
        if self.scattering:
            return np.asarray(np.sqrt(np.linalg.eigvalsh(H @ H.conj().mT)[:, -1]))
        return np.asarray(-np.linalg.eigvalsh(hermitian(H))[:, 0])

    def _excess(self, omega: Real, H: Complex) -> Real:
        tolerance = self.tolerance(omega, H)
        if self.scattering:
            return np.asarray((self._worst(H) - 1) / tolerance[:, 0])
        return self._worst(H / between_ports(tolerance))

    def _each(self, omega: Real, measure: Callable[[Real, Complex], Real]) -> Real:
        """Infinite on a pole."""
        result = np.full(len(omega), np.inf)
        for run in blocks(len(omega), self.rational.constant.size + len(self.rational.poles)):
            H = self.rational(1j * omega[run])
            finite = (np.abs(H) < _LARGEST).all(axis=(1, 2))
            result[run][finite] = measure(omega[run][finite], H[finite])
        return result


def gauge_of(rational: Rational, scattering: bool) -> Gauge:
    """Leave out what cannot matter on the axis: S's delay, and the lossless terms of Z and Y."""
    if scattering:
        return Gauge(replace(rational, delay=0.0), True)
    if rational.delay:
        return Gauge(rational, False)
    lossy = np.array([bool(p.real) or not is_hermitian(r) for p, r in terms(rational)], bool)
    slope = rational.slope * (not is_hermitian(rational.slope))
    return Gauge(Rational(rational.poles[lossy], rational.residues[lossy], rational.constant, slope), False)


def terms(rational: Rational) -> list[tuple[complex, Complex]]:
    return list(zip(rational.poles, rational.residues, strict=True))


def simplified(rational: Rational) -> Rational:
    """Equal poles merged, poles with no residue dropped, and poles within rounding of the axis put on it."""
    merged: dict[complex, Complex] = {}
    for pole, residue in terms(rational):
        if pole.imag >= 0:
            key = 1j * pole.imag if abs(pole.real) <= _ON_AXIS * abs(pole) else pole
            merged[key] = merged.get(key, 0) + residue
    upper = [(pole, residue) for pole, residue in merged.items() if residue.any()]
    return from_upper_terms(upper, rational.constant, rational.slope, rational.delay)


def hermitian(H: Complex) -> Complex:
    return np.asarray((H + H.conj().mT) / 2)


def is_hermitian(matrix: Complex) -> bool:
    return bool((np.abs(matrix - hermitian(matrix)) <= TOLERANCE * between_ports(port_sizes(np.abs(matrix)))).all())


def is_semidefinite(matrix: Complex) -> bool:
    scaled = matrix / between_ports(port_sizes(np.abs(matrix)))
    return is_hermitian(matrix) and bool(np.linalg.eigvalsh(hermitian(scaled))[0] >= -TOLERANCE)


def term_sizes(rational: Rational, omega: Real) -> Real:
    """What each entry would come to if none of its terms cancelled."""
    sizes = rational.pole_term_sizes(1j * omega)
    return np.asarray(sizes + np.abs(rational.constant) + np.abs(omega)[:, None, None] * np.abs(rational.slope))


def port_sizes(size: Real) -> Real:
    """One size per port, such that each entry is at most the geometric mean of its two ports' sizes."""
    size = np.maximum(size, size.mT)
    ports = np.ones(size.shape[:-1])
    for _ in range(_BALANCING_ROUNDS):
        largest = (size / between_ports(ports)).max(axis=-1)
        ports *= np.where(largest > 0, largest, 1)
    return ports


def between_ports(sizes: Real) -> Real:
    root = np.sqrt(sizes)
    return np.asarray(root[..., :, None] * root[..., None, :])


def grid(rational: Rational, reach: int) -> Real:
    """Frequencies that resolve every pole's peak, from 0 to `reach` decades past the poles."""
    poles = rational.poles[(rational.poles.imag >= 0) & (rational.poles != 0)]
    marks = np.log10(np.abs(poles)) if len(poles) else np.zeros(1)
    low, high = marks.min() - 1, marks.max() + 1
    beyond = np.concatenate([_OUTSKIRTS, np.arange(2, reach)])
    decades = np.concatenate([low - beyond, np.linspace(low, high, int(_PER_DECADE * (high - low))), high + beyond])
    widths = np.where(poles.real, np.abs(poles.real), _LOSSLESS_WIDTH * poles.imag)
    near = (poles.imag + _OFFSETS[:, None] * widths).ravel()
    return np.unique(np.concatenate([[0], 10**decades, near[near > 0]]))


def summits(
    measure: Callable[[Real], Real], omega: Real, heights: Real, halvings: int = _HALVINGS
) -> tuple[Real, Real]:
    """The local maxima among `heights`, or the highest of them, each refined between its neighbours."""
    padded = np.concatenate([[-np.inf], heights, [-np.inf]])
    top = np.flatnonzero((heights > padded[:-2]) & (heights >= padded[2:]))
    top = top[np.argsort(-heights[top], kind="stable")[:_MOST_SUMMITS]]
    left, right = omega[np.maximum(top - 1, 0)], omega[np.minimum(top + 1, len(omega) - 1)]
    at, best, each = omega[top], heights[top], np.arange(len(top))
    for _ in range(halvings):
        places = np.array([left, (left + at) / 2, at, (at + right) / 2, right])
        below, above = measure(places[1::2].ravel()).reshape(2, -1)
        step = np.array([2, 1, 3])[np.argmax([best, below, above], axis=0)]
        left, at, right = places[step - 1, each], places[step, each], places[step + 1, each]
        best = np.max([best, below, above], axis=0)
    return at, best
