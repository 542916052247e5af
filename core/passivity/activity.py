"""Is the measured device itself active, beyond what noise or calibration explains?"""

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.errors import Notice
from loewner.core.passivity.gauge import between_ports, hermitian, port_sizes
from loewner.core.systems.quantity import Quantity
from loewner.core.wording import count, place

# Shares of the response. With poor calibration, a passive filter can measure 15% over in part of its band.
_CLEAR_ANYWHERE = 0.25
_CLEAR_THROUGHOUT = 0.05  # at a third of the samples
_NOISE_MULTIPLE = 4  # standard deviations, which noise alone passes at one sample in 30,000


def active_data(s: Complex, values: Complex, response: Complex, weights: Real, quantity: Quantity) -> Notice | None:
    """A notice where the data and its fit are both clearly active, so that a lone spike does not count."""
    values = np.where(weights > 0, values, response)
    noise = np.divide(1, weights, out=np.zeros(weights.shape), where=weights > 0)
    gains = np.minimum(_gain(values, noise, quantity), _gain(response, noise, quantity))
    gains[(s.real != 0) | ~weights.any(axis=(1, 2))] = 0
    active = gains > _CLEAR_THROUGHOUT
    if np.count_nonzero(gains > _CLEAR_ANYWHERE) < 2 and np.count_nonzero(active) < max(2, len(s) / 3):
        return None
    worst = gains.argmax()
    what = f"a gain of {np.linalg.norm(values[worst], 2):.3g}" if quantity.is_scattering else "a negative real part"
    return Notice(
        "data_active",
        f"The data is active at {count(int(active.sum()), 'sample')}, with {what} at {place(s[worst])}, so the fit "
        f"was not made passive. If the device is passive, check the calibration and that the data is {quantity}.",
    )


def _gain(H: Complex, noise: Real, quantity: Quantity) -> Real:
    """The relative excess at each sample, less what the noise could add in that direction."""
    if quantity.is_scattering:
        U, gains, Vh = np.linalg.svd(H)
        excess, u, v = gains[:, 0] - 1, U[:, :, 0], Vh[:, 0]
    else:
        sizes = between_ports(port_sizes(np.abs(H)))
        levels, V = np.linalg.eigh(hermitian(H / sizes))
        excess, u, v, noise = -levels[:, 0], V[:, :, 0], V[:, :, 0], noise / sizes
    spread = np.linalg.norm(np.abs(u[:, :, None] * v[:, None]) * noise, axis=(1, 2))
    return np.asarray(excess - _NOISE_MULTIPLE * spread)
