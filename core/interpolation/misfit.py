"""How far a model is from the samples. Neither bound covers this."""

from dataclasses import dataclass

import numpy as np

from loewner.core.arrays import Complex, Real, rms
from loewner.core.grid import spread
from loewner.core.interpolation.bounds.assess import assess
from loewner.core.interpolation.choosing.selection import Settings
from loewner.core.interpolation.samples import Samples, Split
from loewner.core.noise.kinds import noise_scale

_PLAUSIBLE = 3.0  # standard deviations: about the most that noise does
_JUDGED = 400  # samples at which the noise's effect is worked out; an eighth of that from the order below
_COSTLY_ORDER = 64


@dataclass(frozen=True)
class Misfit:
    samples: int
    rms: float
    largest: float
    relative: float  # the rms over that of those samples
    worst_point: complex
    over_sigma: float  # the rms over what the noise alone would leave
    over_noise: float  # the rms, sample by sample, of the misfit over what noise explains; NaN if that is not known
    scatter: float = 0.0  # the same, for just the part that changes from one sample to the next


def _misfit(s: Complex, values: Complex, error: Real, level: Real, over_noise: float, scatter: float = 0.0) -> Misfit:
    error = np.where(np.isfinite(error), error, np.abs(values))  # on a pole, the model explains nothing
    relative = rms(error) / rms(values) if values.any() else np.nan
    over_sigma = float(np.divide(rms(error), np.sqrt(2) * rms(level)))
    worst = complex(s[np.argmax(error)])
    return Misfit(len(s), rms(error), float(error.max()), relative, worst, over_sigma, over_noise, scatter)


def misfit_at_all(s: Complex, values: Complex, response: Complex, level: Real) -> Misfit:
    """Of a model of the whole sweep. `level` is infinite at outliers, which count in the plain figures alone."""
    kept = np.flatnonzero(np.isfinite(level))
    z = ((values - response) / level)[kept[np.argsort(s[kept].imag)]]
    return _misfit(s, values, np.abs(values - response), level[kept], rms(z) / np.sqrt(2), rms(np.diff(z)) / 2)


def misfit_at_others(samples: Samples, split: Split, settings: Settings) -> Misfit | None:
    """Of an interpolant of raw samples, which passes their noise on to the rest."""
    others = np.setdiff1d(np.arange(len(samples.s)), split.used)
    if not len(others):
        return None
    pencil, s, values = samples.pencil(split), samples.s[others], samples.values[others]
    error, level = np.abs(pencil.response(s) - values), settings.sigma * noise_scale(values, settings.noise)
    some = spread(len(others), _JUDGED if pencil.n < _COSTLY_ORDER else _JUDGED // 8)
    # Near its threshold the bound is far over the noise's real effect, and would hide a misfit.
    passed_on = assess(pencil, s[some], settings.sigma, settings.noise).rms_error
    ratios = error[some] / (_PLAUSIBLE * (passed_on + level[some]))
    ratios = ratios[np.isfinite(ratios)]
    return _misfit(s, values, error, level, rms(ratios) if len(ratios) else np.nan)
