"""Residue matrices of the lowest rank that the noise allows, so that a model has no needless states."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular
from scipy.linalg.lapack import dpotrf
from scipy.special import chdtri

from loewner.core.arrays import Complex, Index, Real
from loewner.core.fitting.projection import Solution, project, triangular_factor
from loewner.core.fitting.refine import moved
from loewner.core.fitting.uncertainty import Uncertainty

MOST_PARAMETERS = 3_500
_MOST_WITH_MISFIT = 500  # where the residuals are not noise, a large fit seldom passes, and each try takes seconds


@dataclass(frozen=True)
class _Mode:
    rank: int
    scale: Real  # evens out the entries' standard errors, as far as row and column factors can
    real: bool

    def svd(self, residue: Complex) -> tuple[Complex, Real, Complex]:
        matrix = residue.reshape(self.scale.shape) / self.scale
        return np.linalg.svd(matrix.real if self.real else matrix)

    def truncated(self, residue: Complex) -> Complex:
        U, sizes, Vh = self.svd(residue)
        return np.ravel((U[:, : self.rank] * sizes[: self.rank]) @ Vh[: self.rank] * self.scale)

    def directions(self, residue: Complex) -> tuple[Complex, Complex]:
        """Orthonormal bases, in scaled entries, along and across the matrices of this rank."""
        U, _, Vh = self.svd(residue)
        along = np.logical_or.outer(np.arange(len(U)) < self.rank, np.arange(len(Vh)) < self.rank).ravel()
        basis = np.kron(U, Vh.T)
        return basis[:, along], basis[:, ~along]


@dataclass(frozen=True)
class _Tangent:
    """Parameter q moves entry k's unknowns number `first[q]` and `second[q]` by T[k, q].real and .imag."""

    T: Complex
    first: Index
    second: Index

    def applied(self, k: int, x: Real, rows: int) -> Real:
        result = np.zeros((rows, x.shape[1]))
        for row in range(rows):
            a, b = self.first == row, self.second == row
            result[row] = self.T[k, a].real @ x[a] + self.T[k, b].imag @ x[b]
        return result


def lower_ranks(
    solution: Solution, shape: tuple[int, int], variance: float, is_noise: bool
) -> tuple[Solution, Uncertainty]:
    """Refit with each residue held to its lowest plausible rank, if the data bears that out."""
    full = Uncertainty.of(solution)
    if min(shape) == 1:
        return solution, full
    terms = solution.terms
    residues = terms.residues(solution.coefficients).T
    errors = [
        np.sqrt(variance * np.mean(np.sum(full.entries[:, terms.columns(k)] ** 2, -1), -1))
        for k in range(len(residues))
    ]
    units = solution.problem.scale.reshape(shape)
    modes = [
        _plausible(r, e.reshape(shape), units, not p.imag)
        for r, e, p in zip(residues, errors, terms.poles, strict=True)
    ]
    # Poles that overlap can pass one by one and fail together. Then only the clear cases are kept.
    clear = [np.linalg.norm(r / e) > 30 * np.sqrt(len(r)) for r, e in zip(residues, errors, strict=True)]
    cautious = [m if ok else _Mode(min(shape), m.scale, m.real) for m, ok in zip(modes, clear, strict=True)]
    for choice in [modes, cautious] if is_noise and not all(clear) else [cautious]:
        saved = sum((shape[0] - m.rank) * (shape[1] - m.rank) * (2 - m.real) for m in choice)
        if saved and solution.coefficients.size - saved <= (MOST_PARAMETERS if is_noise else _MOST_WITH_MISFIT):
            allowed = solution.misfit + variance * max(float(chdtri(saved, 1e-4)), 1.5 * saved)
            if result := _refit(solution, choice, allowed, variance):
                return result
    return solution, full


def _plausible(residue: Complex, errors: Real, units: Real, real: bool) -> _Mode:
    """The rank is that of the residue times `units`, which are the entries' scales."""
    logs = np.log(errors * units)
    scale = np.exp(logs.mean(axis=0) + logs.mean(axis=1, keepdims=True) - logs.mean()) / units
    for rank in range(1, min(errors.shape)):
        mode = _Mode(rank, scale, real)
        across = mode.directions(residue)[1].conj().T
        excess = across @ (residue / scale.ravel())
        covariance = (across * (errors / scale).ravel() ** 2) @ across.conj().T
        statistic = np.vdot(excess, np.linalg.lstsq(covariance, excess)[0]).real
        if statistic < 1.3 * chdtri(len(excess) * (2 - real), 1e-3):
            return mode
    return _Mode(min(errors.shape), scale, real)


def _refit(
    solution: Solution, modes: list[_Mode], allowed: float, variance: float
) -> tuple[Solution, Uncertainty] | None:
    """Gauss–Newton along the low-rank matrices, with the poles free too."""
    problem, size = solution.problem, solution.terms.size
    solution, damping = _constrained(solution, solution.coefficients, modes, solution.terms.delay), 1e-13
    for attempt in range(8):
        A, residual = _linearised(solution)
        tangent = _tangent(solution, modes)
        normal, gradient = _normal_equations(A, residual, tangent)
        if not np.isfinite(normal).all() or (np.diag(normal) < 0).any():
            return None
        scale = np.sqrt(np.diag(normal)) + (np.diag(normal) == 0)
        normal /= scale * scale[:, None]
        for _ in range(5):
            try:
                factor = cho_factor(normal + damping * np.eye(len(normal)))
            except np.linalg.LinAlgError:
                damping *= 300
                continue
            step = cho_solve(factor, gradient / scale) / scale
            if damping < 1e-10 and solution.misfit - gradient @ step > allowed + 0.02 * (solution.misfit - allowed):
                return None
            change = np.zeros((problem.entries, A.shape[-1]))
            np.add.at(change.T, tangent.first, (tangent.T.real * step).T)
            np.add.at(change.T, tangent.second, (tangent.T.imag * step).T)
            count = solution.terms.order + solution.terms.delay_is_free
            free = project(problem, moved(solution, step[-count:]), variance)
            trial = _constrained(free, solution.coefficients + change[:, :size], modes, solution.terms.delay)
            if trial.misfit < solution.misfit + 0.1 * variance:
                break
            damping *= 300
        else:
            break
        gain, solution, damping = solution.misfit - trial.misfit, trial, max(damping / 300, 1e-13)
        if gain < max(variance, (solution.misfit - allowed) / (8 - attempt) / 4):
            break
    if not solution.misfit <= allowed:
        return None
    root, failed = dpotrf(normal + 1e-11 * np.eye(len(normal)))
    if failed:
        return None
    root = solve_triangular(root, np.eye(len(root))) / scale[:, None]
    entries = [triangular_factor(tangent.applied(k, root, A.shape[-1])).T for k in range(problem.entries)]
    poles = root[-(solution.terms.order + solution.terms.delay_is_free) :]
    return solution, Uncertainty(solution.terms, np.array(entries), poles, problem.scale)


def _constrained(free: Solution, coefficients: Real, modes: list[_Mode], delay: float) -> Solution:
    """With these coefficients, which were for `delay`, cut to the modes' ranks."""
    terms, coefficients = free.terms, coefficients.copy()
    for k, (mode, residue) in enumerate(zip(modes, terms.residues(coefficients).T, strict=True)):
        residue = mode.truncated(residue) * (1 + terms.poles[k] * (terms.delay - delay))
        coefficients[:, terms.columns(k)] = np.column_stack([residue.real, residue.imag])[:, : 2 - mode.real]
    change = (coefficients - free.coefficients).reshape(len(free.R), -1, terms.size)
    excess = float(np.sum((change @ free.R[:, : terms.size, : terms.size].mT) ** 2))
    return Solution(free.problem, terms, coefficients, free.R, free.misfit + excess, free.penalty)


def _linearised(solution: Solution) -> tuple[Real, Real]:
    """Per entry, a square matrix over the basis with its derivatives, and the residual."""
    terms, known, R = solution.terms, solution.terms.known, solution.R
    squares = np.repeat(R[:, :known, :known], solution.problem.weighted.shape[1], axis=0)
    values = R[:, :known, known:].mT.reshape(-1, known)
    return squares, values - np.matvec(squares[..., : terms.size], solution.coefficients)


def _tangent(solution: Solution, modes: list[_Mode]) -> _Tangent:
    terms, entries = solution.terms, solution.problem.entries
    residues, m = terms.residues(solution.coefficients), len(terms.pairs)
    parts = []
    for k, mode in enumerate(modes):
        along = mode.scale.reshape(-1, 1) * mode.directions(residues[:, k])[0]
        parts.append((along if mode.real else np.hstack([along, 1j * along]), terms.columns(k)))
    parts += [(np.eye(entries), [column]) for column in range(terms.order, terms.size)]
    for k, turn in [(k, t) for t in (1, 1j) for k in range(m)] + [(k, 1) for k in range(m, len(modes))]:
        free = terms.poles[k] != 0
        parts.append((free * turn * residues[:, k, None], [terms.size + c for c in terms.columns(k)]))
    if terms.delay_is_free:
        parts.append((terms.delay_terms(solution.coefficients) @ [[1], [1j]], [terms.known - 2, terms.known - 1]))
    widths = [T.shape[1] for T, _ in parts]
    first, second = (np.repeat([columns[end] for _, columns in parts], widths) for end in (0, -1))
    return _Tangent(np.hstack([T for T, _ in parts]) + 0j, first, second)


def _normal_equations(A: Real, residual: Real, tangent: _Tangent) -> tuple[Real, Real]:
    information, pull = A.mT @ A, np.matvec(A.mT, residual)
    re, im, first, second = tangent.T.real, tangent.T.imag, tangent.first, tangent.second
    normal = np.zeros((len(first), len(first)))
    for row in range(A.shape[-1]):
        image = information[:, row, first] * re + information[:, row, second] * im
        normal[first == row] += re[:, first == row].T @ image
        normal[second == row] += im[:, second == row].T @ image
    return normal, np.sum(pull[:, first] * re + pull[:, second] * im, axis=0)
