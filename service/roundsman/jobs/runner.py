"""Turn the queue's messages into runs, and their outcomes into finished jobs."""

import threading
from collections.abc import Callable
from typing import TypeVar

import sqlalchemy as sa
import structlog

from roundsman.jobs import lifecycle
from roundsman.jobs.database.faults import DiskFault, Unavailable
from roundsman.jobs.database.job_format import FORMAT
from roundsman.jobs.dbos_queue import LeaveMessage
from roundsman.jobs.processes import child
from roundsman.jobs.processes.supervisor import Run, internal_problem
from roundsman.jobs.store import JobStore
from roundsman.models.problems import Problem, RoundsmanError
from roundsman.settings import Settings, usable_cores

RETRY_SECONDS = 0.5
RESULT_TRIES = 4
"""How often a database that takes other writes may refuse a result before the job fails."""
SLOT_WAIT_SECONDS = 1.0
"""How long a message waits for a slot here before other workers get their chance."""

_T = TypeVar("_T")

log = structlog.get_logger()


class Runner:
    """The runs of one worker."""

    def __init__(self, settings: Settings, store: JobStore, worker: str) -> None:
        self._settings, self._store, self._worker = settings, store, worker
        self._slots = threading.Semaphore(settings.job_slots)
        self._cores = min(usable_cores(), settings.job_slots)
        self._stopping = threading.Event()
        self._runs: set[Run] = set()
        self._runs_changed = threading.Condition()
        self.killed_runs: set[str] = set()
        """The runs whose processes turned out to be dead already when the worker was told to stop."""

    def handle(self, job_id: str) -> None:
        """If this job is still queued, run the one whose turn it is. With no slot free, pass it on."""
        if self._stopping.is_set():
            raise LeaveMessage
        if not self._slots.acquire(timeout=SLOT_WAIT_SECONDS):
            self._insist(lambda connection: self._pass_on(connection, job_id))
            return
        try:
            self._run(job_id)
        finally:
            self._slots.release()

    def report(self) -> None:
        """Store progress, and drop the runs whose jobs were canceled, deleted or taken over."""
        with self._runs_changed:
            runs = list(self._runs)
        if runs:
            with self._store.database.transaction() as connection:
                wanted = lifecycle.report(connection, {run.id: run.progress for run in runs})
            for run in runs:
                if run.id not in wanted:
                    run.dropped.set()

    def stop(self) -> None:
        """Kill every child, and start no more."""
        with self._runs_changed:
            self._stopping.set()
            for run in self._runs:
                run.dropped.set()
            self._runs_changed.wait_for(lambda: not self._runs, timeout=5)

    def _run(self, announced: str) -> None:
        run, queue = Run(self._settings), self._store.queue
        job = self._insist(
            lambda connection: lifecycle.claim_next(connection, queue, announced, self._worker, run.id),
            exclusive=True,
        )
        if job is None:
            return
        with structlog.contextvars.bound_contextvars(job_id=job.id, request_id=job.request_id):
            log.info("job started", operation=job.operation, worker=self._worker)
            try:
                self._finish(job.id, run, self._compute(run, job))
            except Exception:
                log.exception("job could not be run")
                self._finish(job.id, run, internal_problem())
        if self._stopping.is_set():
            raise LeaveMessage

    def _compute(self, run: Run, job: lifecycle.Assignment) -> str | Problem | None:
        if job.format > FORMAT:
            return child.later_release_problem()
        with self._runs_changed:
            if self._stopping.is_set():
                return None
            self._runs.add(run)
            self._share_cores()
        try:
            return run.compute(job.operation, job.request)
        finally:
            with self._runs_changed:
                if run.has_crashed and self._stopping.is_set():
                    self.killed_runs.add(run.id)
                self._runs.remove(run)
                self._share_cores()
                self._runs_changed.notify_all()

    def _share_cores(self) -> None:
        """Divide the cores evenly between the runs. A worker with few slots leaves the other cores alone."""
        for run in self._runs:
            run.cores = max(1, self._cores // len(self._runs))

    def _finish(self, job_id: str, run: Run, outcome: str | Problem | None) -> None:
        which = lifecycle.held_by(job_id, run.id)
        if (checked := run.checked_request) is not None:
            self._insist(lambda connection: lifecycle.replace_request(connection, job_id, checked))
        problem = self._store_result(which, outcome) if isinstance(outcome, str) else outcome
        if problem is not None:
            self._insist(lambda connection: lifecycle.fail(connection, which, problem))

    def _store_result(self, which: sa.ColumnElement[bool], result: str) -> Problem | None:
        """Store a result, through any outage, or return why the database will not have it.

        SQLite names a result that is too large. PostgreSQL may instead drop the connection, as in an outage.
        So there, a failure counts against the result if a small write succeeds right after it. A full disk
        never counts, since it may still take small writes.
        """
        refusals = 0
        while refusals < RESULT_TRIES:
            failure = self._try(lambda connection: lifecycle.succeed(connection, which, result))
            if failure is None:
                return None
            if not isinstance(failure, Unavailable):
                break
            if not (isinstance(failure, DiskFault) or self._store.database.is_sqlite):
                refusals += self._try(lambda connection: lifecycle.touch(connection, which)) is None
            self._pause()
        detail = (
            f"The job database would not store the result, of {len(result) / 2**20:.3g} MB. Ask for a "
            "smaller model, or have the database's limits checked."
        )
        return RoundsmanError.of("memory-limit", detail).problem

    def _pass_on(self, connection: sa.Connection, job_id: str) -> None:
        if lifecycle.is_queued(connection, job_id):
            self._store.queue.send(connection, job_id, first=True)

    def _try(self, change: Callable[[sa.Connection], None]) -> RoundsmanError | None:
        """Make a change once, and return what kept it from being committed, if anything did."""
        try:
            with self._store.database.transaction() as connection:
                change(connection)
        except RoundsmanError as failure:
            return failure
        return None

    def _insist(self, change: Callable[[sa.Connection], _T], *, exclusive: bool = False) -> _T:
        """Make a change, waiting for the database for as long as the worker lives."""
        while True:
            try:
                with self._store.database.transaction(exclusive=exclusive) as connection:
                    return change(connection)
            except Unavailable:
                self._pause()

    def _pause(self) -> None:
        if self._stopping.wait(RETRY_SECONDS):
            raise LeaveMessage
