"""Both bounds by a plain numpy loop over the test points, written from the formulas and nothing else.

It is the baseline for speed, and an independent oracle in the tests.
"""

import numpy as np
from numpy.linalg import norm


def plain_bounds(mu, v, gamma, w, test_points, sigma, relative=True, confidence=0.99):
    """Per point: response, condition number, then threshold and bound, normwise and componentwise."""
    n, z = len(mu), np.concatenate([v, w])
    gaps = gamma - mu[:, None]
    E, A = -(w - v[:, None]) / gaps, -(gamma * w - (mu * v)[:, None]) / gaps
    size = np.abs(z) if relative else np.ones(2 * n)
    rho, e, identity = 4 * np.sqrt(n), np.repeat([1.0, 0.0], n), np.eye(n)
    r, t = np.sqrt(2 * np.log(4 * n / (1 - confidence))), np.sqrt(2 * np.log(2 / (1 - confidence)))
    rows = []
    for s in test_points:
        G, P, Q = s * E - A, (s - mu)[:, None] / gaps, (gamma - s) / gaps
        inverse = np.linalg.inv(G)
        x = np.linalg.solve(G, v)
        sizes = np.linalg.svdvals(G)
        kappa, f = sizes[0] / sizes[-1], norm(size[:n, None] * P, 2) + norm(Q * size[n:], 2)
        zeta = rho * max(f / sizes[0], size[:n].max() / norm(v))
        threshold, bound = 1 / (kappa * zeta), np.nan
        if sigma < threshold:
            c1, c2 = 2 * norm(w) * norm(x) * kappa, rho * size[n:].max() * norm(v) / sizes[-1]
            grown = 1 + sigma * rho / (1 if relative else norm(v))
            bound = sigma * (c1 * zeta / (1 - sigma / threshold) + c2 * grown / (1 - sigma * rho * f / sizes[-1]))

        U, V = np.hstack([identity, Q]), np.vstack([P, identity])
        a, b, K = np.abs(w @ inverse @ U - (1 - e)), np.abs(e - V @ x), np.abs(V @ inverse @ U)
        sharp_threshold, sharp = 1 / (r * (relative + np.abs(np.linalg.eigvals(K * size)).max())), np.nan
        if sigma < sharp_threshold:
            sd = sigma * size / (1 - relative * sigma * r)
            a_plus = np.linalg.solve(np.eye(2 * n) - K.T * (r * sd), a)
            b_plus = np.linalg.solve(np.eye(2 * n) - K * (r * sd), b)
            sharp = t * norm(a_plus * b_plus * sd) + np.sum(a_plus * r * sd * (b_plus - b))
        rows.append((w @ x, kappa, threshold, bound, sharp_threshold, sharp))
    response, *figures = zip(*rows, strict=True)
    return np.array(response), *np.array(figures)
