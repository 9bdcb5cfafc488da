"""The service's settings. Each is a `COREHIT_*` variable, and a few are also flags."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import quote

from platformdirs import user_data_path
from pydantic import AfterValidator, BeforeValidator, Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from corehit.base.errors import OptionError
from corehit.base.options import names

_TCP_SCHEMES = r"rediss?|(?:rediss?\+)?sentinel"

Amount = Annotated[float, Field(gt=0, le=1e9)]
Names = Annotated[tuple[str, ...], NoDecode, BeforeValidator(names)]
Place = Annotated[Path, AfterValidator(lambda path: path.expanduser().absolute())]


class Settings(BaseSettings):
    """docs/operating.md says what each means."""

    model_config = SettingsConfigDict(env_prefix="COREHIT_", env_ignore_empty=True)

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    workers: int | None = Field(None, ge=0, le=1024)
    threads: int | None = Field(None, ge=1, le=1024)
    memory_mb: Amount | None = None
    cache_mb: float | None = Field(None, ge=0, le=1e9)
    redis_url: str | None = Field(None, pattern=f"^({_TCP_SCHEMES}|unix)://", repr=False)
    data_dir: Place = user_data_path("corehit")
    api_keys: Names = Field((), repr=False)
    owner_key: str | None = Field(None, repr=False)
    allow_anonymous: bool = False
    allowed_hosts: Names = ()
    root_path: str = Field("", pattern=r"^(/?[\w.~-]+)*/?$")
    cors_origins: Names = ()
    callback_hosts: Names = ()
    log_format: Literal["json", "text"] | None = None
    health_file: Place | None = None
    lease: float = Field(10, ge=2, le=3600)
    drain_seconds: float = Field(0, ge=0, le=1e9)

    time_limit: Amount = 300
    retention: Amount | None = None

    max_upload_mb: Amount = 1024
    max_json_mb: Amount = 32
    max_decompressed_mb: Amount = 8192
    max_expansion: Amount = 10_000
    max_variables: int = Field(100_000_000, ge=1, le=2**31)
    max_certificate_mb: Amount = 256
    max_time_limit: Amount = 86_400
    max_memory_mb: Amount | None = None
    max_queued: int = Field(100_000, ge=1, le=10**9)
    max_job_workers: int = Field(16, ge=1, le=99)
    max_retention: Amount | None = None
    redis_memory_mb: Amount | None = None

    @classmethod
    def load(cls, flags: Mapping[str, Any]) -> Self:
        """A flag overrides its variable, and that overrides a file in the folder of secrets."""
        given = {name: value for name, value in flags.items() if value is not None}
        given["_secrets_dir"] = os.environ.get(variable("secrets_dir")) or None
        try:
            return cls(**given)
        except ValidationError as error:  # Its own text shows the value, which may be a secret.
            name, cause = str(error.errors()[0]["loc"][0]), error.errors()[0]["msg"]
            source = "--" + name.replace("_", "-") if name in given else variable(name)
            raise OptionError(f"{source}: {cause}.") from None

    @field_validator("redis_url")
    @classmethod
    def _escape_password(cls, url: str | None) -> str | None:
        """A raw / or # would make part of it the host or the port, and errors show those."""
        parts = re.fullmatch(rf"((?:{_TCP_SCHEMES})://)((?:(?!\?\w+=).)*)(@.*)", url or "")
        return parts[1] + quote(parts[2], safe=":%") + parts[3] if parts else url

    @field_validator("root_path")
    @classmethod
    def _with_one_slash(cls, path: str) -> str:
        return f"/{path.strip('/')}".rstrip("/")

    @field_validator("cors_origins")
    @classmethod
    def _as_browsers_send_them(cls, origins: tuple[str, ...]) -> tuple[str, ...]:
        if not all(re.fullmatch(r"https?://[^/*]+/?", origin) for origin in origins):
            raise ValueError("each must be like https://app.example.com")
        return tuple(origin.lower().rstrip("/") for origin in origins)

    @property
    def has_keys(self) -> bool:
        """Besides the named ones, which are in Redis."""
        return bool(self.api_keys or self.owner_key)

    @property
    def job_defaults(self) -> dict[str, float | None]:
        return {
            "time_limit": min(self.time_limit, self.max_time_limit),
            "memory_limit": self.max_memory_mb,
            "retention": min(filter(None, (self.retention, self.max_retention)), default=None),
        }


def variable(setting: str) -> str:
    return f"COREHIT_{setting.upper()}"
