"""Running means and medians along the last axis."""

import numpy as np
from scipy.ndimage import median_filter

from loewner.core.arrays import Index, Real


def local_median(x: Real, width: int) -> Real:
    count = x.shape[-1]
    half = min(width // 2, count - 1)
    padded = np.concatenate([x[..., half:0:-1], x, x[..., -2 : -half - 2 : -1]], axis=-1)
    # As one row, since SciPy's quick algorithm is for one dimension only.
    return np.asarray(median_filter(padded.ravel(), 2 * half + 1).reshape(padded.shape)[..., half : half + count])


def local_mean(x: Real, width: int) -> Real:
    """Over windows that are cut short at the ends. Summed directly, since the values may span many decades."""
    count = x.shape[-1]
    half = min(width // 2, count - 1)
    padded = np.zeros((*x.shape[:-1], count + 2 * half))
    padded[..., half : half + count] = x
    sums = np.convolve(padded.ravel(), np.ones(2 * half + 1), "same").reshape(padded.shape)
    low, high = window_ends(count, half)
    return np.asarray(sums[..., half : half + count] / (high - low))


def window_ends(count: int, half: int | Index) -> tuple[Index, Index]:
    at = np.arange(count)
    return np.maximum(at - half, 0), np.minimum(at + half + 1, count)
