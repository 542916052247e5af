"""How far an interpolant is from the samples that it left out. Neither bound covers this."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import rms
from loewner.core.grid import spread
from loewner.core.interpolation.bounds.assess import assess
from loewner.core.interpolation.choosing.selection import Settings
from loewner.core.interpolation.samples import Samples, Split
from loewner.core.noise.kinds import noise_scale


@dataclass(frozen=True)
class Misfit:
    samples: int
    rms: float
    largest: float
    relative: float  # the rms over that of those samples
    worst_point: complex
    over_noise: float  # the rms of misfit / what noise explains; NaN where no point is admissible


def misfit_at_others(samples: Samples, split: Split, settings: Settings) -> Misfit | None:
    others = np.setdiff1d(np.arange(len(samples.s)), split.used)
    if not len(others):
        return None
    pencil, s, values = samples.pencil(split), samples.s[others], samples.values[others]
    error = np.abs(pencil.response(s) - values)
    if not np.isfinite(error).all():
        error = np.where(np.isfinite(error), error, np.abs(values))  # on a pole, the model explains nothing

    some = spread(len(others), 400 if pencil.n < 64 else 50)
    # Near its threshold the bound is far over the noise's real effect, and would hide a misfit.
    bound = 3 * assess(pencil, s[some], settings.sigma, settings.noise).rms_error
    ratios = error[some] / (bound + 3 * settings.sigma * noise_scale(values[some], settings.noise))
    ratios = ratios[np.isfinite(ratios)]
    return Misfit(
        samples=len(others),
        rms=rms(error),
        largest=float(error.max()),
        relative=rms(error) / rms(values) if values.any() else np.nan,
        worst_point=complex(s[np.argmax(error)]),
        over_noise=rms(ratios) if len(ratios) else np.nan,
    )
