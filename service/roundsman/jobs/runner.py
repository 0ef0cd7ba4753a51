"""Turn tickets into runs, and their outcomes into finished jobs."""

import threading
from collections.abc import Callable
from typing import TypeVar

import sqlalchemy as sa
import structlog

from roundsman.jobs import lifecycle
from roundsman.jobs.database import Unavailable
from roundsman.jobs.dbos_queue import LeaveTicket
from roundsman.jobs.store import JobStore
from roundsman.jobs.supervisor import Run, internal_problem
from roundsman.jobs.tables import FORMAT
from roundsman.models.problems import Problem, RoundsmanError
from roundsman.settings import Settings

RETRY_SECONDS = 0.5
SLOT_WAIT_SECONDS = 1.0
"""How long a ticket waits for a slot here before other workers get their chance."""

_T = TypeVar("_T")

log = structlog.get_logger()


class Runner:
    """The runs of one worker."""

    def __init__(self, settings: Settings, store: JobStore, worker: str) -> None:
        self._settings, self._store, self._worker = settings, store, worker
        self._slots = threading.Semaphore(settings.job_slots)
        self._stopping = threading.Event()
        self._runs: set[Run] = set()
        self._runs_changed = threading.Condition()

    def handle(self, job_id: str) -> None:
        """Run a job to its end if it is still queued. With no slot free, pass it on."""
        if self._stopping.is_set():
            raise LeaveTicket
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

    def _run(self, job_id: str) -> None:
        run = Run(self._settings)
        job = self._insist(lambda connection: lifecycle.claim(connection, job_id, self._worker, run.id))
        if job is None:
            return
        with structlog.contextvars.bound_contextvars(job_id=job_id, request_id=job.request_id):
            log.info("job started", operation=job.operation, worker=self._worker)
            try:
                self._finish(job_id, run, self._compute(run, job))
            except Exception:
                log.exception("job could not be run")
                self._finish(job_id, run, internal_problem())
        if self._stopping.is_set():
            raise LeaveTicket

    def _compute(self, run: Run, job: lifecycle.Assignment) -> str | Problem | None:
        if job.format > FORMAT:
            detail = "A later release stored this job. Upgrade the workers, and submit it again."
            return RoundsmanError.of("internal", detail).problem
        with self._runs_changed:
            if self._stopping.is_set():
                return None
            self._runs.add(run)
        try:
            return run.compute(job.operation, job.request)
        finally:
            with self._runs_changed:
                self._runs.remove(run)
                self._runs_changed.notify_all()

    def _finish(self, job_id: str, run: Run, outcome: str | Problem | None) -> None:
        which = lifecycle.held_by(job_id, run.id)
        if isinstance(outcome, str):
            self._insist(lambda connection: lifecycle.succeed(connection, which, outcome))
        elif outcome is not None:
            self._insist(lambda connection: lifecycle.fail(connection, which, outcome))

    def _pass_on(self, connection: sa.Connection, job_id: str) -> None:
        if lifecycle.is_queued(connection, job_id):
            self._store.tickets.issue(connection, job_id, first=True)

    def _insist(self, change: Callable[[sa.Connection], _T]) -> _T:
        """Make a change, waiting for the database for as long as the worker lives."""
        while True:
            try:
                with self._store.database.transaction() as connection:
                    return change(connection)
            except Unavailable:
                if self._stopping.wait(RETRY_SECONDS):
                    raise LeaveTicket from None
