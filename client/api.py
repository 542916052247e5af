"""The client: one method per route."""

from collections.abc import Mapping
from inspect import cleandoc
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Protocol, Self, TypeAlias, Unpack, get_args, overload

from numpy.typing import ArrayLike

from loewner.client import options as declared
from loewner.client.answers import Brief, Design, Evaluation, Export, Fit, Interpolation, Points, Remark, Study, Sweep
from loewner.client.model import Model
from loewner.client.transport import wire
from loewner.client.transport.decoding import decode
from loewner.client.transport.local import Local
from loewner.client.transport.remote import TIMEOUT, TRIES, Remote
from loewner.client.transport.sweeps import sweep_fields
from loewner.service.messages import Reply

Values: TypeAlias = ArrayLike | Mapping[str, ArrayLike]
File: TypeAlias = str | PathLike[str] | bytes


class _Network(Protocol):
    @property
    def z0(self) -> Any: ...


class _FrequencyResponse(Protocol):
    @property
    def omega(self) -> Any: ...


Measured: TypeAlias = _Network | _FrequencyResponse


class Client:
    """Calls the service at `url`, or with no `url` does the same work in this process. Threads may share one.

    Options have the names that they have over HTTP, and None means the default.

    Args:
        url: The service's address, such as "http://localhost:8000".
        api_key: Default: LOEWNER_API_KEY.
        timeout: Seconds to wait for each try.
        tries: In all, for a busy service or a dropped connection. Each waits as long as Retry-After asks.

    Raises:
        InputError: An argument cannot be used. Nothing is sent until the first call.

    Example:
        >>> with Client() as client:
        ...     client.fit_file("dut.s2p").quality.verdict
        'at_noise_level'
    """

    def __init__(
        self, url: str | None = None, *, api_key: str | None = None, timeout: float = TIMEOUT, tries: int = TRIES
    ) -> None:
        self._service = Local() if url is None else Remote(url, api_key, timeout, tries)

    @overload
    def fit(
        self,
        points: Points | Measured,
        values: Values | None = None,
        *,
        brief: Literal[False] = False,
        **options: Unpack[declared.FitOptions],
    ) -> Fit: ...
    @overload
    def fit(
        self,
        points: Points | Measured,
        values: Values | None = None,
        *,
        brief: Literal[True],
        **options: Unpack[declared.FitOptions],
    ) -> Brief: ...
    def fit(
        self,
        points: Points | Measured,
        values: Values | None = None,
        *,
        brief: bool = False,
        **options: Unpack[declared.FitOptions],
    ) -> Fit | Brief:
        """The smallest model that a noisy sweep supports, with error bars and a verdict.

        Args:
            points: {"hz": array}, {"rad_s": array}, or an array of complex s in rad/s. Or, with no `values`, a
                scikit-rf Network or python-control's FRD. Label a lone S21 with `quantity="transfer"`.
            values: Complex, shaped (samples,) or (samples, outputs, inputs). `sigma` may be one number per sample.
            brief: Give a `Brief`, with no model and no per-point arrays.

        Returns:
            A `Fit`. A doubtful one raises nothing: check `quality.usable` and `warnings`.

        Raises:
            InputError: The samples or an option cannot be used.
            ServiceError: The service gave no answer.

        Example:
            >>> hz = np.geomspace(1, 1e4, 41)
            >>> low_pass = 1 / (1 + 1j * hz / 100)
            >>> fit = Client().fit({"hz": hz}, low_pass, sigma=1e-3)
            >>> fit.order, round(fit.modes[0].frequency_hz)
            (1, 100)
        """
        reply = self._post("fit", options, brief=brief or None, **sweep_fields(points, values, labelled=True))
        return decode(Brief, reply) if brief else decode(Fit, reply)

    @overload
    def interpolate(
        self,
        points: Points | Measured,
        values: Values | None = None,
        *,
        brief: Literal[False] = False,
        **options: Unpack[declared.InterpolateOptions],
    ) -> Interpolation: ...
    @overload
    def interpolate(
        self,
        points: Points | Measured,
        values: Values | None = None,
        *,
        brief: Literal[True],
        **options: Unpack[declared.InterpolateOptions],
    ) -> Brief: ...
    def interpolate(
        self,
        points: Points | Measured,
        values: Values | None = None,
        *,
        brief: bool = False,
        **options: Unpack[declared.InterpolateOptions],
    ) -> Interpolation | Brief:
        """The Loewner model of one response, with bounds on the error that noise causes.

        With no `sigma`, or with `condense=True`, it is built from the whole sweep. Otherwise it passes through samples.

        Args:
            points: {"hz": array}, {"rad_s": array}, or an array of complex s in rad/s. Or, with no `values`, a
                scikit-rf Network or python-control's FRD. Label a lone S21 with `quantity="transfer"`.
            values: One complex value per point.
            brief: Give a `Brief`, with no model and no per-point arrays.

        Returns:
            An `Interpolation`. One that fails raises nothing: check `summary.passed` and `warnings`.

        Raises:
            InputError: The samples or an option cannot be used.
            ServiceError: The service gave no answer.

        Example:
            >>> hz = np.geomspace(10, 1e3, 41)
            >>> resonance = 1 / (1 + 5j * (hz / 100 - 100 / hz))
            >>> Client().interpolate({"hz": hz}, resonance, sigma=1e-4, condense=True).summary.passed
            True
        """
        reply = self._post("interpolate", options, brief=brief or None, **sweep_fields(points, values, labelled=True))
        return decode(Brief, reply) if brief else decode(Interpolation, reply)

    def design(
        self,
        points: Points | None = None,
        values: Values | None = None,
        *,
        model: Model | None = None,
        order: int,
        **options: Unpack[declared.DesignOptions],
    ) -> Design:
        """Where to measure for an interpolant of this order, from a pilot sweep or from a `model`.

        Args:
            points, values: A pilot sweep of one response, as for `interpolate`.
            model: In place of the pilot sweep.
            order: Of the interpolant. It takes as many frequencies.

        Returns:
            A `Design`, whose `hz` and `partition` go into `interpolate`.

        Raises:
            InputError: The pilot, the model or an option cannot be used, or both a pilot and a model are given.
            ServiceError: The service gave no answer.

        Example:
            >>> hz = np.geomspace(10, 1e3, 41)
            >>> resonance = 1 / (1 + 5j * (hz / 100 - 100 / hz))
            >>> len(Client().design({"hz": hz}, resonance, order=2).hz)
            2
        """
        pilot = {"values": values} if points is None else sweep_fields(points, values)
        return decode(Design, self._post("design", options, model=model, order=order, **pilot))

    def study(
        self, points: Points, values: Values, *, sigmas: ArrayLike, **options: Unpack[declared.StudyOptions]
    ) -> Study:
        """Add noise of each size to the samples, and measure the interpolant's error and the bounds' coverage.

        Args:
            points: {"hz": array}, {"rad_s": array}, or an array of complex s in rad/s.
            values: One complex value per point. They count as exact.
            sigmas: The noise levels to try.

        Returns:
            A `Study`, with one entry per sigma in each array.

        Raises:
            InputError: The samples or an option cannot be used.
            ServiceError: The service gave no answer.

        Example:
            >>> hz = np.geomspace(10, 1e3, 41)
            >>> resonance = 1 / (1 + 5j * (hz / 100 - 100 / hz))
            >>> round(Client().study({"hz": hz}, resonance, sigmas=[1e-8, 1e-6, 1e-4], order=2).slope)
            1
        """
        return decode(Study, self._post("study", options, sigmas=sigmas, **sweep_fields(points, values)))

    def evaluate(self, model: Model, points: Points | None = None, *, times: ArrayLike | None = None) -> Evaluation:
        """A model's frequency response, or its step and impulse responses.

        Args:
            model: Such as `fit.model`.
            points: {"hz": array}, {"rad_s": array}, or an array of complex s in rad/s.
            times: In seconds, from a unit step or impulse at 0.

        Returns:
            An `Evaluation`, with `response` at the points, and `step` and `impulse` at the times.

        Raises:
            InputError: There are neither points nor times, or too many, or the model has no such response.
            ServiceError: The service gave no answer.

        Example:
            >>> hz = np.geomspace(1, 1e4, 41)
            >>> low_pass = 1 / (1 + 1j * hz / 100)
            >>> model = Client().fit({"hz": hz}, low_pass, sigma=1e-3).model
            >>> Client().evaluate(model, {"hz": [100]}).response.round(3).tolist()
            [(0.5-0.5j)]
        """
        return decode(Evaluation, self._post("evaluate", {}, model=model, points=points, times=times))

    def export(self, model: Model, format: declared.ExportFormat, **options: Unpack[declared.ExportOptions]) -> Export:
        """The model as a file's content.

        Args:
            model: Such as `fit.model`.
            format: mat, npz or spice for the model itself; touchstone or csv for its response at `points`.

        Returns:
            An `Export`. Nothing is written: save its `content` yourself.

        Raises:
            InputError: The format cannot hold this model, or needs `points`.
            ServiceError: The service gave no answer.

        Example:
            >>> Client().export(Client().fit_file("dut.s2p").model, "spice", name="dut").filename
            'dut.cir'
        """
        reply = self._post("export", options, model=model, format=format)
        filename, warnings = wire.exported(reply)
        return Export(reply.body, filename, tuple(Remark(w["code"], w["message"]) for w in warnings))

    def read_file(self, file: File, **options: Unpack[declared.FileOptions]) -> Sweep:
        """The samples in an instrument's file.

        Args:
            file: A path, or the file's bytes. The content decides the format.

        Returns:
            A `Sweep`. Its `warnings` say what was assumed or left out.

        Raises:
            InputError: The file cannot be read or is ambiguous, or an option cannot be used.
            OSError: The path cannot be opened.
            ServiceError: The service gave no answer.

        Example:
            >>> sweep = Client().read_file("dut.s2p")
            >>> sweep.quantity, sweep.values.shape[1:]
            ('S', (2, 2))
        """
        return decode(Sweep, self._upload("read", file, options))

    @overload
    def fit_file(
        self, file: File, *, brief: Literal[False] = False, **options: Unpack[declared.FileFitOptions]
    ) -> Fit: ...
    @overload
    def fit_file(self, file: File, *, brief: Literal[True], **options: Unpack[declared.FileFitOptions]) -> Brief: ...
    def fit_file(self, file: File, *, brief: bool = False, **options: Unpack[declared.FileFitOptions]) -> Fit | Brief:
        """Read an instrument's file and fit it.

        Args:
            file: A path, or the file's bytes. The content decides the format.
            brief: Give a `Brief`, with no model and no per-point arrays.

        Returns:
            A `Fit`, as from `fit`. Its indices count the samples by rising frequency.

        Raises:
            InputError: The file cannot be read or is ambiguous, or an option cannot be used.
            OSError: The path cannot be opened.
            ServiceError: The service gave no answer.

        Example:
            >>> round(Client().fit_file("dut.s2p", entry="2,1").resonances[0].q)
            5
        """
        reply = self._upload("fit", file, {**options, "brief": brief or None})
        return decode(Brief, reply) if brief else decode(Fit, reply)

    @overload
    def interpolate_file(
        self, file: File, *, brief: Literal[False] = False, **options: Unpack[declared.FileInterpolateOptions]
    ) -> Interpolation: ...
    @overload
    def interpolate_file(
        self, file: File, *, brief: Literal[True], **options: Unpack[declared.FileInterpolateOptions]
    ) -> Brief: ...
    def interpolate_file(
        self, file: File, *, brief: bool = False, **options: Unpack[declared.FileInterpolateOptions]
    ) -> Interpolation | Brief:
        """Read a file and interpolate one response.

        Args:
            file: A path, or the file's bytes. The content decides the format.
            brief: Give a `Brief`, with no model and no per-point arrays.

        Returns:
            An `Interpolation`, as from `interpolate`. Its indices count the samples by rising frequency.

        Raises:
            InputError: The file cannot be read or is ambiguous, or an option cannot be used.
            OSError: The path cannot be opened.
            ServiceError: The service gave no answer.

        Example:
            >>> Client().interpolate_file("dut.s2p", entry="2,1").summary.passed
            True
        """
        reply = self._upload("interpolate", file, {**options, "brief": brief or None})
        return decode(Brief, reply) if brief else decode(Interpolation, reply)

    def limits(self) -> dict[str, Any]:
        """The limits on size and cost, as GET /v1/limits gives them.

        Returns:
            A dict, with the limits on the numerical work under `jobs` and those on uploads under `files`.

        Raises:
            ServiceError: The service gave no answer.

        Example:
            >>> Client().limits()["jobs"]["max_samples"] >= 100_000
            True
        """
        return wire.answer_of(self._service.limits())

    def close(self) -> None:
        """Close the connections. A `with` block does so at its end."""
        self._service.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _post(self, route: str, options: Mapping[str, Any], **request: Any) -> Reply:
        return self._service.send(wire.json_job(route, request | wire.given(options)))

    def _upload(self, route: str, file: File, options: Mapping[str, Any]) -> Reply:
        content, name = (file, "") if isinstance(file, bytes) else (Path(file).read_bytes(), Path(file).name)
        return self._service.send(wire.file_job(route, content, name, options))


def _list_options(method: Any) -> None:
    """Add each option's line to the docstring, after the other arguments."""
    if method.__doc__ and (unpacked := getattr(method, "__annotations__", {}).get("options")):
        options = get_args(unpacked)[0].__annotations__
        lines = "".join(f"\n    {name}: {get_args(declared)[1].help}" for name, declared in options.items())
        method.__doc__ = cleandoc(method.__doc__).replace("\n\nReturns:", f"{lines}\n\nReturns:")


for _method in vars(Client).values():
    _list_options(_method)
