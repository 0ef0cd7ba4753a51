"""Submit, read, cancel and delete jobs."""

import hashlib
import json
import re
import threading
import uuid
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa
import structlog

from roundsman.jobs import lifecycle, statistics
from roundsman.jobs.database import ANSWER_SECONDS, Database, Unavailable, now
from roundsman.jobs.dbos_queue import DbosQueue
from roundsman.jobs.statistics import Statistics
from roundsman.jobs.tables import FORMAT, jobs, requests, results, store_format
from roundsman.models.base import Input
from roundsman.models.job import Job, JobPage, JobStatus, JobSummary
from roundsman.models.problems import Problem, RoundsmanError
from roundsman.models.request import Request
from roundsman.settings import Settings

_ID = re.compile("[0-9a-f-]{36}")
_SUMMARY = [*(jobs.c[name] for name in JobSummary.model_fields), jobs.c.request_id]
_LARGEST_OFFSET = 2**62

log = structlog.get_logger()


class JobStore:
    """The jobs in the database, for any number of threads and processes.

    `owner` is the name of the caller's key, and sees no job or idempotency key of another. While the database
    is away, every method raises the problem `unavailable`.
    """

    def __init__(self, settings: Settings) -> None:
        self.database = Database(settings.database_url)
        self.tickets = DbosQueue(self.database)
        self._max_queued = settings.max_queued_jobs
        self._opening = threading.Lock()
        self._is_open = False

    def open(self) -> None:
        """Create or upgrade the store. If the database is away, the next use tries again."""
        if self._is_open:
            return
        if not self._opening.acquire(timeout=ANSWER_SECONDS):
            raise Unavailable.of(
                "unavailable", "The job database is not open yet. Try again in a few seconds."
            )
        try:
            if not self._is_open:
                self.database.make_folder()
                self.tickets.migrate()
                self.database.migrate()
                self._is_open = True
        finally:
            self._opening.release()

    def close(self) -> None:
        """Close all connections, for good."""
        self.database.close()

    def ping(self) -> None:
        """Raise unless the database answers."""
        with self._transaction() as connection:
            connection.scalar(store_format.select())

    def submit(
        self,
        owner: str,
        operation_name: str,
        request: Input,
        idempotency_key: str | None = None,
        request_id: str | None = None,
    ) -> JobSummary:
        """Store a job with its seed fixed, or return the job that the idempotency key already has."""
        job_id = str(uuid.uuid4())
        row = {"id": job_id, "owner": owner, "operation": operation_name, "request_id": request_id}
        if idempotency_key is not None:
            row["key_digest"] = _digest(json.dumps([owner, idempotency_key]))
            row["request_digest"] = request_digest(operation_name, request)
        payload = (request.seeded() if isinstance(request, Request) else request).model_dump_json()
        with self._transaction(exclusive=True) as connection:
            earlier = _earlier_job(connection, row)
            if earlier is None:
                self._check_room(connection)
                insert = jobs.insert().values(
                    **row, format=FORMAT, status="queued", created_at=now(connection)
                )
                job = JobSummary(**_fields(connection.execute(insert.returning(*_SUMMARY)).one()))
                connection.execute(requests.insert(), {"job_id": job_id, "json": payload})
                self.tickets.issue(connection, job_id)
        if earlier is not None:
            return self.summary(owner, earlier)
        log.info("job queued", job_id=job_id, request_id=request_id, operation=operation_name, owner=owner)
        self.tickets.wake()
        return job

    def summary(self, owner: str, job_id: str) -> JobSummary:
        """Read a job without its result."""
        return JobSummary(**_fields(self._find(sa.select(*_SUMMARY), owner, job_id)))

    def get(self, owner: str, job_id: str) -> Job:
        """Read a job with its result."""
        summary, result = self._with_result(owner, job_id)
        return Job(**dict(summary), result=None if result is None else json.loads(result))

    def job_json(self, owner: str, job_id: str) -> str:
        """Read a job with its result as JSON, without parsing the result."""
        summary, result = self._with_result(owner, job_id)
        return f'{summary.model_dump_json().removesuffix("}")},"result":{result or "null"}}}'

    def result_json(self, owner: str, job_id: str) -> str:
        """Read the bare result, as it was stored."""
        summary, result = self._with_result(owner, job_id)
        if result is not None:
            return result
        if summary.error is not None:
            detail = f"The job failed. {summary.error.detail}"
        elif summary.is_finished:
            detail = "The job was canceled. Submit its request again."
        else:
            detail = f"The job is {summary.status}. Ask again when it has succeeded."
        raise RoundsmanError.of("no-result", detail)

    def list(self, owner: str, status: JobStatus | None = None, limit: int = 50, offset: int = 0) -> JobPage:
        """List jobs, newest first."""
        # The page is found in an index alone, so that skipped rows are not read.
        page = sa.select(jobs.c.number).where(jobs.c.owner == owner).order_by(jobs.c.number.desc())
        if status is not None:
            page = page.where(jobs.c.status == status)
        page = page.limit(limit + 1).offset(min(offset, _LARGEST_OFFSET))
        query = sa.select(*_SUMMARY).where(jobs.c.number.in_(page)).order_by(jobs.c.number.desc())
        with self._transaction() as connection:
            rows = connection.execute(query).all()
        return JobPage(
            jobs=[JobSummary(**_fields(row)) for row in rows[:limit]],
            next_offset=offset + limit if len(rows) > limit else None,
        )

    def cancel(self, owner: str, job_id: str) -> JobSummary:
        """Cancel a job. One that has finished stays as it is."""
        with self._transaction() as connection:
            lifecycle.cancel(connection, _job_of(owner, job_id))
        return self.summary(owner, job_id)

    def delete(self, owner: str, job_id: str) -> None:
        """Cancel a job and forget it, with its request, its result and its idempotency key."""
        with self._transaction() as connection:
            lifecycle.cancel(connection, _job_of(owner, job_id))
            if not connection.execute(jobs.delete().where(_job_of(owner, job_id))).rowcount:
                raise _not_found()
        log.info("job deleted", job_id=job_id, owner=owner)

    def statistics(self) -> Statistics:
        """Read the figures for monitoring."""
        with self._transaction() as connection:
            return statistics.read(connection)

    def _transaction(self, *, exclusive: bool = False) -> AbstractContextManager[sa.Connection]:
        self.open()
        return self.database.transaction(exclusive=exclusive)

    def _check_room(self, connection: sa.Connection) -> None:
        if statistics.count_jobs(connection, "queued") >= self._max_queued:
            detail = f"The queue is at its limit of {self._max_queued:,} jobs. Try again when some have run."
            raise RoundsmanError.of("too-many-jobs", detail)

    def _find(self, query: sa.Select[Any], owner: str, job_id: str) -> sa.Row[Any]:
        with self._transaction() as connection:
            row = connection.execute(query.where(_job_of(owner, job_id))).one_or_none()
        if row is None:
            raise _not_found()
        return row

    def _with_result(self, owner: str, job_id: str) -> tuple[JobSummary, str | None]:
        row = self._find(sa.select(*_SUMMARY, results.c.json).outerjoin(results), owner, job_id)
        return JobSummary(**_fields(row)), row.json


def _job_of(owner: str, job_id: str) -> sa.ColumnElement[bool]:
    """Pick an owner's job. Text that cannot be an id never reaches the database."""
    if not _ID.fullmatch(job_id):
        raise _not_found()
    return (jobs.c.id == job_id) & (jobs.c.owner == owner)


def _not_found() -> RoundsmanError:
    return RoundsmanError.of(
        "not-found", "There is no job with this id. It may have expired or been deleted."
    )


def request_digest(operation_name: str, request: Input) -> str:
    """Sum up a request, to tell whether a repeated idempotency key brings the same one.

    Only what was sent counts, so that a release with a new default still knows the request. The order of a
    model's fields counts too, so released fields must keep theirs.
    """
    return _digest(operation_name + request.model_dump_json(exclude_unset=True))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _earlier_job(connection: sa.Connection, row: dict[str, str | None]) -> str | None:
    """Find the job that has the same idempotency key, and refuse it if its request was another."""
    if "key_digest" not in row:
        return None
    query = sa.select(jobs.c.id, jobs.c.request_digest).where(jobs.c.key_digest == row["key_digest"])
    earlier = connection.execute(query).one_or_none()
    if earlier is None:
        return None
    if earlier.request_digest != row["request_digest"]:
        detail = f"This Idempotency-Key belongs to job {earlier.id}, whose request differs. Use a new key."
        raise RoundsmanError.of("idempotency-mismatch", detail)
    return str(earlier.id)


def _fields(row: sa.Row[Any]) -> dict[str, Any]:
    """Turn a stored row into the fields of a summary."""
    fields = {name: getattr(row, name) for name in JobSummary.model_fields}
    for name in ("created_at", "started_at", "finished_at"):
        if fields[name] is not None:
            fields[name] = datetime.fromtimestamp(round(fields[name], 3), UTC)
    if row.error is not None:
        fields["error"] = Problem.model_validate_json(row.error).model_copy(
            update={"request_id": row.request_id}
        )
    return fields
