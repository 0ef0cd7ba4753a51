"""Every change to a job after it was accepted. Each is a conditional update, so a race has one winner."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import sqlalchemy as sa
import structlog

from roundsman.jobs import endings, sharing, statistics
from roundsman.jobs.database.connection import after_commit, now
from roundsman.jobs.database.tables import jobs, requests, results, workers
from roundsman.jobs.dbos_queue import DbosQueue
from roundsman.models.job import JobStatus
from roundsman.models.problems import Problem, RoundsmanError

RERUNS = 3
"""How often a job runs again after its worker died. The job itself may be what kills them."""

IS_RUNNING = jobs.c.status == "running"
IS_UNFINISHED = jobs.c.status.in_(["queued", "running"])

log = structlog.get_logger()


class Assignment(NamedTuple):
    """What a run needs to know of its job."""

    id: str
    format: int
    operation: str
    request_id: str | None
    request: str


def claim_next(
    connection: sa.Connection, queue: DbosQueue, announced: str, worker: str, run: str
) -> Assignment | None:
    """Answer the message for the job `announced`: start the job whose turn it is, which may be another.

    The announced job then gets a new message. The transaction must be exclusive. The same run may ask again,
    in case the answer was lost.
    """
    if begun := connection.scalar(sa.select(jobs.c.id).where(IS_RUNNING, jobs.c.run == run)):
        return claim(connection, begun, worker, run)
    if not is_queued(connection, announced):
        return None
    chosen = sharing.take_turn(connection) or announced
    if chosen != announced:
        queue.send(connection, announced, first=True)
    return claim(connection, chosen, worker, run)


def claim(connection: sa.Connection, job_id: str, worker: str, run: str) -> Assignment | None:
    """Start a job if it is queued, or if this run has started it already."""
    row = connection.execute(
        jobs.update()
        .where(jobs.c.id == job_id, (jobs.c.status == "queued") | (IS_RUNNING & (jobs.c.run == run)))
        .values(status="running", worker=worker, run=run, started_at=now(connection))
        .returning(jobs.c.format, jobs.c.operation, jobs.c.request_id)
    ).one_or_none()
    if row is None:
        return None
    request = connection.execute(sa.select(requests.c.json).where(requests.c.job_id == job_id)).scalar_one()
    return Assignment(job_id, row.format, row.operation, row.request_id, request)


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


def touch(connection: sa.Connection, which: sa.ColumnElement[bool]) -> None:
    """Write to a job without changing it, to learn whether PostgreSQL takes writes."""
    connection.execute(jobs.update().where(which).values(progress=jobs.c.progress))


def replace_request(connection: sa.Connection, job_id: str, request: str) -> None:
    """Store a request that its job has checked and seeded."""
    connection.execute(requests.update().where(requests.c.job_id == job_id).values(json=request))


def succeed(connection: sa.Connection, which: sa.ColumnElement[bool], result: str) -> None:
    """End a job with its result."""
    _end(connection, which, "succeeded", result=result)


def fail(connection: sa.Connection, which: sa.ColumnElement[bool], problem: Problem) -> None:
    """End a job with a problem."""
    _end(connection, which, "failed", problem=problem)


def cancel(connection: sa.Connection, which: sa.ColumnElement[bool]) -> None:
    """End a job unless it has ended. Its worker sees that, and kills the child."""
    _end(connection, which, "canceled")


def release(connection: sa.Connection, queue: DbosQueue, worker: str, killed: Collection[str] = ()) -> None:
    """Put back the jobs of a worker that stops in good order.

    The runs in `killed` lost their processes before that, which counts as a death: when the kernel kills a
    process for memory, systemd by default stops its whole service, and the job would do the same again.
    """
    own = jobs.c.worker == worker
    _requeue(connection, queue, own & jobs.c.run.not_in(killed), deaths=0)
    _count_death(connection, queue, own)


def take_over(connection: sa.Connection, queue: DbosQueue) -> None:
    """Put back the jobs of workers that have no heartbeat."""
    _count_death(connection, queue, jobs.c.worker.not_in(sa.select(workers.c.id)))


def expire(connection: sa.Connection, seconds: float, limit: int) -> int:
    """Delete up to `limit` jobs that ended more than `seconds` ago, and count them."""
    is_old = jobs.c.finished_at < now(connection) - seconds
    old = connection.scalars(
        sa.select(jobs.c.id).where(is_old).order_by(jobs.c.finished_at).limit(limit)
    ).all()
    if old:
        connection.execute(jobs.delete().where(jobs.c.id.in_(old)))
    return len(old)


def _count_death(connection: sa.Connection, queue: DbosQueue, which: sa.ColumnElement[bool]) -> None:
    """Queue running jobs again, or fail those that have had their reruns."""
    if connection.scalar(sa.select(jobs.c.id).where(which, IS_RUNNING).limit(1)) is None:
        return
    _requeue(connection, queue, which & (jobs.c.deaths < RERUNS), deaths=1)
    detail = (
        f"Its worker died, or was stopped as the job was killed, each of the {RERUNS + 1} times that it ran. "
        "It may need more memory than the worker has. See the workers' logs."
    )
    used_up = which & IS_RUNNING & (jobs.c.deaths >= RERUNS)
    fail(connection, used_up, RoundsmanError.of("crashed", detail).problem)


def _requeue(connection: sa.Connection, queue: DbosQueue, which: sa.ColumnElement[bool], deaths: int) -> None:
    rows = connection.execute(
        jobs.update()
        .where(which, IS_RUNNING)
        .values(status="queued", worker=None, run=None, deaths=jobs.c.deaths + deaths)
        .returning(jobs.c.id, jobs.c.request_id, jobs.c.deaths)
    )
    for row in rows.all():
        queue.send(connection, row.id, first=True)
        job_log = log.bind(job_id=row.id, request_id=row.request_id)
        after_commit(connection, job_log.info, "job queued again", worker_deaths=row.deaths)


def _end(
    connection: sa.Connection,
    which: sa.ColumnElement[bool],
    status: JobStatus,
    *,
    result: str | None = None,
    problem: Problem | None = None,
) -> None:
    """Give unfinished jobs their final status.

    An uploaded file is dropped, unless its job failed and somebody may want to look into the cause.
    """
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
        if result is not None:
            connection.execute(results.insert(), {"job_id": job.id, "json": result})
        if problem is None:
            is_upload = (requests.c.job_id == job.id) & requests.c.form.is_not(None)
            connection.execute(requests.update().where(is_upload).values(json=""))
        # Other endings wait from here to the commit, so this comes after the large writes.
        end_time = endings.take_end_time(connection, job.finished_at)
        connection.execute(jobs.update().where(jobs.c.id == job.id).values(finished_at=end_time))
        seconds = 0.0 if job.run is None else max(job.finished_at - job.started_at, 0.0)
        statistics.record(connection, job.operation, status, seconds)
        job_log = log.bind(job_id=job.id, request_id=job.request_id, operation=job.operation)
        after_commit(connection, job_log.info, f"job {status}", seconds=round(seconds, 3), **cause)
