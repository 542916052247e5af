"""An estimate from each kind of model."""

from dataclasses import replace

import numpy as np

from loewner.core.arrays import Complex, Real
from loewner.core.decisions.estimate import Estimate
from loewner.core.fitting.fit import Fit
from loewner.core.interpolation.bounds.assess import assess
from loewner.core.interpolation.bounds.dense import Dense
from loewner.core.interpolation.bounds.gaussian import radius, spread_of
from loewner.core.interpolation.misfit import Misfit
from loewner.core.interpolation.result import Interpolation
from loewner.core.noise.kinds import noise_scale
from loewner.core.systems.rational import Rational

_CHANCE = 3.0  # over √samples: about the most that the residuals of plain noise are correlated
_MOST_CORRELATION = 0.98  # so that a wholly smooth misfit counts as one sample in a hundred


def of_fit(fit: Fit, s: Complex, values: Complex, entry: tuple[int, int]) -> Estimate:
    """`values` is shaped (samples, outputs, inputs)."""
    row, column = entry
    rational, level = fit.rational, fit.noise_level[:, row, column]
    one = np.s_[..., row : row + 1, column : column + 1]
    own = Rational(rational.poles, rational.residues[one], rational.constant[one], rational.slope[one], rational.delay)
    return Estimate(
        response=lambda x: own(x)[:, 0, 0],
        poles=rational.poles,
        delay=rational.delay,
        deviations=lambda x: fit.deviations(x, entry),
        bias=lambda x: fit.bias(x, entry),
        s=s,
        values=values[:, row, column],
        level=level,
        freedom=max(1.0, 2 * np.isfinite(level).sum() - 2 * len(rational.poles) - 1),
        trusted=fit.usable,
    )


def of_interpolation(result: Interpolation) -> Estimate:
    guarantee, noise, samples = result.guarantee, result.noise, result.samples
    widening = _widening(result.misfit) if guarantee else 1.0
    estimate = Estimate(
        response=guarantee.condensed if guarantee else result.pencil.response,
        poles=np.zeros(0, complex) if result.poles is None else result.poles,
        delay=result.model.delay,
        deviations=lambda s: widening * guarantee.deviations(s) if guarantee else _raw_deviations(result, s),
        bias=lambda s: guarantee.remainder(s)[1] if guarantee else _raw_remainder(result, s),
        s=samples.s,
        values=samples.values,
        level=noise.level,
        freedom=noise.freedom,
        trusted=result.passed,
    )
    if (fit := result.pilot_fit) is None or len(fit.poles) <= len(estimate.poles):
        return estimate
    rival = replace(estimate.alone(), response=lambda s: fit(s)[:, 0, 0], poles=fit.poles, delay=fit.delay)
    return replace(estimate, rival=rival)


def _widening(misfit: Misfit | None) -> float:
    """A misfit that is not noise moves the model as larger noise in fewer samples would."""
    if misfit is None or not misfit.over_noise > 0:
        return 1.0
    correlation = min(1 - (misfit.scatter / misfit.over_noise) ** 2, _MOST_CORRELATION)
    if correlation < _CHANCE / np.sqrt(misfit.samples):
        return 1.0
    return max(1.0, misfit.over_noise * float(np.sqrt((1 + correlation) / (1 - correlation))))


def _raw_deviations(result: Interpolation, s: Complex) -> Complex:
    pencil, noise = result.pencil, result.noise
    dense = Dense(pencil, s)
    moved = dense.a() * dense.b() * noise.sigma * noise_scale(pencil.z, noise.kind)
    # A mirror image has the conjugate of its sample's noise, and a real point no imaginary part.
    turn = np.sign(np.concatenate([pencil.mu, pencil.gamma]).imag) if pencil.mirrored else 1
    return np.hstack([np.add.reduceat(part, pencil.sources, axis=1) for part in (moved, 1j * turn * moved)])


def _raw_remainder(result: Interpolation, s: Complex) -> Real:
    noise, confidence = result.noise, result.assessment.componentwise.probability
    bound = assess(result.pencil, s, noise.sigma, noise.kind, confidence, freedom=noise.freedom).componentwise.bound
    first_order = radius(2, (1 - confidence) / 2, noise.freedom) * spread_of(_raw_deviations(result, s))
    return np.asarray(np.maximum(bound - first_order, 0))
