"""Submit any operation, and follow, list, cancel and delete jobs."""

import re
import ssl
import time
import uuid
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing, suppress
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeAlias
from urllib.parse import quote

import httpx
from pydantic import BaseModel
from pydantic_core import to_json

from roundsman.client.connection import Connection, decoded, foreign_problem, parsed, retry_after
from roundsman.client.transport import WrongSetting, transport_to
from roundsman.models.base import Progress, no_progress
from roundsman.models.job import Job, JobPage, JobStatus, JobSummary
from roundsman.models.logs.form import FILE_FIELDS
from roundsman.models.problems import RoundsmanError
from roundsman.operations import FILE_FIELD, OPERATIONS

Fields: TypeAlias = Mapping[str, Any]
"""A request as plain data. Models and NumPy arrays may stand anywhere in it."""

_FIRST_POLL_SECONDS = 0.05
_CANCEL_SECONDS = 5.0
_RESUME_SECONDS = 0.5


class JobClient:
    """The calls that are the same for every operation."""

    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        *,
        key: str | None = None,
        timeout: float = 120,
        retry_seconds: float = 60,
        verify: ssl.SSLContext | bool = True,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        """Prepare to call the service at `url`, which may end in a proxy's path prefix.

        `timeout` bounds the silence within one HTTP call, and never a job. A call that fails for a passing
        reason is repeated for up to `retry_seconds`. `verify` and `transport` go to httpx.
        """
        key = (key or "").strip()
        if not (key.isascii() and key.isprintable()):
            raise WrongSetting.of("unauthorized", "The key may hold only printable ASCII characters.")
        address = _address(url)
        http = httpx.Client(
            base_url=address,
            headers={"X-API-Key": key} if key else {},
            timeout=httpx.Timeout(timeout, connect=min(timeout, 10)),
            transport=transport or transport_to(address, verify),
        )
        self._connection = Connection(http, retry_seconds)

    def close(self) -> None:
        """Close the connections."""
        self._connection.http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def run(
        self,
        operation: str,
        request: BaseModel | Fields,
        *,
        progress: Progress = no_progress,
        label: str | None = None,
    ) -> dict[str, Any]:
        """Return the result of an operation, such as `queue/evaluate`, as plain data.

        If the service makes a job, follow it. Ctrl-C, or an exception from `progress`, cancels that job.
        With a `label` it always makes one, so that the answer can be found again.
        """
        reply = self._post(operation, request, as_job=label is not None, key=None, label=label)
        if reply.status_code != 202:
            progress(1.0)
            return decoded(reply)
        job_id = _job(reply).id
        try:
            return self.wait(job_id, progress=progress)
        except RoundsmanError:
            raise
        except BaseException:
            with suppress(httpx.RequestError):
                self._connection.http.post(f"{_path(job_id)}/cancel", timeout=_CANCEL_SECONDS)
            raise

    def submit(
        self,
        operation: str,
        request: BaseModel | Fields,
        *,
        idempotency_key: str | None = None,
        label: str | None = None,
    ) -> Job:
        """Start a job, and return at once. The same `idempotency_key` gives the same job again."""
        return _job(self._post(operation, request, as_job=True, key=idempotency_key, label=label))

    def wait(self, job_id: str, *, progress: Progress = no_progress) -> dict[str, Any]:
        """Follow a job to its end, and return its result as plain data. Ctrl-C leaves it running."""
        pause = _FIRST_POLL_SECONDS
        while True:
            reply = self._connection.send("GET", _path(job_id))
            job = _job(reply)
            if job.is_finished:
                break
            progress(job.progress)
            time.sleep(pause)
            pause = min(1.5 * pause, retry_after(reply) or 1.0)
        if job.error is not None:
            raise RoundsmanError(job.error)
        if job.result is None:
            raise RoundsmanError.of("no-result", f"Job {job.id} was {job.status}.")
        progress(1.0)
        return job.result

    def job(self, job_id: str) -> Job:
        """Read a job as it now stands."""
        return _job(self._connection.send("GET", _path(job_id)))

    def job_request(self, job_id: str) -> dict[str, Any]:
        """Read what a job was asked, with its seed; for a log, the form fields and the file's name."""
        return decoded(self._connection.send("GET", f"{_path(job_id)}/request"))

    def jobs(
        self,
        *,
        status: JobStatus | Collection[JobStatus] | None = None,
        label: str | None = None,
        finished_after: datetime | str | None = None,
        limit: int = 50,
        offset: int = 0,
    ) -> JobPage:
        """List one page of jobs: newest first, or with `finished_after` in the order in which they ended."""
        statuses = [status] if status and isinstance(status, str) else list(status or ())
        query = _query(
            status=statuses, label=label, finished_after=finished_after, limit=limit, offset=offset
        )
        return parsed(JobPage, self._connection.send("GET", "v1/jobs", params=query))

    def events(self, *, finished_after: datetime | str | None = None) -> Iterator[JobSummary]:
        """Follow all your jobs for ever: each unfinished one now and as it changes, and each ending once.

        The stream begins when the first event is asked for, or at `finished_after`. A broken one is resumed.
        """
        query = _query(finished_after=finished_after)
        resume: dict[str, str] = {}
        while True:
            reply = self._connection.send("GET", "v1/events", stream=True, params=query, headers=resume)
            with closing(reply), suppress(httpx.RequestError):
                if not reply.headers.get("content-type", "").startswith("text/event-stream"):
                    raise RoundsmanError(foreign_problem(reply))
                for event in _events_in(reply.iter_lines()):
                    if "id" in event:
                        resume = {"Last-Event-ID": event["id"]}
                    if "data" in event:
                        yield JobSummary.model_validate_json(event["data"])
            time.sleep(_RESUME_SECONDS)

    def cancel(self, job_id: str) -> Job:
        """Stop a job that is queued or running."""
        return _job(self._connection.send("POST", f"{_path(job_id)}/cancel"))

    def delete(self, job_id: str) -> None:
        """Remove a job and its result. One that is already gone is no error, so that a retry is safe."""
        try:
            self._connection.send("DELETE", _path(job_id))
        except RoundsmanError as error:
            if error.problem.kind != "not-found":
                raise

    def _post(
        self, operation: str, request: BaseModel | Fields, *, as_job: bool, key: str | None, label: str | None
    ) -> httpx.Response:
        """Every attempt carries the same idempotency key, so that a lost reply cannot make a second job."""
        headers = {"Idempotency-Key": _header("idempotency key", uuid.uuid4().hex if key is None else key)}
        if as_job:
            headers["Prefer"] = b"respond-async"
        if label is not None:
            headers["Job-Label"] = _header("label", label)
        content: dict[str, Any]
        if operation in OPERATIONS and OPERATIONS[operation].takes_upload:
            fields = {name: value for name, value in dict(request).items() if value is not None}
            files = {name: _upload(fields.pop(name)) for name in FILE_FIELDS if name in fields}
            texts = {name: _form_text(value) for name, value in fields.items()}
            content = {"files": {FILE_FIELD: _upload(b"")} | files, "data": texts}
        else:
            headers["Content-Type"] = b"application/json"
            content = {"content": to_json(request, fallback=_plain)}
        return self._connection.send("POST", f"v1/{operation}", headers=headers, **content)


def _header(noun: str, text: str) -> bytes:
    """Encode a header as UTF-8. httpx would encode it as ASCII, and raise."""
    if re.search("[\x00-\x08\x0a-\x1f\x7f\ud800-\udfff]", text):
        raise WrongSetting.of("malformed-request", f"Remove the control characters from the {noun}.")
    return text.strip(" \t").encode()


def _upload(file: Any) -> tuple[str, Any]:
    """Give the name and the content of a file that is a path, a pair of the two, or just its content."""
    if isinstance(file, PathLike):
        file = Path(file).name, Path(file).read_bytes()
    name, content = file if isinstance(file, tuple) else ("log", file)
    return name.encode(errors="replace").decode(), content


def _form_text(value: Any) -> Any:
    """Write an object, such as `taken_as` or `plant`, as JSON. httpx writes every other value as text."""
    return to_json(value, fallback=_plain).decode() if isinstance(value, Mapping | BaseModel) else value


def _query(**values: Any) -> dict[str, Any]:
    given = {name: value for name, value in values.items() if value is not None}
    return {
        name: value.isoformat() if isinstance(value, datetime) else value for name, value in given.items()
    }


def _events_in(lines: Iterator[str]) -> Iterator[dict[str, str]]:
    """Group the lines of a stream into events. One that was cut off is left out."""
    event: dict[str, str] = {}
    for line in lines:
        if line:
            name, _, value = line.partition(":")
            event[name] = value.removeprefix(" ")
        else:
            yield event
            event = {}


def _address(url: str) -> httpx.URL:
    with suppress(httpx.InvalidURL, UnicodeError):
        address = httpx.URL(url)
        if address.scheme in ("http", "https") and address.host:
            return address
    raise WrongSetting.of(
        "unavailable", "Give the service's address with its scheme, as in http://127.0.0.1:8000."
    )


def _job(reply: httpx.Response) -> Job:
    return parsed(Job, reply)


def _path(job_id: str) -> str:
    return f"v1/jobs/{quote(job_id, safe='', errors='replace')}"


def _plain(value: Any) -> object:
    """Turn NumPy's arrays and numbers, and mappings that are no dicts, into what JSON can hold."""
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"A request cannot hold a {type(value).__name__}.")
