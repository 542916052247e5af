"""Telling noise, which is new at each sample, from errors that neighbouring samples share."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import chdtri

from loewner.core.arrays import Complex, Real

_LAGS = (1, 2, 3)
_FALSE_ALARM = 1e-4
_NEGLIGIBLE = 0.03  # a correlation that a long sweep can prove, but that changes no error bar
_MEMORY = 4  # earlier samples that predict the next: enough for a drift and two echoes


def correlations(z: Complex, spent: float) -> Real:
    """Of the rows' neighbours, beyond what fitting causes. `spent` is the parameters over the degrees of freedom."""
    power = np.vdot(z, z).real or 1.0
    products = np.array([np.vecdot(z[:, :-lag], z[:, lag:]).sum() for lag in _LAGS]) / power
    # Fitting can only push the correlation negative, and leaves the delayed half of it turned by any angle.
    allowance = min(1.0, spent) * np.where(products.real > 0, 0.4, 1.0)
    return np.asarray(np.maximum(np.abs(products) - allowance * (np.abs(products) < 0.7), 0))


def is_white(z: Complex, spent: float) -> bool:
    chance = chdtri(2 * len(_LAGS), _FALSE_ALARM) / (2 * z.size)
    return bool(np.sum(correlations(z, spent) ** 2) < max(chance, _NEGLIGIBLE**2))


def unpredictable(z: Complex) -> Complex:
    """The part of each sample that its neighbours do not predict, row by row."""
    memory = min(_MEMORY, z.shape[1] // 8)
    if not memory:
        return z
    windows = sliding_window_view(z, memory + 1, axis=1)
    # Each window counts alike, so that a few loud ones do not set the filter for all.
    even = windows / (np.linalg.norm(windows, axis=-1, keepdims=True) + 1e-150)
    gram = even.conj().mT @ even
    gram += gram[:, ::-1, ::-1].conj() + 1e-9 * np.eye(memory + 1)
    taps = np.linalg.inv(gram)[..., -1:]
    taps /= taps[:, -1:]
    return np.concatenate([(windows[:, :memory] @ taps[:, ::-1].conj())[..., 0], (windows @ taps)[..., 0]], axis=1)
