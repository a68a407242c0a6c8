"""Settings, read from `EEGRET_*` environment variables. docs/deployment.md lists them."""

import os
import re
from pathlib import Path
from typing import Any, Literal

import psutil
from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from eegret.errors import EegretError
from eegret.limits import GB, Limits
from eegret.system import usable_cores
from eegret_server.errors import UsageError


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="EEGRET_", env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    data: Path = Field(default=Path("eegret-data"), validate_default=True)
    database_url: str | None = None
    broker_url: str | None = None
    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    public_url: str | None = None
    worker_jobs: int = Field(default_factory=lambda: min(4, max(1, usable_cores() // 2)), ge=1)
    job_time_limit_s: float = Field(default=4 * 3600, gt=0)
    job_memory_limit_gb: float = Field(
        default_factory=lambda: round(0.75 * psutil.virtual_memory().total / GB, 1), gt=0
    )
    job_lease_s: float = Field(default=60, gt=0)
    cache_limit_gb: float = Field(default=5, ge=0)
    log_format: Literal["text", "json"] = "text"

    @field_validator("data")
    @classmethod
    def _absolute(cls, data: Path) -> Path:
        return data.expanduser().resolve()

    @field_validator("worker_jobs")
    @classmethod
    def _within_the_cores(cls, jobs: int) -> int:
        return min(jobs, usable_cores())

    @field_validator("database_url")
    @classmethod
    def _with_driver(cls, url: str | None) -> str | None:
        if url is None:
            return None
        scheme, _, rest = url.partition("://")
        if scheme not in ("postgres", "postgresql", "postgresql+psycopg"):
            raise ValueError("it must begin with postgresql://, or be left unset for SQLite")
        return f"postgresql+psycopg://{rest}"

    @field_validator("public_url")
    @classmethod
    def _is_a_root(cls, url: str | None) -> str | None:
        if url is not None and not re.fullmatch(r"https?://[^\s/?#@]+/?", url):
            raise ValueError("it must look like https://eeg.example.org, with no path")
        return url

    @field_validator("broker_url")
    @classmethod
    def _is_redis(cls, url: str | None) -> str | None:
        if url is not None and not url.startswith(("redis://", "rediss://")):
            raise ValueError("it must begin with redis:// or rediss://")
        return url

    @property
    def sqlite_file(self) -> Path:
        return self.data / "eegret.sqlite"

    @property
    def limits(self) -> Limits:
        """The pipeline reads these from the environment, which a job's process inherits."""
        return Limits.from_environment()

    def url(self, *, port: int | None = None) -> str:
        """The address at which a browser finds the server."""
        host = "localhost" if self.host in ("0.0.0.0", "::") else self.host
        host = f"[{host}]" if ":" in host else host
        return (self.public_url or f"http://{host}:{port or self.port}").rstrip("/")

    def environment(self) -> dict[str, str]:
        """The environment in which a subprocess has these same settings."""
        values = self.model_dump(exclude_none=True)
        return os.environ | {f"EEGRET_{name.upper()}": str(v) for name, v in values.items()}


def load_settings(**options: Any) -> Settings:
    """Read the settings. Command-line `options` that were given outrank the environment."""
    try:
        Limits.from_environment()  # Refuses a bad limit now, and not in each of the jobs.
        return Settings(**{name: value for name, value in options.items() if value is not None})
    except EegretError as error:
        raise UsageError(str(error)) from None
    except ValidationError as error:
        # Pydantic's own text quotes the value, which may hold a password.
        first = error.errors()[0]
        reason = first["msg"].removeprefix("Value error, ")
        raise UsageError(f"EEGRET_{str(first['loc'][0]).upper()} is not valid: {reason}.") from None
