"""Settings, from LOEWNER_* environment variables."""

import os

from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="LOEWNER_", env_ignore_empty=True)

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    workers: int = Field(min(os.cpu_count() or 1, 4), ge=1)
    deadline_seconds: float = Field(120, gt=0)
    max_body_bytes: int = Field(100 * 2**20, gt=0)
