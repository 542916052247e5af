"""From a JSON answer to its dataclass, led by the annotations."""

from dataclasses import fields, is_dataclass, replace
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin

import numpy as np

from loewner.client.answers import Answer, Complex, Fit, Flags, Real, Whole
from loewner.client.errors import ServiceError
from loewner.client.model import Model
from loewner.client.transport.wire import Json, answer_of, foreign
from loewner.service.messages import Reply

A = TypeVar("A", bound=Answer)

_ARRAYS: dict[Any, type] = {Real: float, Whole: np.int64, Flags: bool}


def decode(kind: type[A], reply: Reply) -> A:
    document = answer_of(reply)
    try:
        answer: A = _decoded(kind, document | {"document": document})
    except (LookupError, TypeError, ValueError) as error:
        raise foreign(reply) from error
    if isinstance(answer, Fit):  # an empty list has no shape of its own
        return replace(answer, residues=answer.residues.reshape(answer.order, *np.shape(answer.constant)))
    return answer


def _decoded(kind: Any, x: Any) -> Any:
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        if NoneType in parts:
            return None if x is None else _decoded(parts[0], x)
        return _decoded(Real if isinstance(x, list) else float, x)
    if kind is float:
        return np.nan if x is None else float(x)
    if kind in _ARRAYS:
        return np.array(x, _ARRAYS[kind])
    if kind == Complex:
        return np.array(x["re"], float) + 1j * np.array(x["im"], float)
    if kind is Model:
        return _model(x)
    if origin is tuple:
        return tuple(_decoded(parts[0], item) for item in x)
    if origin is dict and parts[1] == Real:
        return {"hz": _decoded(Real, x["hz"])}
    if isinstance(kind, type) and is_dataclass(kind):
        return kind(**{f.name: _decoded(f.type, x[f.name]) for f in fields(kind) if f.name in x})
    return x


def _model(document: Json) -> Model:
    """Unlike Model.from_document, this passes over unknown fields, and does not load SciPy."""
    if document["format_version"] not in (1, 2):
        raise ServiceError._of("unsupported_version", "The service's model format is newer. Upgrade the client.")
    matrices = [_decoded(Complex, document[name]) for name in "EABCD"]
    E, A, B, C, D = (matrix.real.copy() if document["real"] else matrix for matrix in matrices)
    n, (outputs, inputs) = len(A), D.shape
    labels = {f.name: _decoded(f.type, document[f.name]) for f in fields(Model)[5:] if f.name in document}
    return Model(E.reshape(n, n), A.reshape(n, n), B.reshape(n, inputs), C.reshape(outputs, n), D, **labels)
