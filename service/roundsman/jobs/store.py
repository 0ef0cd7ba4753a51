"""Submit, read, cancel and delete jobs."""

import hashlib
import json
import re
import threading
import time
import uuid
from collections.abc import Callable, Collection, Sequence
from contextlib import AbstractContextManager
from datetime import datetime
from typing import Any, NamedTuple

import sqlalchemy as sa
import structlog

from roundsman.jobs import endings, lifecycle, sharing, statistics
from roundsman.jobs.database.connection import ANSWER_SECONDS, Database, now
from roundsman.jobs.database.faults import Unavailable, Unusable
from roundsman.jobs.database.migrations import migrate
from roundsman.jobs.database.tables import jobs, requests, results, store_format
from roundsman.jobs.dbos_queue import DbosQueue
from roundsman.jobs.statistics import Statistics
from roundsman.jobs.submission import Submission, unchecked_text
from roundsman.models.job import Job, JobPage, JobStatus, JobSummary
from roundsman.models.problems import Problem, RoundsmanError
from roundsman.settings import Settings

_ID = re.compile("[0-9a-f-]{36}")
_SUMMARY = [*(jobs.c[name] for name in JobSummary.model_fields), jobs.c.request_id]
_LARGEST_OFFSET = 2**62
_OPEN_PAUSE_SECONDS = 0.5

log = structlog.get_logger()


class Activity(NamedTuple):
    """What some owners' jobs are doing."""

    since: datetime
    until: datetime
    jobs: Sequence[tuple[str, JobSummary]]
    """With its owner, each job that is unfinished or ended after `since` and by `until`, oldest first."""


class JobStore:
    """The jobs in the database, for any number of threads and processes.

    `owner` is the name of the caller's key, and sees no job or idempotency key of another. While the database
    is away, every method raises the problem `unavailable`.
    """

    def __init__(self, settings: Settings) -> None:
        self.database = Database(settings.database_url)
        self.queue = DbosQueue(self.database)
        self._max_queued = settings.max_queued_jobs
        self._key_names = set(settings.key_names.values())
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
                self.database.create_if_missing()
                self.queue.migrate()
                with self.database.transaction(exclusive=True) as connection:
                    migrate(connection)
                self._is_open = True
        finally:
            self._opening.release()

    def wait_until_open(self, give_up: Callable[[], bool]) -> None:
        """Open the store, waiting through an outage. Raise `Unusable` if no wait can help."""
        while not self._is_open and not give_up():
            try:
                self.open()
            except Unusable:
                raise
            except Unavailable:
                time.sleep(_OPEN_PAUSE_SECONDS)

    def close(self) -> None:
        """Close all connections, for good."""
        self.database.close()

    def ping(self) -> None:
        """Raise unless the database answers, and has room for a job."""
        with self._transaction() as connection:
            connection.scalar(store_format.select())
        self.database.check_room()

    def submit(
        self,
        owner: str,
        submission: Submission,
        idempotency_key: str | None = None,
        request_id: str | None = None,
        *,
        label: str | None = None,
    ) -> JobSummary:
        """Store a job, or return the job that the idempotency key already has."""
        job_id, operation_name = str(uuid.uuid4()), submission.operation
        row = {"id": job_id, "owner": owner, "operation": operation_name, "request_id": request_id}
        if idempotency_key is not None:
            row["key_digest"] = hashlib.sha256(json.dumps([owner, idempotency_key]).encode()).hexdigest()
            row["request_digest"] = submission.digests[0]
        stored = {"job_id": job_id, "json": submission.json, "form": submission.form}
        with self._transaction(exclusive=True) as connection:
            earlier = _earlier_job(connection, row.get("key_digest"), submission)
            if earlier is None:
                sharing.check_room(connection, owner, self._key_names, self._max_queued)
                insert = jobs.insert().values(
                    **row, label=label, format=submission.format, status="queued", created_at=now(connection)
                )
                job = _summary(connection.execute(insert.returning(*_SUMMARY)).one())
                connection.execute(requests.insert(), stored)
                self.queue.send(connection, job_id)
        if earlier is not None:
            return self.summary(owner, earlier)
        log.info("job queued", job_id=job_id, request_id=request_id, operation=operation_name, owner=owner)
        self.queue.wake()
        return job

    def summary(self, owner: str, job_id: str) -> JobSummary:
        """Read a job without its result."""
        return _summary(self._find(sa.select(*_SUMMARY), owner, job_id))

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

    def request_json(self, owner: str, job_id: str) -> str:
        """Read the request with its seed; of an upload, the form's fields with the file's name as `file`."""
        stored = sa.func.coalesce(requests.c.form, requests.c.json).label("json")
        query = sa.select(jobs.c.operation, requests.c.form, stored).outerjoin_from(jobs, requests)
        row = self._find(query, owner, job_id)
        if row.json is None:
            detail = "This job ended under an earlier release, which did not keep its request."
            raise RoundsmanError.of("not-found", detail)
        if row.form is None and row.operation == "logs/fit":  # Format 1 has the file, and not its name.
            fields = {name: value for name, value in json.loads(row.json).items() if value is not None}
            return json.dumps(fields | {"file": None})
        return unchecked_text(row.json) or str(row.json)

    def list(
        self,
        owner: str,
        statuses: Collection[JobStatus] = (),
        limit: int = 50,
        offset: int = 0,
        *,
        label: str | None = None,
        finished_after: datetime | None = None,
    ) -> JobPage:
        """List jobs, newest first; with `finished_after`, in the order in which they ended."""
        # The page is found in an index alone, so that skipped rows are not read.
        page = sa.select(jobs.c.number).where(jobs.c.owner == owner)
        order: sa.ColumnElement[Any] = jobs.c.number.desc()
        if label is not None:
            page = page.where(jobs.c.label == label)
        if finished_after is not None:
            page, order = page.where(endings.ended_after(finished_after)), jobs.c.finished_at
        offset, page = min(offset, _LARGEST_OFFSET), page.order_by(order)
        # An index is in order only within one status, so each status has a page, and the pages are merged.
        parts = [page.where(jobs.c.status == status) for status in sorted(set(statuses))] or [page]
        skipped_in_index = offset if len(parts) == 1 else 0
        skipped_later = offset - skipped_in_index
        pages = [part.offset(skipped_in_index).limit(skipped_later + limit + 1).subquery() for part in parts]
        numbers = sa.union_all(*(sa.select(part.c.number) for part in pages))
        query = sa.select(*_SUMMARY).where(jobs.c.number.in_(numbers)).order_by(order)
        query = query.offset(skipped_later).limit(limit + 1)
        with self._transaction() as connection:
            rows = connection.execute(query).all()
        return JobPage(
            jobs=[_summary(row) for row in rows[:limit]],
            next_offset=offset + limit if len(rows) > limit else None,
        )

    def summaries(self, job_ids: Collection[str]) -> dict[str, JobSummary]:
        """Read several jobs at once, whoever owns them. Those that no longer exist are left out."""
        with self._transaction() as connection:
            rows = connection.execute(sa.select(*_SUMMARY).where(jobs.c.id.in_(job_ids))).all()
        return {row.id: _summary(row) for row in rows}

    def latest_ending(self) -> datetime:
        """Tell when a job last ended. Every ending that is still to come will be later."""
        with self._transaction() as connection:
            return endings.latest(connection)

    def activity(self, owners: Collection[str], since: datetime | None) -> Activity:
        """Read the unfinished jobs of some owners, and those that ended after `since`, by default now."""
        with self._transaction() as connection:
            latest = endings.latest(connection)
            since = since or latest
            theirs = sa.select(*_SUMMARY, jobs.c.owner).where(jobs.c.owner.in_(owners))
            # One statement, so that a job that is just ending is in exactly one of its halves.
            both = theirs.where(lifecycle.IS_UNFINISHED).union_all(theirs.where(endings.ended_after(since)))
            rows = connection.execute(both).all()
        found = [(row.owner, _summary(row)) for row in rows]
        found.sort(key=lambda pair: (pair[1].finished_at or pair[1].created_at, pair[1].id))
        until = max(since, latest, *(job.finished_at for _, job in found if job.finished_at))
        return Activity(since, until, found)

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

    def _find(self, query: sa.Select[Any], owner: str, job_id: str) -> sa.Row[Any]:
        with self._transaction() as connection:
            row = connection.execute(query.where(_job_of(owner, job_id))).one_or_none()
        if row is None:
            raise _not_found()
        return row

    def _with_result(self, owner: str, job_id: str) -> tuple[JobSummary, str | None]:
        row = self._find(sa.select(*_SUMMARY, results.c.json).outerjoin(results), owner, job_id)
        return _summary(row), row.json


def _job_of(owner: str, job_id: str) -> sa.ColumnElement[bool]:
    """Pick an owner's job. Text that cannot be an id never reaches the database."""
    if not _ID.fullmatch(job_id):
        raise _not_found()
    return (jobs.c.id == job_id) & (jobs.c.owner == owner)


def _not_found() -> RoundsmanError:
    return RoundsmanError.of(
        "not-found", "There is no job with this id. It may have expired or been deleted."
    )


def _earlier_job(connection: sa.Connection, key_digest: str | None, submission: Submission) -> str | None:
    """Find the job that has the same idempotency key, and refuse it if its request was another."""
    if key_digest is None:
        return None
    query = sa.select(jobs.c.id, jobs.c.request_digest).where(jobs.c.key_digest == key_digest)
    earlier = connection.execute(query).one_or_none()
    if earlier is None:
        return None
    if earlier.request_digest not in submission.digests:
        detail = f"This Idempotency-Key belongs to job {earlier.id}, whose request differs. Use a new key."
        raise RoundsmanError.of("idempotency-mismatch", detail)
    return str(earlier.id)


def _summary(row: Any) -> JobSummary:
    fields = {name: getattr(row, name) for name in JobSummary.model_fields}
    for name in ("created_at", "started_at", "finished_at"):
        if fields[name] is not None:
            fields[name] = endings.shown(fields[name])
    if row.error is not None:
        fields["error"] = Problem.model_validate_json(row.error).model_copy(
            update={"request_id": row.request_id}
        )
    return JobSummary(**fields)
