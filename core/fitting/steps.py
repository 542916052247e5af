"""A step in gain that a fit has partly absorbed."""

from dataclasses import replace

import numpy as np

from loewner.core.fitting.projection import Solution, project
from loewner.core.fitting.weighting import Found
from loewner.core.noise.jumps import Jump, jump_at

_SHARE = 0.3  # of the misfit beyond the noise, that a step must explain
_NEAR = 4  # samples, within which a narrow pole may be standing in for it
_MOST_VALUES = 2_000_000  # samples × entries × terms


def with_hidden_step(found: Found) -> Found:
    step = None if found.is_noise or found.survey.jumps else _hidden_step(found.solution)
    return replace(found, survey=replace(found.survey, jumps=[step])) if step else found


def _hidden_step(fit: Solution) -> Jump | None:
    """Stable poles can follow only the half of a step that comes after it, so the other half stays in the misfit."""
    problem, terms = fit.problem, fit.terms
    if len(problem.level) > 1 or problem.values.size * terms.size > _MOST_VALUES or not terms.size:
        return None
    # A change of gain from each sample on, real and imaginary, less what the present terms could give of it.
    model = fit.fitted * np.exp(problem.s * terms.delay) * problem.weights / problem.scale
    basis = (fit.inverse[0].T @ terms.basis(problem.s).view(float)).view(complex) * problem.weights
    pull, power = (
        np.cumsum(x.sum(axis=0)[::-1])[::-1] for x in (model.conj() * fit.residuals * problem.kept, np.abs(model) ** 2)
    )
    given = np.cumsum((basis.conj() * model[:, None])[..., ::-1], axis=-1)[..., ::-1]
    gain = sum(
        part(pull) ** 2 / np.maximum(power - np.sum(part(given) ** 2, axis=(0, 1)), 1e-9 * power + 1e-300)
        for part in (np.real, np.imag)
    )
    sample = int(np.argmax(gain))
    if not np.max(gain) > max(_SHARE * fit.misfit * fit.unexplained, 2 * problem.outlier_price * fit.variance):
        return None
    near = np.abs(np.searchsorted(problem.s.imag, terms.pairs.imag) - sample) <= _NEAR
    standing_in = np.flatnonzero(near & (np.abs(terms.pairs.real) < problem.gap(terms.pairs.imag)))
    bare = project(problem, terms.without(standing_in.tolist()), fit.variance)
    return jump_at(problem.values - bare.fitted, np.abs(problem.values), sample)
