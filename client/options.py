"""Each route's options, once: the client's keywords, their lines in help() and the command's flags all follow.

They have the names and defaults that they have over HTTP. This module must load quickly, and so without numpy.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, TypeAlias, TypedDict

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from loewner.client.answers import Partition, Points
else:
    ArrayLike = Partition = Points = Any


class Flag(NamedTuple):
    help: str
    syntax: str | None = None  # as --help shows it, and as cli/flags.py reads it; none for a switch or a choice
    name: str | None = None  # where it is not the option's own
    least: int | None = None
    most: int | None = None


ExportFormat: TypeAlias = Literal["mat", "npz", "spice", "touchstone", "csv"]
_SIGMA = Flag("The noise's standard deviation in each part.", "X")
Sigma: TypeAlias = Annotated[float | None, _SIGMA]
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


class FitOptions(TypedDict, total=False):
    order: Annotated[int | None, Flag("The number of poles. Default: chosen.", "N", least=0)]
    sigma: Annotated[ArrayLike | None, _SIGMA]
    noise: _Noise
    stable: Annotated[bool | None, Flag("Keep the poles stable. Default: yes.")]
    delay: Annotated[float | Literal["auto"] | None, Flag("Pure delay to split off. Default: auto.", "SECONDS|auto")]
    enforce_passivity: Annotated[bool | None, Flag("Make an S, Z or Y model passive.", name="--enforce-passivity")]
    quantity: _Quantity
    reference_impedance: _Ohms
    confidence: Annotated[float | None, Flag("Of the band. Default: 0.99.", "SHARE")]
    test_points: _TestPoints


class InterpolateOptions(TypedDict, total=False):
    noise: _Noise
    order: Annotated[int | Literal["auto"] | None, Flag("Use the best samples for this order. Default: all.", "N|auto")]
    partition: Annotated[
        Partition | Mapping[str, ArrayLike] | Literal["interleaved", "halves", "best"] | None,
        Flag("How the samples divide into left and right."),
    ]
    conjugate: Annotated[bool | None, Flag("Add mirror images, for real matrices.")]
    confidence: Annotated[float | None, Flag("Of the componentwise bound. Default: 0.99.", "SHARE")]
    test_points: _TestPoints


class StudyOptions(InterpolateOptions, total=False):
    replicates: Annotated[int | None, Flag("Draws per sigma. Default: 10.", "N", least=1)]
    seed: Annotated[int | None, Flag("Of the noise. Default: 0.", "N", least=0)]


class DesignOptions(TypedDict, total=False):
    sigma: Sigma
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
