"""The short answer of /v1/fit and /v1/interpolate."""

from typing import Self

from loewner.schemas.base import Answer, Remark
from loewner.schemas.decisions import Decided
from loewner.schemas.fit import FitAnswer, Resonance, Verdict
from loewner.schemas.interpolate import InterpolateAnswer, Misfit, Summary
from loewner.schemas.noise import NoiseInBrief

_BYTES = 2_000
_SHORTENED = Remark(code="shortened", message="Resonances or messages are left out. Leave out `brief` for them.")


class BriefAnswer(Decided, Answer):
    """Under 2 kB, unless there are dozens of limits or readings. The other route's fields are null."""

    summary: Summary | None
    quality: Verdict | None
    order: int
    """The number of poles."""
    stable: bool | None
    passive: bool | None
    noise: NoiseInBrief
    misfit: Misfit | None
    resonances: list[Resonance] | None

    @classmethod
    def of(cls, whole: FitAnswer | InterpolateAnswer) -> Self:
        fields = {name: getattr(whole, name, None) for name in cls.model_fields} | {"noise": whole.noise.in_brief()}
        if isinstance(whole, FitAnswer):
            fields["quality"] = Verdict.by_name(whole.quality)
            fields["passive"] = whole.passivity and whole.passivity.passive
        answer = cls.model_validate(fields)
        if answer._too_long():
            answer.warnings, answer.resonances = [*answer.warnings, _SHORTENED], None
        for k in reversed(range(len(whole.warnings))):  # the codes always stay
            if answer._too_long():
                answer.warnings[k] = Remark(code=answer.warnings[k].code, message="")
        return answer

    def _too_long(self) -> bool:
        return len(self.model_dump_json().encode()) > _BYTES
