"""Every change to a job after it was accepted. Each is a conditional update, so a race has one winner."""

from collections.abc import Mapping
from typing import NamedTuple

import sqlalchemy as sa
import structlog

from roundsman.jobs import statistics
from roundsman.jobs.database import now
from roundsman.jobs.dbos_queue import DbosQueue
from roundsman.jobs.tables import jobs, requests, results, workers
from roundsman.models.job import JobStatus
from roundsman.models.problems import Problem, RoundsmanError

RERUNS = 3
"""How often a job runs again after its worker died. The job itself may be what kills them."""

IS_RUNNING = jobs.c.status == "running"
IS_UNFINISHED = jobs.c.status.in_(["queued", "running"])

log = structlog.get_logger()


class Assignment(NamedTuple):
    """What a run needs to know of its job."""

    format: int
    operation: str
    request_id: str | None
    request: str


def claim(connection: sa.Connection, job_id: str, worker: str, run: str) -> Assignment | None:
    """Start a job if it is queued. The same run may ask again, in case the answer was lost."""
    row = connection.execute(
        jobs.update()
        .where(jobs.c.id == job_id, (jobs.c.status == "queued") | (IS_RUNNING & (jobs.c.run == run)))
        .values(status="running", worker=worker, run=run, started_at=now(connection))
        .returning(jobs.c.format, jobs.c.operation, jobs.c.request_id)
    ).one_or_none()
    if row is None:
        return None
    request = connection.execute(sa.select(requests.c.json).where(requests.c.job_id == job_id)).scalar_one()
    return Assignment(row.format, row.operation, row.request_id, request)


def is_queued(connection: sa.Connection, job_id: str) -> bool:
    """Tell whether a job still waits for a worker."""
    return bool(connection.scalar(sa.select(jobs.c.status).where(jobs.c.id == job_id)) == "queued")


def report(connection: sa.Connection, progress: Mapping[str, float]) -> set[str]:
    """Store the progress of runs where it has risen, and name the runs that still have their jobs."""
    wanted = sa.select(jobs.c.id, jobs.c.run, jobs.c.progress).where(IS_RUNNING, jobs.c.run.in_(progress))
    rows = connection.execute(wanted.order_by(jobs.c.id)).all()
    for job_id, run, stored in rows:
        if progress[run] > stored:
            connection.execute(jobs.update().where(held_by(job_id, run)).values(progress=progress[run]))
    return {row.run for row in rows}


def held_by(job_id: str, run: str) -> sa.ColumnElement[bool]:
    """Pick a job, unless it was canceled or taken from this run."""
    return (jobs.c.id == job_id) & IS_RUNNING & (jobs.c.run == run)


def succeed(connection: sa.Connection, which: sa.ColumnElement[bool], result: str) -> None:
    """End a job with its result."""
    for job_id in _end(connection, which, "succeeded"):
        connection.execute(results.insert(), {"job_id": job_id, "json": result})
        connection.execute(requests.delete().where(requests.c.job_id == job_id))


def fail(connection: sa.Connection, which: sa.ColumnElement[bool], problem: Problem) -> None:
    """End a job with a problem. Its request stays, for whoever looks into the cause."""
    _end(connection, which, "failed", problem)


def cancel(connection: sa.Connection, which: sa.ColumnElement[bool]) -> None:
    """End a job unless it has ended. Its worker sees that, and kills the child."""
    for job_id in _end(connection, which, "canceled"):
        connection.execute(requests.delete().where(requests.c.job_id == job_id))


def release(connection: sa.Connection, tickets: DbosQueue, worker: str) -> None:
    """Put back the jobs of a worker that stops in good order."""
    _requeue(connection, tickets, jobs.c.worker == worker, deaths=0)


def take_over(connection: sa.Connection, tickets: DbosQueue) -> None:
    """Put back the jobs of workers that are not on the roll, or fail those that have had their reruns."""
    orphaned = IS_RUNNING & jobs.c.worker.not_in(sa.select(workers.c.id))
    if connection.scalar(sa.select(jobs.c.id).where(orphaned).limit(1)) is None:
        return
    detail = f"Its worker died each of the {RERUNS + 1} times that the job ran. See the workers' logs."
    fail(connection, orphaned & (jobs.c.deaths >= RERUNS), RoundsmanError.of("crashed", detail).problem)
    _requeue(connection, tickets, orphaned, deaths=1)


def expire(connection: sa.Connection, seconds: float, limit: int) -> int:
    """Delete up to `limit` jobs that ended more than `seconds` ago, and count them."""
    is_old = jobs.c.finished_at < now(connection) - seconds
    old = connection.scalars(
        sa.select(jobs.c.id).where(is_old).order_by(jobs.c.finished_at).limit(limit)
    ).all()
    if old:
        connection.execute(jobs.delete().where(jobs.c.id.in_(old)))
    return len(old)


def _requeue(
    connection: sa.Connection, tickets: DbosQueue, which: sa.ColumnElement[bool], deaths: int
) -> None:
    rows = connection.execute(
        jobs.update()
        .where(which, IS_RUNNING)
        .values(status="queued", worker=None, run=None, deaths=jobs.c.deaths + deaths)
        .returning(jobs.c.id, jobs.c.request_id, jobs.c.deaths)
    )
    for row in rows.all():
        tickets.issue(connection, row.id, first=True)
        log.info("job queued again", job_id=row.id, request_id=row.request_id, worker_deaths=row.deaths)


def _end(
    connection: sa.Connection,
    which: sa.ColumnElement[bool],
    status: JobStatus,
    problem: Problem | None = None,
) -> list[str]:
    """Give unfinished jobs their final status, and return their ids."""
    progress = 1.0 if status == "succeeded" else jobs.c.progress
    error = None if problem is None else problem.model_dump_json()
    rows = connection.execute(
        jobs.update()
        .where(which, IS_UNFINISHED)
        .values(status=status, finished_at=now(connection), progress=progress, error=error)
        .returning(jobs)
    ).all()
    cause = {} if problem is None else {"problem": problem.kind, "detail": problem.detail}
    for job in rows:
        seconds = 0.0 if job.run is None else max(job.finished_at - job.started_at, 0.0)
        statistics.record(connection, job.operation, status, seconds)
        job_log = log.bind(job_id=job.id, request_id=job.request_id, operation=job.operation)
        job_log.info(f"job {status}", seconds=round(seconds, 3), **cause)
    return [job.id for job in rows]
