"""The routes that take a model."""

import numpy as np

from loewner.core.arrays import TWO_PI, Complex
from loewner.core.errors import InputError, Notice
from loewner.core.systems.time_responses import time_responses
from loewner.core.wording import listing, place
from loewner.formats import exporting
from loewner.formats.exporting.file import ExportedFile
from loewner.schemas.arrays import read_optional_points, read_points
from loewner.schemas.evaluate import EvaluateAnswer, EvaluateRequest
from loewner.schemas.export import ExportRequest
from loewner.service.routes.declaring import Routes
from loewner.service.routes.examples import filter_model

routes = Routes()


@routes.add("evaluate", "Evaluate a model", lambda: {**filter_model(), "points": {"hz": [500.0, 1000.0, 2000.0]}})
def evaluate(request: EvaluateRequest) -> EvaluateAnswer:
    """A model's frequency response at `points`, or its step and impulse responses at `times`."""
    if request.points is None and request.times is None:
        message = "Give `points` for a frequency response, or `times` for time responses."
        raise InputError("invalid_request", message, "points")
    model, notices = request.model.for_core(), []
    found: dict[str, Complex] = {}
    if request.points is not None:
        H = found["response"] = model(s := read_points(request.points, "points"))
        if (missing := ~np.isfinite(H).all(axis=(1, 2))).any():
            message = (
                f"The response is null at {listing(map(place, s[missing]), 4)}: such a point is on a pole, or the "
                "model's pencil is singular. Move the point, or make a model of lower order."
            )
            notices.append(Notice("singular_at_test_points", message))
    if request.times is not None:
        responses = time_responses(model, np.array(request.times))
        found |= {"step": responses.step, "impulse": responses.impulse}
        notices += responses.notices
    entries = (slice(None), 0, 0) if model.D.shape == (1, 1) else ...
    hz = None if request.points is None else s.imag / TWO_PI
    return EvaluateAnswer.by_name(
        warnings=notices, hz=hz, times=request.times, **{name: x[entries] for name, x in found.items()}
    )


@routes.add("export", "Export a model", lambda: {**filter_model(), "format": "spice", "name": "bandpass"})
def export(request: ExportRequest) -> ExportedFile:
    """A model as a file for MATLAB, NumPy, SPICE, a Touchstone reader or a spreadsheet. Warnings come as
    JSON in the Loewner-Warnings header.
    """
    model, points = request.model.for_core(), read_optional_points(request.points, "points")
    ohms = tuple(np.ravel(request.reference_impedance or ()).tolist())
    return request.to(exporting.export, model=model, points=points, reference_impedance=ohms)
