"""The client: one method per route."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from loewner.client import wire
from loewner.client.answers import Design, Evaluation, Export, Fit, Interpolation, Remark, Study, Sweep
from loewner.client.decoding import decode
from loewner.client.errors import InputError
from loewner.client.local import Local
from loewner.client.model import Model
from loewner.client.options import (
    DesignOptions,
    ExportOptions,
    File,
    FileFitOptions,
    FileInterpolateOptions,
    FileOptions,
    FitOptions,
    InterpolateOptions,
    Points,
    StudyOptions,
    Values,
)
from loewner.client.remote import TIMEOUT, TRIES, Remote
from loewner.service.messages import Reply


class Client:
    """Calls the service at `url`, or with no `url` does the same work in this process. Threads may share one.

    Points are `{"hz": array}`, `{"rad_s": array}` or an array of complex s in rad/s. Values are an array shaped
    (samples,) or (samples, outputs, inputs). Options are the route's own, and None means the default. A call
    raises InputError or ServiceError.

    `api_key` defaults to LOEWNER_API_KEY. `timeout` is in seconds, for each try. A busy service or a dropped
    connection is tried up to `tries` times in all, never sooner than Retry-After asks.
    """

    def __init__(
        self, url: str | None = None, *, api_key: str | None = None, timeout: float = TIMEOUT, tries: int = TRIES
    ) -> None:
        self._service = Local() if url is None else Remote(url, api_key, timeout, tries)

    def fit(self, points: Points, values: Values, **options: Unpack[FitOptions]) -> Fit:
        """The smallest model that a noisy sweep supports, with error bars and a verdict."""
        return decode(Fit, self._post("fit", options, points=points, values=_complex(values)))

    def interpolate(
        self, points: Points, values: Values, *, sigma: float, **options: Unpack[InterpolateOptions]
    ) -> Interpolation:
        """The Loewner model of one response, with bounds on the error that noise of size `sigma` causes."""
        reply = self._post("interpolate", options, points=points, values=_complex(values), sigma=sigma)
        return decode(Interpolation, reply)

    def design(
        self,
        points: Points | None = None,
        values: Values | None = None,
        *,
        model: Model | None = None,
        order: int,
        **options: Unpack[DesignOptions],
    ) -> Design:
        """Where to measure for an interpolant of this order, from a pilot sweep or from a `model`."""
        values = None if values is None else _complex(values)
        return decode(Design, self._post("design", options, points=points, values=values, model=model, order=order))

    def study(self, points: Points, values: Values, *, sigmas: ArrayLike, **options: Unpack[StudyOptions]) -> Study:
        """Add noise of each size to the samples, and measure the interpolant's error and the bounds' coverage."""
        return decode(Study, self._post("study", options, points=points, values=_complex(values), sigmas=sigmas))

    def evaluate(self, model: Model, points: Points | None = None, *, times: ArrayLike | None = None) -> Evaluation:
        """The `response` at `points`, and the `step` and `impulse` responses at `times`, in seconds."""
        return decode(Evaluation, self._post("evaluate", {}, model=model, points=points, times=times))

    def export(
        self,
        model: Model,
        format: Literal["mat", "npz", "spice", "touchstone", "csv"],
        **options: Unpack[ExportOptions],
    ) -> Export:
        """The model as a file's content. `touchstone` and `csv` need `points`."""
        reply = self._post("export", options, model=model, format=format)
        filename, warnings = wire.exported(reply)
        return Export(reply.body, filename, tuple(Remark(w["code"], w["message"]) for w in warnings))

    def read_file(self, file: File, **options: Unpack[FileOptions]) -> Sweep:
        """The samples in an instrument's file, which is given as a path or as its bytes."""
        return decode(Sweep, self._upload("read", file, options))

    def fit_file(self, file: File, **options: Unpack[FileFitOptions]) -> Fit:
        """Read a file and fit it. `entry="2,1"` picks one response, counted from 1."""
        return decode(Fit, self._upload("fit", file, options))

    def interpolate_file(self, file: File, *, sigma: float, **options: Unpack[FileInterpolateOptions]) -> Interpolation:
        """Read a file and interpolate one response. A whole sweep usually needs `order="auto"`."""
        return decode(Interpolation, self._upload("interpolate", file, {**options, "sigma": sigma}))

    def limits(self) -> dict[str, Any]:
        """The limits on size and cost, as GET /v1/limits gives them."""
        return wire.answer_of(self._service.limits())

    def close(self) -> None:
        """Close the connections. A `with` block does so at its end."""
        self._service.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _post(self, route: str, options: Mapping[str, Any], **request: Any) -> Reply:
        if isinstance(model := request.get("model"), Model):
            request["model"] = model.to_document()
        elif isinstance(model, Fit | Interpolation):
            raise InputError._of("invalid_model", "This is a whole answer. Pass its model, as in fit.model.")
        return self._service.send(wire.json_job(route, {**options, **request}))

    def _upload(self, route: str, file: File, options: Mapping[str, Any]) -> Reply:
        content, name = (file, "") if isinstance(file, bytes) else (Path(file).read_bytes(), Path(file).name)
        return self._service.send(wire.file_job(route, content, name, options))


def _complex(values: Values) -> Values:
    if isinstance(values, Mapping):
        return values
    try:
        return np.asanyarray(values).astype(complex)
    except (TypeError, ValueError):
        message = "values must be numbers, shaped (samples,) or (samples, outputs, inputs)."
        raise InputError._of("invalid_request", message) from None
