"""Other tools' fits, each as a function from s to the response."""

import logging
import warnings
from contextlib import contextmanager

import numpy as np
import skrf
from scipy.interpolate import AAA
from skrf.io import Touchstone
from skrf.vectorFitting import VectorFitting


@contextmanager
def quietly():
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(logging.NOTSET)


def read_touchstone(path):
    hz, S = Touchstone(str(path)).get_sparameter_arrays()
    return 2j * np.pi * hz, S


def vector_fitting(s, values):
    """scikit-rf's fitter, not yet run. `values` is shaped (samples, ports, ports)."""
    return VectorFitting(skrf.Network(f=s.imag / (2 * np.pi), s=values, f_unit="Hz"))


def response_of(fitter, s):
    ports, hz = range(fitter.network.nports), s.imag / (2 * np.pi)
    return np.array([[fitter.get_model_response(i, j, hz) for j in ports] for i in ports]).transpose(2, 0, 1)


def auto_fit(s, values, **options):
    fitter = vector_fitting(s, values)
    with quietly():
        fitter.auto_fit(**options)
    return fitter


def scikit_rf(s, values, order):
    """Several runs, automatic and told the order, so that the best can be taken."""
    scale = np.abs(values).max()
    S = values[:, None, None] / scale
    fitters = [auto_fit(s, S), auto_fit(s, S, target_error=1e-5, enforce_dc=False)]
    for real in (order % 2, order % 2 + 4):
        for constant in (False, True):
            fitters.append(vector_fitting(s, S))
            with quietly():
                fitters[-1].vector_fit(real, max(order - real, 0) // 2, "log", fit_constant=constant, enforce_dc=False)
    return [lambda t, fitter=fitter: scale * response_of(fitter, t)[:, 0, 0] for fitter in fitters]


def aaa(s, values, order):
    """On the samples and their mirror images, told the order; and on the samples alone."""
    both = np.concatenate([s, s.conj()]), np.concatenate([values, values.conj()])
    with quietly():
        return [AAA(*both, max_terms=order + 1), AAA(s, values, max_terms=order // 2 + 2)]


def pymor(s, values, order, spare=(0, 4)):
    """Told the order, and a little more."""
    from pymor.reductors.loewner import LoewnerReductor

    def response(model):
        A, B, C, _, E = model.to_matrices()
        return lambda t: (C @ np.linalg.solve(t[:, None, None] * E - A, B))[:, 0, 0]

    with quietly():
        reductor = LoewnerReductor(s, values)
        return [response(reductor.reduce(r=order + more, tol=0.0)) for more in spare]
