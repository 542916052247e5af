"""The types of the client's arguments. Options have the names and defaults that they have over HTTP."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from loewner.client.answers import Complex, Partition

Points: TypeAlias = Mapping[Literal["hz", "rad_s"], ArrayLike] | Complex | Sequence[complex]
Values: TypeAlias = ArrayLike | Mapping[str, ArrayLike]
File: TypeAlias = str | PathLike[str] | bytes
NoiseKind: TypeAlias = Literal["relative", "absolute"]


class _Quantity(TypedDict, total=False):
    quantity: str | None


class _Testing(TypedDict, total=False):
    noise: NoiseKind | None
    test_points: Points | None
    confidence: float | None


class FileOptions(_Quantity, total=False):
    columns: str | None
    table: int | None
    sheet: str | int | None
    decimal: Literal["point", "comma"] | None
    encoding: str | None
    entry: str | None


class FitOptions(_Testing, _Quantity, total=False):
    sigma: ArrayLike | None
    order: int | None
    stable: bool | None
    delay: float | Literal["auto"] | None
    reference_impedance: ArrayLike | None
    enforce_passivity: bool | None


class InterpolateOptions(_Testing, total=False):
    partition: Partition | Mapping[str, ArrayLike] | Literal["interleaved", "halves", "best"] | None
    conjugate: bool | None
    order: int | Literal["auto"] | None


class StudyOptions(InterpolateOptions, total=False):
    replicates: int | None
    seed: int | None


class DesignOptions(TypedDict, total=False):
    candidates: Points | None
    sigma: float | None
    noise: NoiseKind | None
    test_points: Points | None


class ExportOptions(_Quantity, total=False):
    points: Points | None
    name: str | None
    reference_impedance: ArrayLike | None


class FileFitOptions(FitOptions, FileOptions):
    pass


class FileInterpolateOptions(InterpolateOptions, FileOptions):
    pass
