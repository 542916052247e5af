"""The nearest passive model, by cutting planes.

With the poles fixed, the passive models form a convex set. Each violation gives a half-space that holds the
set and not the present model. The nearest point in all the half-spaces so far is the next model.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls

from loewner.core.arrays import Real
from loewner.core.passivity.check import check_passivity, frequencies
from loewner.core.passivity.distance import Distance, Whitening
from loewner.core.passivity.gauge import Gauge, between_ports, gauge_of, grid, hermitian, summits
from loewner.core.passivity.unknowns import Unknowns
from loewner.core.systems.rational import Rational

_MOST_ROUNDS = 150  # then `_forced` ends the search
_MOST_WORK = 1e11  # the sum over the rounds of unknowns × cuts²
_SLACK = 0.01  # the share of the cost that the margins may add, and the pull too
_WIDEST_MARGIN = 0.02  # of the response
_PATIENCE = 3  # rounds for which an idle cut is kept
_LEAST_PULL = 1e-14  # of the whole response's cost: a weaker pull would be lost in rounding
_PULL_STEP = 4  # the pull is raised only by this factor or more, since each change costs a factorization
_REACH = 8  # decades past the poles that the quick look covers; the exact test sees the rest
_THRIFTY_ROUNDS, _BUDGET_GROWTH = 30, 1.1  # after these, the margins' budget grows each round, so that the search ends
_CUT_FROM = 0.5  # tolerances: under the check's own 1, so that the result passes it with room
_FLANK_POINTS = 40  # cuts per round beside the summits: more would slow each projection
_LEAST_SIZE = 100  # tolerances, so that a cut where Z or Y vanishes still has a margin
_FREE_CLIP = 1e-6  # of the distance: clipping a smaller negative part costs nothing
_SLIVER = 1e-7  # a share well over the check's tolerance, and far under any noise
_HEADROOM, _NNLS_STEPS = 30, 30  # keeps the scaled solution short, and so accurate; steps per cut, ten times SciPy's
_INFEASIBLE = 1e-7  # a residual under this means that the cuts contradict each other


@dataclass(frozen=True)
class Cuts:
    """rows · coefficients ≤ bounds − margin, with a margin of at most `widest`."""

    rows: Real
    bounds: Real
    widest: Real
    idle: Real

    def joined(self, other: "Cuts") -> "Cuts":
        kept = self.idle <= _PATIENCE
        return Cuts(**{name: np.concatenate([own[kept], getattr(other, name)]) for name, own in vars(self).items()})


def nearest_passive(unknowns: Unknowns, distance: Distance, ceiling: float) -> Rational | None:
    """None once the cost passes `ceiling`. The result is not certified: the caller checks it."""
    ties = unknowns.ties()
    strength = max(_SLACK, _LEAST_PULL * distance.cost(np.zeros(unknowns.shape)))
    whitening = distance.whitening(strength, ties)
    coefficients, omega = whitening.centre, grid(unknowns.start, reach=_REACH)
    cuts = Cuts(np.zeros((0, *unknowns.shape)), np.zeros(0), np.zeros(0), np.zeros(0))
    margin, work = 0.0, 0.0
    for turn in range(_MOST_ROUNDS):
        model, cost = unknowns.rational(coefficients), distance.cost(coefficients)
        gauge = gauge_of(model, unknowns.scattering)
        if cost > ceiling:
            return None
        if work > _MOST_WORK:
            break
        at = _violating(gauge, omega)
        signs = _sign_cuts(unknowns, coefficients, whitening, cost)
        if not len(at) and not len(signs.rows):
            # Only now is the exact test worth its price.
            if not len(at := _violating(gauge, frequencies(gauge))):
                return model
            omega = np.union1d(omega, at)
        cuts = cuts.joined(signs).joined(_frequency_cuts(unknowns, gauge, at))
        if _SLACK * cost > _PULL_STEP * strength:
            strength = _SLACK * cost
            whitening = distance.whitening(strength, ties)
        if (step := _project(cuts, whitening, margin)) is None:
            break
        y, multipliers = step
        coefficients = whitening.coefficients(y)
        cuts = replace(cuts, idle=np.where(multipliers > 0, 0, cuts.idle + 1))
        # Cuts only ever approach the set from outside, so each aims a little inside it. The multipliers
        # give the price of that, and a search that drags on may pay more.
        budget = _SLACK * max(distance.cost(coefficients), _SLACK) * _BUDGET_GROWTH ** max(0, turn - _THRIFTY_ROUNDS)
        margin = min(budget / (2 * multipliers.sum() or 1.0), np.sqrt(budget))
        work += y.size * len(multipliers) ** 2
    return _forced(unknowns.rational(coefficients), unknowns.scattering)


def _violating(gauge: Gauge, omega: Real) -> Real:
    """The summits that violate, and some points on their flanks."""
    excess = gauge.excess(omega)
    at, heights = summits(gauge.excess, omega, excess)
    flanks = omega[excess > _CUT_FROM]
    return np.union1d(at[heights > _CUT_FROM], flanks[:: 1 + len(flanks) // _FLANK_POINTS])


def _frequency_cuts(unknowns: Unknowns, gauge: Gauge, omega: Real) -> Cuts:
    """Re(uᴴ S v) ≤ 1, or −Re(vᴴ Z v) ≤ 0, for each direction that violates."""
    H = gauge.rational(1j * omega)
    F = unknowns.functions(1j * omega)
    if unknowns.scattering:
        U, gains, Vh = np.linalg.svd(H, full_matrices=False)
        k, j = np.nonzero(gains > 1)
        directions = (U[k, :, j][:, :, None] * Vh[k, j][:, None]).conj()
        sizes = np.ones(len(k))
    else:
        tolerance = gauge.tolerance(omega, H)
        levels, V = np.linalg.eigh(hermitian(H / between_ports(tolerance)))
        k, j = np.nonzero(levels < -_CUT_FROM / 2)
        v = V[k, :, j] / np.sqrt(tolerance[k])
        directions = -v.conj()[:, :, None] * v[:, None]
        sizes = np.abs(directions * H[k]).sum(axis=(1, 2)) + _LEAST_SIZE
        for term in unknowns.terms:
            F[:, term.rows] *= not term.lossless
    rows = (F[k, :, None, None] * directions[:, None]).real
    rows = (rows + rows.mT) / 2 if unknowns.reciprocal else rows
    return Cuts(rows, np.full(len(k), float(unknowns.scattering)), _WIDEST_MARGIN * sizes, np.zeros(len(k)))


def _sign_cuts(unknowns: Unknowns, coefficients: Real, whitening: Whitening, cost: float) -> Cuts:
    """−vᴴ K v ≤ 0 for a lossless term K, unless its negative part is so small that clipping it is free."""
    found = [np.zeros((0, *unknowns.shape))]
    for term in unknowns.terms:
        if term.lossless:
            for v in np.linalg.eigh(hermitian(term.matrix(coefficients))).eigenvectors.T:
                found.append(np.zeros((1, *unknowns.shape)))
                found[-1][0, term.rows] = -term.parts(np.outer(v, v.conj()))
    rows = np.concatenate(found)
    reach = np.linalg.norm(whitening.rows(rows), axis=1)
    rows = rows[np.tensordot(rows, coefficients, 3) > _FREE_CLIP * np.sqrt(max(cost, 1)) * reach]
    return Cuts(rows, *np.zeros((3, len(rows))))


def _project(cuts: Cuts, whitening: Whitening, margin: float) -> tuple[Real, Real] | None:
    """The shortest y that meets the cuts, and their multipliers: Lawson and Hanson's least distance."""
    G = whitening.rows(cuts.rows)
    norms = np.linalg.norm(G, axis=1)
    norms[norms == 0] = 1
    margins = np.clip(margin * norms, _SLIVER * cuts.widest, cuts.widest)
    h = (np.tensordot(cuts.rows, whitening.centre, 3) - cuts.bounds + margins) / norms
    G /= norms[:, None]
    scale = _HEADROOM * np.abs(h.max()) or 1.0
    system = np.zeros((G.shape[1] + 1, len(G) + 1))
    system[:-1, :-1], system[-1] = G.T, np.append(h / scale, 1)
    R = np.asarray(np.linalg.qr(system, mode="r")) if len(G) < G.shape[1] else system
    try:
        u, misfit = nnls(R[:, :-1], R[:, -1], maxiter=_NNLS_STEPS * len(G))
    except RuntimeError:
        return None
    if misfit < _INFEASIBLE:
        return None
    multipliers = u * scale / misfit**2
    return -G.T @ multipliers, multipliers


def _forced(model: Rational, scattering: bool) -> Rational:
    """The last resort: scale S down, or add loss to Z or Y, by the violation that is left."""
    peaks = [abs(v.peak) for v in check_passivity(model, "S" if scattering else "Z").violations]
    if not peaks or not np.isfinite(peak := max(peaks) * (1 + _SLIVER)):
        return model
    if scattering:
        return replace(model, residues=model.residues / peak, constant=model.constant / peak)
    return replace(model, constant=model.constant + peak * np.eye(len(model.constant)))
