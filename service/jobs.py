"""A request as a job: bytes in, bytes out, so that parsing and writing happen in a worker too."""

import json
import logging
import re

import numpy as np
from pydantic import ValidationError

from loewner.core.errors import InputError
from loewner.formats.exporting.file import ExportedFile
from loewner.schemas.parsing import parse_form, parse_json
from loewner.service.messages import Job, Reply
from loewner.service.problems import internal_error, problem, refusal
from loewner.service.routes import ROUTES

log = logging.getLogger("loewner")

# NumPy and SciPy raise the same types for a wrong shape, which is our fault, so only the text tells them apart.
_OUR_ALGEBRA = re.compile(r"dimension|square|shape|illegal value|empty", re.IGNORECASE)
_OUT_OF_RANGE = re.compile(
    r"infs or NaNs|NaNs or infs|convert float NaN|must be finite|math domain error|(float|complex) division by zero"
    r"|Reordering of \(A, B\) failed"
)


def run(job: Job) -> Reply:
    """Every failure gives a problem as its reply, and never an exception."""
    try:
        with np.errstate(all="ignore"):  # what is not finite becomes null or a refusal, where it is met
            return _answer(job)
    except InputError as error:
        return refusal(error)
    except MemoryError:
        return problem("out_of_memory", "The job needs more memory than a worker has. Use fewer samples or entries.")
    except Exception as error:
        if not _is_breakdown(error):
            return internal_error(error)
        log.warning("numerical failure in %s", job.route, exc_info=error)
        message = (
            "The arithmetic broke down on these numbers. Look for values or frequencies that are all alike, or "
            "dozens of decades apart."
        )
        return problem("numerical_failure", message)


def _answer(job: Job) -> Reply:
    route = ROUTES[job.route]
    if route.takes_file:
        result = route.function(parse_form(route.request, job.fields), job.body, job.filename)
    else:
        result = route.function(parse_json(route.request, job.body))
    if isinstance(result, ExportedFile):
        headers = {
            "Content-Disposition": f'attachment; filename="{result.filename}"',
            "Loewner-Warnings": json.dumps([vars(notice) for notice in dict.fromkeys(result.notices)]),
        }
        return Reply(200, result.media_type, result.content, headers)
    return Reply(200, "application/json", result.__pydantic_serializer__.to_json(result))


def _is_breakdown(error: Exception) -> bool:
    """Whether a matrix was singular, an iteration did not converge, or a number left the range of a double."""
    if isinstance(error, np.linalg.LinAlgError):
        return not _OUR_ALGEBRA.search(str(error))
    if isinstance(error, ValidationError):  # of an answer, in which what is not finite has become null
        return any(
            fault["type"] in ("finite_number", "float_type") and isinstance(fault["input"], float | None)
            for fault in error.errors()
        )
    if isinstance(error, ValueError | ZeroDivisionError):
        return bool(_OUT_OF_RANGE.search(str(error)))
    return isinstance(error, OverflowError | FloatingPointError)
