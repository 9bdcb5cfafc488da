"""The one table of service settings. Each is a `COREHIT_*` variable, and a few are also flags."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Self

from platformdirs import user_data_path

from corehit.base.errors import OptionError
from corehit.base.options import Parser, choice, flag, integer, names, number

DAY = 86_400.0
_USERS_DATA = user_data_path("corehit")
_positive = number(0, above=True)


def _setting(default: Any, parse: Parser) -> Any:
    return field(default=default, metadata={"parse": parse})


def _path(value: Any) -> Path:
    return Path(value).expanduser().absolute()


def _redis_url(value: Any) -> str:
    if not str(value).startswith(("redis://", "rediss://", "unix://")):
        raise ValueError("a URL that starts with redis://, rediss:// or unix://")
    return str(value)


@dataclass(frozen=True, repr=False)  # It holds secrets.
class Settings:
    """docs/operating.md says what each means."""

    host: str = _setting("127.0.0.1", str)
    port: int = _setting(8000, integer(0, 65535))
    workers: int | None = _setting(None, integer(0, 1024))
    threads: int | None = _setting(None, integer(1, 1024))
    memory_mb: float | None = _setting(None, _positive)
    redis_url: str | None = _setting(None, _redis_url)
    data_dir: Path = field(default=_USERS_DATA, metadata={"parse": _path})
    api_keys: tuple[str, ...] = _setting((), names)
    allow_anonymous: bool = _setting(False, flag)
    allowed_hosts: tuple[str, ...] = _setting((), names)
    log_format: str | None = _setting(None, choice("json", "text"))
    health_file: Path | None = field(default=None, metadata={"parse": _path})
    lease: float = _setting(10.0, number(2, 3600))

    time_limit: float = _setting(300.0, _positive)
    retention: float = _setting(7 * DAY, _positive)

    max_upload_mb: float = _setting(1024.0, _positive)
    max_json_mb: float = _setting(32.0, _positive)
    max_decompressed_mb: float = _setting(8192.0, _positive)
    max_expansion: float = _setting(10_000.0, _positive)
    max_variables: int = _setting(100_000_000, integer(1, 2**31))
    max_time_limit: float = _setting(DAY, _positive)
    max_memory_mb: float | None = _setting(None, _positive)
    max_queued: int = _setting(100_000, integer(1, 10**9))
    max_job_workers: int = _setting(16, integer(1, 99))
    max_retention: float = _setting(90 * DAY, _positive)
    redis_memory_mb: float | None = _setting(None, _positive)

    @classmethod
    def load(cls, flags: Mapping[str, Any]) -> Self:
        """A flag goes before its variable. An empty variable is as good as none."""
        values = {}
        for setting in fields(cls):
            source, text = "--" + setting.name.replace("_", "-"), flags.get(setting.name)
            if text is None:
                source = variable(setting.name)
                text = os.environ.get(source) or None
            try:
                if text is not None:
                    values[setting.name] = setting.metadata["parse"](text)
            except ValueError as error:
                raise OptionError(f"{source} must be {error}.") from None
        return cls(**values)


def variable(setting: str) -> str:
    return f"COREHIT_{setting.upper()}"
