"""Settings, from LOEWNER_* environment variables. docs/production.md says what each does."""

import os
from typing import Any, TypeVar

from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

_DAY = 86_400  # seconds: a longer wait is surely a slip of the unit


class StartupError(Exception):
    """The service or its workers cannot start. The message gives the cause and what to try."""


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class WorkerSettings(BaseSettings):
    """All that the command line's batches use, so that a bad setting of the service's does not stop them."""

    model_config = SettingsConfigDict(env_prefix="LOEWNER_", env_ignore_empty=True, allow_inf_nan=False)

    workers: int = Field(min(_cores(), 4), ge=1, le=1024)
    scheduler: str | None = None
    deadline_seconds: float = Field(120, gt=0, le=_DAY)


class Settings(WorkerSettings):
    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    api_key: SecretStr | None = None

    max_queued_jobs: int = Field(128, ge=0)
    max_body_bytes: int = Field(160 * 2**20, gt=0)  # 16 ports at 10,000 samples, with every digit, take 105 MiB
    max_held_bytes: int = Field(512 * 2**20, gt=0)
    max_wait_seconds: float = Field(120, gt=0, le=_DAY)
    max_transfer_seconds: float = Field(120, gt=0, le=_DAY)

    @field_validator("api_key")
    @classmethod
    def _fits_a_header(cls, key: SecretStr | None) -> SecretStr | None:
        if key is not None and not all("!" <= character <= "~" for character in key.get_secret_value()):
            raise ValueError("use ASCII letters, digits and punctuation, with no spaces")
        return key


S = TypeVar("S", bound=WorkerSettings)


def load_settings(kind: type[S], **given: Any) -> S:
    """What is not given, or is None, comes from the environment."""
    given = {name: value for name, value in given.items() if value is not None}
    try:
        return kind(**given)
    except ValidationError as failure:
        faults = [(str(error["loc"][0]), error["msg"].removeprefix("Value error, ")) for error in failure.errors()]
    lines = [
        f"{f'--{name}' if name in given else f'LOEWNER_{name.upper()}'} cannot be used: {why[0].lower()}{why[1:]}."
        for name, why in faults
    ]
    raise StartupError("\n".join(lines))
