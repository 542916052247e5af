"""A request as a job: bytes in, bytes out, so that parsing and writing happen in a worker too."""

import json
import logging

import numpy as np

from loewner.core.errors import InputError
from loewner.formats.exporting.file import ExportedFile
from loewner.schemas.parsing import parse_form, parse_json
from loewner.service.messages import Job, Reply
from loewner.service.problems import problem, refusal
from loewner.service.routes import ROUTES

log = logging.getLogger("loewner")


def run(job: Job) -> Reply:
    """Bad input gives a problem as its reply, and never an exception."""
    route = ROUTES[job.route]
    try:
        with np.errstate(all="ignore"):  # what is not finite becomes null or a refusal, where it is met
            if route.takes_file:
                result = route.function(parse_form(route.request, job.fields), job.body, job.filename)
            else:
                result = route.function(parse_json(route.request, job.body))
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
            "Loewner-Warnings": json.dumps([vars(notice) for notice in dict.fromkeys(result.notices)]),
        }
        return Reply(200, result.media_type, result.content, headers)
    return Reply(200, "application/json", result.__pydantic_serializer__.to_json(result))
