"""A fit of S-parameters, by us and by scikit-rf. Each yields its model, and then that model made passive."""

import numpy as np

from loewner.core.fitting.fit import fit_sweep
from loewner.core.fitting.options import FitOptions
from loewner.core.passivity import enforce_passivity
from loewner.core.systems.rational import from_upper_terms
from tests.support import peers


def ours(s, values):
    fit = fit_sweep(s, values, FitOptions(quantity="S"))
    yield fit.rational
    yield enforce_passivity(fit.rational, "S", s, values, fit.noise_level).rational


def theirs(s, values):
    fit, shape = peers.auto_fit(s, values), values.shape[1:]

    def model():
        upper = list(zip(fit.poles, fit.residues.T.reshape(-1, *shape), strict=True))
        constant, slope = (np.array(c).reshape(shape) for c in (fit.constant_coeff, fit.proportional_coeff))
        return from_upper_terms(upper, constant, slope, 0.0)

    yield model()
    with peers.quietly():
        fit.passivity_enforce()
    yield model()
