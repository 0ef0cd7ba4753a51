"""Settings, read from `ROUNDSMAN_*` environment variables."""

import math
import os
import re
from contextlib import suppress
from typing import Literal, Self

from platformdirs import user_data_path
from pydantic import Field, SecretStr, field_validator, model_validator
from pydantic_core import PydanticUseDefault
from pydantic_settings import BaseSettings, SettingsConfigDict
from sqlalchemy import URL, make_url
from sqlalchemy.dialects.postgresql.psycopg import PGDialect_psycopg
from sqlalchemy.exc import ArgumentError

from roundsman import cgroup

SERVICE_MEMORY_MB = 768
"""Of a container's memory, what the defaults leave to the server, the worker and the loaded solvers."""
SLOT_MEMORY_MB = 256
"""The least memory for which the defaults open a job slot."""

_POSTGRESQL = ("postgresql", "postgres", "postgresql+psycopg")
_KEY = re.compile(r"([A-Za-z0-9_.@-]{1,64}):([!-~]+)")


def _default_database_url() -> str:
    return f"sqlite:///{user_data_path('roundsman', appauthor=False) / 'jobs.sqlite'}"


def _memory_for_jobs_mb() -> float:
    return max(cgroup.memory_limit_mb() - SERVICE_MEMORY_MB, SLOT_MEMORY_MB)


def usable_cores() -> int:
    """Count the cores that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(cores, cgroup.cpu_limit()))


def _default_job_slots() -> int:
    """Open a slot for each core, as far as there is memory for a job on each."""
    return math.floor(min(usable_cores(), _memory_for_jobs_mb() / SLOT_MEMORY_MB))


def parse_database_url(text: str) -> URL:
    """Read a SQLite URL, or any connection string of libpq. No message quotes it: it can hold a password."""
    url = None if text.startswith("sqlite:") else _parse_as_libpq(text)
    url = url or _parse_leniently(text)
    if url is None:
        raise ValueError("Give `sqlite:///PATH` of a file, or `postgresql://USER:PASSWORD@HOST/DATABASE`")
    if url.drivername != "sqlite":
        if any("@" in host[1:] for host in (url.host or "", *url.normalized_query.get("host", ()))):
            raise ValueError("Write an @ in the password as %40")
        try:
            PGDialect_psycopg().create_connect_args(url)  # type: ignore[no-untyped-call]
        except ArgumentError:
            raise ValueError("Give one port for all hosts, or one for each") from None
    return url


def _parse_as_libpq(text: str) -> URL | None:
    """Return None if libpq refuses the text, or reads a host, a port or a database that cannot be meant."""
    import psycopg

    text = text.replace("postgresql+psycopg://", "postgresql://", 1)
    try:
        options = {name: str(value) for name, value in psycopg.conninfo.conninfo_to_dict(text).items()}
    except (psycopg.Error, UnicodeError):
        return None
    hosts, port = options.get("host", "").split(","), options.get("port", "")
    # A slash in a password ends the host for libpq, which takes the rest for the database.
    is_cut_at_slash = "@" in options.get("dbname", "") and "user" not in options and "://" in text
    has_port_in_host = re.fullmatch(r"[\w.-]+:\d+", hosts[0])
    if not options or not re.fullmatch("[0-9,]*", port) or is_cut_at_slash or has_port_in_host:
        return None
    if port.isdecimal():  # libpq lets one port stand for all hosts; SQLAlchemy does not.
        options["port"] = ",".join([port] * len(hosts))
    user, password, database = (options.pop(name, None) for name in ("user", "password", "dbname"))
    return URL.create("postgresql", user, password, database=database, query=options)


def _parse_leniently(text: str) -> URL | None:
    """Read it as SQLAlchemy does, which also takes unescaped passwords and `?host=h1:5432&host=h2:5432`."""
    with suppress(ArgumentError, ValueError):
        url = make_url(text)
        if url.drivername == "sqlite" and url.database not in (None, "", ":memory:"):
            return url
        if url.drivername in _POSTGRESQL and url.database and not re.search("[,%]", url.host or ""):
            return url
    return None


def _parse_keys(text: str) -> dict[str, str]:
    """Map each secret to its name. The messages give an entry's position, never its text."""
    names: dict[str, str] = {}
    for position, entry in enumerate(text.split(",") if text else (), start=1):
        if not (key := _KEY.fullmatch(entry.strip())):
            raise ValueError(
                f"Entry {position} is not `name:secret`. A name has up to 64 letters, digits and `_.@-`; "
                "a secret is ASCII without spaces or commas"
            )
        if key[2] in names:
            raise ValueError(f"Entry {position} repeats an earlier secret. Give each entry its own")
        names[key[2]] = key[1]
    return names


class Settings(BaseSettings):
    """Everything that an operator can set."""

    model_config = SettingsConfigDict(
        env_prefix="ROUNDSMAN_", env_ignore_empty=True, hide_input_in_errors=True, allow_inf_nan=False
    )

    database_url: str = Field(default_factory=_default_database_url, repr=False)
    """`sqlite:///PATH`, or a PostgreSQL connection string as libpq takes it."""
    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=1, le=65535)
    root_path: str = ""
    """The path prefix under which a reverse proxy serves the service."""
    api_keys: SecretStr = SecretStr("")
    """`name:secret,...`; empty for an open service."""
    max_body_mb: float = Field(default=32, gt=0)
    max_upload_mb: float = Field(default=64, gt=0)
    max_queued_jobs: int = Field(default=1000, ge=1)
    job_slots: int = Field(default_factory=_default_job_slots, ge=1)
    """Jobs that one worker runs at a time, and the most cores that they use together."""
    compile_ahead: bool = True
    """Whether to compile every solver in the background at the first start. If not, each is compiled when a
    request first needs it, and `/readyz` does not wait for them."""
    max_job_seconds: float = Field(default=3600, gt=0)
    max_job_memory_mb: float = Field(default=4096, gt=0)
    """Unless it is set, no more than a slot's share of the control group's memory."""
    job_retention_days: float = Field(default=30, gt=0)
    worker_timeout_seconds: float = Field(default=10, gt=0)
    """How long a worker may be silent before others take over its jobs."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["json", "text"] = "json"

    @property
    def key_names(self) -> dict[str, str]:
        """The name that belongs to each secret. A name may have several, as while one is replaced."""
        return _parse_keys(self.api_keys.get_secret_value())

    @field_validator("api_keys")
    @classmethod
    def _keys_are_well_formed(cls, keys: SecretStr) -> SecretStr:
        _parse_keys(keys.get_secret_value())
        return keys

    @field_validator("database_url")
    @classmethod
    def _database_is_supported(cls, url: str) -> str:
        parse_database_url(url)
        return url

    @field_validator("port", mode="before")
    @classmethod
    def _port_is_not_a_service_link(cls, port: object) -> object:
        """For a Service named roundsman, Kubernetes sets ROUNDSMAN_PORT=tcp://ADDRESS:PORT in every pod."""
        if isinstance(port, str) and re.match("(tcp|udp|sctp)://", port):
            raise PydanticUseDefault
        return port

    @model_validator(mode="after")
    def _jobs_share_the_memory(self) -> Self:
        if "max_job_memory_mb" not in self.model_fields_set:
            self.max_job_memory_mb = min(self.max_job_memory_mb, _memory_for_jobs_mb() / self.job_slots)
        return self

    @field_validator("root_path")
    @classmethod
    def _root_path_is_a_prefix(cls, path: str) -> str:
        prefix = f"/{path.strip('/')}".rstrip("/")
        if not re.fullmatch(r"(/[A-Za-z0-9_~-][A-Za-z0-9_.~-]*)*", prefix):
            raise ValueError("Give a path such as `/roundsman`, without scheme or host")
        return prefix

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _case_does_not_matter(cls, word: object) -> object:
        return word.lower() if isinstance(word, str) else word
