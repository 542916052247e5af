"""A request as a job: bytes in, bytes out, so that parsing and writing happen in a worker too."""

import json
import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel

from loewner.core.errors import InputError
from loewner.formats.exporting.file import ExportedFile
from loewner.schemas.base import remarks
from loewner.schemas.design import DesignAnswer, DesignRequest
from loewner.schemas.files import FileFitOptions, FileInterpolateOptions, FileOptions, ReadAnswer
from loewner.schemas.fit import FitAnswer, FitRequest
from loewner.schemas.interpolate import InterpolateAnswer, InterpolateRequest
from loewner.schemas.parsing import parse_form, parse_json
from loewner.schemas.study import StudyAnswer, StudyRequest
from loewner.schemas.using import EvaluateAnswer, EvaluateRequest, ExportRequest
from loewner.service import operations
from loewner.service.messages import Job, Reply
from loewner.service.problems import problem, refusal

log = logging.getLogger("loewner")


@dataclass(frozen=True)
class Operation:
    summary: str
    request: type[BaseModel]
    answer: type[BaseModel] | None  # None for a file
    function: Callable[..., Any]
    takes_file: bool = False


OPERATIONS = {
    "interpolate": Operation(
        "Model, bounds and thresholds", InterpolateRequest, InterpolateAnswer, operations.interpolate
    ),
    "fit": Operation("Fit a whole sweep", FitRequest, FitAnswer, operations.fit),
    "design": Operation("Where to measure", DesignRequest, DesignAnswer, operations.design),
    "study": Operation("Noise study", StudyRequest, StudyAnswer, operations.study),
    "evaluate": Operation("Evaluate a model", EvaluateRequest, EvaluateAnswer, operations.evaluate),
    "export": Operation("Export a model", ExportRequest, None, operations.export),
    "files/read": Operation("Read a file", FileOptions, ReadAnswer, operations.read_file, True),
    "files/fit": Operation("Fit a file", FileFitOptions, FitAnswer, operations.fit_file, True),
    "files/interpolate": Operation(
        "Interpolate a file", FileInterpolateOptions, InterpolateAnswer, operations.interpolate_file, True
    ),
}


def run(job: Job) -> Reply:
    """Bad input gives a problem as its reply, and never an exception."""
    operation = OPERATIONS[job.route]
    try:
        with np.errstate(all="ignore"):  # what is not finite becomes null or a refusal, where it is met
            if operation.takes_file:
                result = operation.function(parse_form(operation.request, job.fields), job.body, job.filename)
            else:
                result = operation.function(parse_json(operation.request, job.body))
    except InputError as error:
        return refusal(error)
    except MemoryError:
        return problem("out_of_memory", "The job needs more memory than a worker has. Send fewer samples or entries.")
    except (ArithmeticError, ValueError) as error:  # numpy's LinAlgError is a ValueError
        log.warning("numerical failure in %s: %s", job.route, type(error).__name__)
        message = (
            "The arithmetic broke down on these numbers. Look for values or frequencies that differ by dozens of "
            "orders of magnitude or are all alike, and for points far off the imaginary axis."
        )
        return problem("numerical_failure", message)
    if isinstance(result, ExportedFile):
        headers = {
            "Content-Disposition": f'attachment; filename="{result.filename}"',
            "Loewner-Warnings": json.dumps([remark.model_dump() for remark in remarks(result.notices)]),
        }
        return Reply(200, result.media_type, result.content, headers)
    return Reply(200, "application/json", result.__pydantic_serializer__.to_json(result))
