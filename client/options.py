"""Each route's options, once: the client's keywords, their lines in help() and the command's flags all follow.

They have the names and defaults that they have over HTTP. This module must load quickly, and so without numpy.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, TypeAlias, TypedDict

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from loewner.client.answers import Partition, Points
    from loewner.client.model import Model
else:
    ArrayLike = Model = Partition = Points = Any


class Flag(NamedTuple):
    help: str
    syntax: str | None = None  # as --help shows it, and as cli/flags.py reads it; none for a switch or a choice
    name: str | None = None  # where it is not the option's own
    least: int | None = None
    most: int | None = None


ExportFormat: TypeAlias = Literal["mat", "npz", "spice", "touchstone", "csv"]
_SIGMA = Flag("The noise in each part, such as 1e-3, 0.1% or 0.02dB,0.1deg. Default: estimated.", "SIGMA")
_Sigma: TypeAlias = Annotated[ArrayLike | None, _SIGMA]
Brief: TypeAlias = Annotated[bool, Flag("Leave the model and the per-point lists out of the answer.", name="--brief")]
_Delay: TypeAlias = Annotated[
    float | Literal["auto"] | None, Flag("Pure delay to split off. Default: auto.", "SECONDS|auto")
]
_Band: TypeAlias = Annotated[ArrayLike | None, Flag("Use only the samples in this band, in Hz.", "LOW,HIGH")]
_Noise: TypeAlias = Annotated[Literal["relative", "absolute"] | None, Flag("Whether sigma is a share of each value.")]
_Quantity: TypeAlias = Annotated[str | None, Flag("What the values are, such as S, Z or Y.", "NAME")]
_Ohms: TypeAlias = Annotated[ArrayLike | None, Flag("In ohms: for all ports, or a list with one for each.", "OHMS")]
_TestPoints: TypeAlias = Annotated[Points | None, Flag("Test frequencies. Default: 200.", "HZ", "--test-hz")]


class FileOptions(TypedDict, total=False):
    entry: Annotated[str | None, Flag("One response, from 1: 2,1 is S21.", "OUT,IN")]
    quantity: _Quantity
    columns: Annotated[str | None, Flag("Of a table, such as skip,khz,db,deg.", "ROLES")]
    table: Annotated[int | None, Flag("Which table or sweep of the file.", "N", least=1)]
    sheet: Annotated[str | int | None, Flag("A workbook's sheet, by name or number.", "NAME")]
    decimal: Annotated[Literal["point", "comma"] | None, Flag("A table's decimal mark.")]
    encoding: Annotated[str | None, Flag("Of a text file, such as cp1251.", "NAME")]


class _Deciding(TypedDict, total=False):
    readings: Annotated[
        Literal["loop", "filter", "impedance", "resonator"] | None, Flag("Figures to read off, with standard errors.")
    ]
    coupling: Annotated[
        Literal["reflection", "transmission", "notch"] | None, Flag("How a resonator is measured, for its unloaded Q.")
    ]
    mask: Annotated[Sequence[Mapping[str, Any]] | None, Flag("A list of limits, for a pass or fail.", "MASK.json")]


class _Fitting(TypedDict, total=False):
    order: Annotated[int | None, Flag("The number of poles. Default: chosen.", "N", least=0)]
    tolerance: Annotated[float | None, Flag("Take the smallest order with an error under this share.", "SHARE")]
    band_hz: _Band
    sigma: _Sigma
    noise: _Noise
    stable: Annotated[bool | None, Flag("Keep the poles stable. Default: yes.")]
    delay: _Delay
    enforce_passivity: Annotated[bool | None, Flag("Make an S, Z or Y model passive.", name="--enforce-passivity")]
    quantity: _Quantity
    reference_impedance: _Ohms
    confidence: Annotated[float | None, Flag("Of the band and the mask. Default: 0.99.", "SHARE")]
    test_points: _TestPoints


class FitOptions(_Fitting, _Deciding):
    """For `fit`."""


class _Interpolating(TypedDict, total=False):
    noise: _Noise
    condense: Annotated[bool | None, Flag("Build the model from the whole sweep. Default: yes, if there is no sigma.")]
    order: Annotated[int | Literal["auto"] | None, Flag("The number of poles, or the best samples for it.", "N|auto")]
    delay: _Delay
    pilot: Annotated[Model | Mapping[str, Any] | None, Flag("A golden unit's model, to condense by.", "MODEL.json")]
    band_hz: _Band
    partition: Annotated[
        Partition | Mapping[str, ArrayLike] | Literal["interleaved", "halves", "best"] | None,
        Flag("How the samples divide into left and right."),
    ]
    conjugate: Annotated[bool | None, Flag("Add mirror images, for real matrices.")]
    confidence: Annotated[float | None, Flag("Of the bound and the mask. Default: 0.99.", "SHARE")]
    test_points: _TestPoints


class _Measured(TypedDict, total=False):
    sigma: _Sigma
    quantity: _Quantity
    reference_impedance: _Ohms


class InterpolateOptions(_Measured, _Interpolating, _Deciding):
    """For `interpolate`."""


class StudyOptions(_Interpolating, total=False):
    replicates: Annotated[int | None, Flag("Draws per sigma. Default: 10.", "N", least=1)]
    seed: Annotated[int | None, Flag("Of the noise. Default: 0.", "N", least=0)]


class DesignOptions(TypedDict, total=False):
    sigma: Annotated[float | None, Flag("The noise that the measurements will have, in each part.", "X")]
    noise: _Noise
    candidates: Annotated[Points | None, Flag("What can be measured. Default: 1,000.", "HZ", "--candidate-hz")]
    test_points: _TestPoints


class ExportOptions(TypedDict, total=False):
    points: Annotated[Points | None, Flag("The frequencies, for touchstone and csv.", "HZ", "--hz")]
    name: Annotated[str | None, Flag("Of the subcircuit.", "NAME")]
    quantity: _Quantity
    reference_impedance: _Ohms


class FileFitOptions(FitOptions, FileOptions):
    """Both kinds, for `fit_file`."""


class FileInterpolateOptions(InterpolateOptions, FileOptions):
    """Both kinds, for `interpolate_file`."""
