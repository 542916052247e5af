"""Upper bounds on the 2-norms of many matrices at once, by Lanczos iteration."""

from collections.abc import Callable, Sequence

import numpy as np

from loewner.core.arrays import EPS, Complex, Mask, Real

_MARGIN = 1e-9  # relative, on the squared norm
_MISS = 1e-6  # the chance that a random start would hide a singular value above the margin
_CHECKS = (10, 14, 19, 26, 36, 50, 70)  # steps; each check is an eigenproblem, and after the last dense is quicker


def largest_singular_values(gram: Callable[..., Complex], data: Sequence[Complex], n: int, real: bool = False) -> Real:
    """‖M_k‖ for each k, from above, or NaN where the iteration did not settle it.

    `gram(x, *data)` returns M_kᴴ M_k x_k in row k. Each array in `data` has one row per matrix, so that
    the finished ones can be dropped. If the matrices are `real`, so is x.
    """
    result = np.full(len(data[0]), np.nan)
    active = np.arange(len(result))
    draw = np.random.default_rng(0).standard_normal(2 * n)
    start = draw[:n] if real else draw.view(complex)
    # A component of the start vector has a square under this with a chance of about _MISS.
    least = (_MISS**2 if real else _MISS) / n
    q = np.tile(start / np.linalg.norm(start), (len(active), 1))
    previous = np.zeros_like(q)
    alpha, beta = np.zeros((2, _CHECKS[-1], len(active)))
    for step in range(_CHECKS[-1]):
        x = gram(q, *data)
        # Real views make the inner products and scalings half the work.
        flat, flat_q = x.view(float), q.view(float)
        flat -= beta[step - 1, :, None] * previous.view(float)
        alpha[step] = np.vecdot(flat_q, flat)
        flat -= alpha[step, :, None] * flat_q
        beta[step] = np.maximum(np.sqrt(np.vecdot(flat, flat)), EPS**2 * alpha[0])
        flat *= (1 / beta[step])[:, None]
        previous, q = q, x
        if step + 1 in _CHECKS:
            ceiling, certain = _ceiling(alpha[: step + 1], beta[: step + 1], least)
            result[active[certain]] = np.sqrt(ceiling[certain])
            go_on = ~certain & np.isfinite(ceiling)
            if not go_on.any():
                break
            active, q, previous = active[go_on], q[go_on], previous[go_on]
            alpha, beta, data = alpha[:, go_on], beta[:, go_on], [item[go_on] for item in data]
    return result


def _ceiling(alpha: Real, beta: Real, least: float) -> tuple[Real, Mask]:
    """A value just over the top Ritz value, and whether an eigenvalue beyond it can be ruled out.

    Ritz values approach from below, and can stall. But the start vector's squared component along any
    eigenvector beyond t is at most 1 / Σ p_j(t)², where p_j are the Lanczos polynomials.
    """
    steps, count = alpha.shape
    finite = np.isfinite(alpha + beta).all(axis=0)
    T = np.zeros((count, steps * steps))
    T[finite, :: steps + 1] = alpha.T[finite]
    T[finite, steps :: steps + 1] = beta[:-1].T[finite]
    t = np.where(finite, np.linalg.eigvalsh(T.reshape(count, steps, steps))[:, -1], np.nan) * (1 + _MARGIN)
    before, p, total = np.zeros(count), np.ones(count), np.ones(count)
    for j in range(steps):
        before, p = p, ((t - alpha[j]) * p - beta[j - 1] * before) / beta[j]
        total = np.fmax(total, total + p * p)
    return t, total * least > 1
