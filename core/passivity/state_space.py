"""The passivity check, for a model that comes as matrices and not as poles and residues."""

import numpy as np

from loewner.core.arrays import EPS, Complex
from loewner.core.limits import MAX_PASSIVITY_STATES
from loewner.core.passivity.check import Passivity, check_passivity, too_large, unchecked
from loewner.core.systems.rational import from_upper_terms
from loewner.core.systems.standard_form import StandardForm

_MOST_CONDITION = 1e6  # of the eigenvectors: rounding then stays under the check's tolerance of 1e-9
_POLE_ROUNDING = 16 * EPS  # of A: a smaller real part has no sign


def check_state_space(form: StandardForm, quantity: str) -> Passivity:
    """As `check_passivity`, for real matrices."""
    if len(form.A) > MAX_PASSIVITY_STATES:
        return too_large(len(form.A))
    upper: dict[complex, Complex] = {}
    for states in form.strictly_proper().decoupled():
        A = form.A[np.ix_(states, states)]
        poles, vectors = np.linalg.eig(A)
        if not np.linalg.cond(vectors) < _MOST_CONDITION:
            return unchecked("some of the model's poles are repeated, or nearly so")
        poles = np.where(np.abs(poles.real) > _POLE_ROUNDING * np.abs(A).max(), poles, 1j * poles.imag)
        columns, rows = form.C[:, states] @ vectors, np.linalg.solve(vectors, form.B[states])
        for pole, column, row in zip(poles.tolist(), columns.T, rows, strict=True):
            if pole.imag >= 0:
                residue = np.outer(column, row)
                upper[pole] = upper.get(pole, 0) + (residue if pole.imag else residue.real)
    return check_passivity(from_upper_terms(list(upper.items()), form.D.real, form.slope.real, form.delay), quantity)
