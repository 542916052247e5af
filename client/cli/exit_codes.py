"""Exit codes, and which answers count as good."""

from enum import IntEnum

from loewner.client.errors import InputError, LoewnerError
from loewner.client.transport.wire import Json

EXIT_CODES = (
    "Exit codes: 0 good; 2 usage; 3 answered, but not to be trusted; 4 bad input; 5 no answer from the service or its "
    "workers; 6 not saved; 7 the mask is undecided; 8 it fails. With many files, the highest."
)


class Status(IntEnum):
    """A batch exits with the highest. 1 is left to crashes, and 2 is a usage error."""

    GOOD = 0
    NOT_TRUSTED = 3
    BAD_INPUT = 4
    NO_SERVICE = 5
    NOT_SAVED = 6
    UNDECIDED = 7
    FAILED = 8

    @classmethod
    def of(cls, error: LoewnerError) -> "Status":
        return cls.BAD_INPUT if isinstance(error, InputError) else cls.NO_SERVICE

    @classmethod
    def after(cls, answer: Json, why: str | None) -> "Status":
        result = (answer.get("mask") or {}).get("result", "pass")
        if result != "pass":
            return cls.FAILED if result == "fail" else cls.UNDECIDED
        return cls.NOT_TRUSTED if why else cls.GOOD


TALLY = {
    Status.GOOD: "good",
    Status.NOT_TRUSTED: "not to be trusted",
    Status.BAD_INPUT: "with bad input",
    Status.NO_SERVICE: "not answered",
    Status.NOT_SAVED: "not saved",
    Status.UNDECIDED: "undecided",
    Status.FAILED: "failed",
}

# For a service that does not say what is usable. Measured files keep some ripple or drift, of 0.1 to 5%.
MISFIT_LIMIT = 0.05
# These models are sound, but not what was asked for. Only the caller's own limit can accept them.
_ON_REQUEST = ("order_limit", "noisier_than_stated")


def doubt(answer: Json, max_error: float | None = None, must_be_passive: bool = False) -> str | None:
    """Why the answer is not to be trusted, if it is not. A verdict that is not known here is not trusted."""
    if "order" in answer and any(warning["code"] == "passes_differ" for warning in answer["warnings"]):
        return "the file's passes differ. --each-pass takes them one by one"
    if answer.get("summary"):
        return None if answer["summary"]["passed"] else "the model did not pass"
    if "sigma_threshold" in answer:
        return None if answer["sigma_threshold"]["componentwise"] else "no sigma is admissible at these frequencies"
    if not answer.get("quality"):
        return None
    verdict, error = answer["quality"]["verdict"], answer["quality"]["relative_error"]
    if verdict not in ("at_noise_level", "within_tolerance", "systematic_misfit", *(_ON_REQUEST if max_error else ())):
        return f"the verdict is {verdict}" + (". --max-error can accept that" if verdict in _ON_REQUEST else "")
    usable = answer["quality"].get("usable")
    if usable is False and not max_error:
        return "the error is too large. --max-error sets your own limit"
    limit = max_error or (MISFIT_LIMIT if verdict == "systematic_misfit" and usable is None else None)
    if limit and not error <= limit:
        return f"the error of {100 * error:.3g}% is over the limit of {100 * limit:g}% (--max-error)"
    if must_be_passive and not (answer.get("passivity") or answer).get("passive"):
        return "the model was not made passive"
    return None
