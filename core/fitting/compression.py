"""A dense sweep as a few samples of less noise, on which a search finds the same fit much sooner.

A block of samples over which the data and the terms are polynomials is replaced by that polynomial's values at the
block's Gauss nodes. Sums of squares over the block, and so the fit, stay the same.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.fitting.problem import Problem

_WORTHWHILE = 300  # samples; under that the arithmetic is not what takes the time
_NODES = 8
_LARGEST = 2_048  # samples in a block
_FEWEST_BLOCKS = 8
_UNEVEN = 2.0  # the ratio of levels within a block that costs about 5% in precision
_SLACK = 1.2  # on the noise's variance, which is an estimate


def compressed(problem: Problem, poles: Complex, noise: Real) -> Problem:
    """`noise` is the level of each value's noise. No block is wider than its distance from one of `poles`."""
    count = len(problem.s)
    if count < _WORTHWHILE:
        return problem
    free, rest, parts = problem.kept.copy(), 0.0, []
    length = min(_LARGEST, 2 ** int(np.log2(count / _FEWEST_BLOCKS)))
    while length > _NODES:
        at = np.arange(count // length * length).reshape(-1, length)
        at = at[free[at].all(axis=1)]
        rows, sums = _gauss_rows(length)
        s, level = problem.s[at] @ rows.T / sums, problem.level[:, at]
        distance = np.abs(s.mean(axis=1)[:, None] - poles).min(axis=1, initial=np.inf)
        fine = (np.abs(s[:, -1] - s[:, 0]) < distance) & (np.diff(s.imag, axis=1) > 0).all(axis=1)
        fine &= (level.max(axis=2) < _UNEVEN * level.min(axis=2)).all(axis=0)
        at, s, level = at[fine], s[fine], level[:, fine]

        values = problem.values[:, at]
        sizes = values @ rows.T
        left = np.abs(values - sizes @ rows) ** 2
        freedom = 2 * problem.live * (length - _NODES)
        fine = np.sum(left / noise[:, at] ** 2, axis=(0, 2)) < _SLACK * freedom + 3 * np.sqrt(2 * freedom)
        rest += float(np.sum(left[:, fine] / (level[:, fine] * problem.scale[..., None]) ** 2))
        levels = np.sqrt(level[:, fine] ** 2 @ rows.T**2) / np.abs(sums)
        parts.append(
            (
                s[fine].ravel(),
                np.tile(sums**2, fine.sum()),
                *(x.reshape(len(x), -1) for x in (sizes[:, fine] / sums, levels)),
            )
        )
        free[at[fine]] = False
        length //= 2

    if (free == problem.kept).all():
        return problem
    alone = free | ~problem.kept
    parts.append((problem.s[alone], np.ones(alone.sum()), problem.values[:, alone], problem.level[:, alone]))
    s, many, values, level = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
    kept = np.append(np.ones(len(s) - alone.sum(), bool), problem.kept[alone])
    order = np.argsort(s.imag, kind="stable")
    values, level = (np.ascontiguousarray(x[:, order]) for x in (values, level))
    return replace(problem, s=s[order], values=values, level=level, kept=kept[order], stands_for=many[order], rest=rest)


@cache
def _gauss_rows(length: int) -> tuple[Real, Real]:
    """Orthonormal rows, one per node, and their sums."""
    x = np.linspace(-1, 1, length)
    polynomials = np.linalg.qr(np.polynomial.legendre.legvander(x, _NODES - 1)).Q
    rows = (polynomials @ np.linalg.eigh(polynomials.T * x @ polynomials).eigenvectors).T
    return rows, rows.sum(axis=1)
