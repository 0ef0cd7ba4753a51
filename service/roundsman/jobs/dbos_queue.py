"""The DBOS queue. A message is a workflow whose one argument is the id of a job."""

import contextlib
import logging
from collections.abc import Callable

import sqlalchemy as sa
from dbos import DBOS, DBOSClient, DBOSPortableJSONSerializer, EnqueueOptions, WorkflowSerializationFormat
from dbos import error as dbos_errors

from roundsman.jobs.database.connection import Database
from roundsman.jobs.database.faults import Unavailable

APPLICATION = "roundsman"
VERSION = "1"
"""Never to change: DBOS hands a message only to workers of the version that sent it."""
QUEUE = "jobs"
WORKFLOW = "run_job"
POLL_SECONDS = 0.05

# With a handler in place DBOS adds none of its own, and its records reach the root logger.
logging.getLogger("dbos").addHandler(logging.NullHandler())
logging.getLogger("dbos").setLevel(logging.WARNING)


class LeaveMessage(BaseException):
    """Ends the handling of a message without using it up. DBOS records only an `Exception`."""


class DbosQueue:
    """Sends messages, and in a worker receives them."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._client = DBOSClient(
            system_database_engine=database.engine,
            serializer=DBOSPortableJSONSerializer(),
            application_name=APPLICATION,
            lazy=True,
            retry_connection_errors=False,
        )

    def migrate(self) -> None:
        """Create or upgrade DBOS's tables."""
        with self._database.checked_and_locked() as url:
            try:
                DBOS.migrate(url)
            except dbos_errors.DBOSInitializationError as error:  # Another process holds DBOS's own lock.
                raise Unavailable.of("unavailable", "The job database is being upgraded.") from error

    def send(self, connection: sa.Connection, job_id: str, *, first: bool = False) -> None:
        """Send a message as part of the caller's transaction. One that is `first` passes all others."""
        options: EnqueueOptions = {
            "workflow_name": WORKFLOW,
            "queue_name": QUEUE,
            "app_version": VERSION,
            "priority": 1 if first else 2,
            "serialization_type": WorkflowSerializationFormat.PORTABLE,
        }
        self._client.enqueue_in_transaction(connection, options, job_id)

    def wake(self) -> None:
        """Spare the worker in this process, if there is one, the wait for its next look at the queue."""
        with contextlib.suppress(dbos_errors.DBOSException):
            DBOS.wake_queue(QUEUE)

    def allow(self, count: int) -> None:
        """Set how many messages a worker takes at a time. DBOS keeps one number for all workers."""
        with self._database.guard():
            self._client.register_queue(QUEUE, worker_concurrency=count, polling_interval_sec=POLL_SECONDS)

    def holders(self) -> set[str]:
        """Name the workers that hold messages."""
        with self._database.guard():
            held = self._client.list_workflows(status="PENDING", load_input=False, load_output=False)
        return {message.executor_id for message in held if message.executor_id}

    def take_back(self, workers: set[str]) -> None:
        """Return the messages of these workers to the queue."""
        with self._database.guard():
            DBOS.recover_workflows(list(workers))

    def discard_used(self, limit: int) -> int:
        """Delete up to `limit` messages that have done their work, and count them."""
        with self._database.guard():
            used = self._client.list_workflows(
                status=["SUCCESS", "ERROR"], limit=limit, load_input=False, load_output=False
            )
            if used:
                self._client.delete_workflows([message.workflow_id for message in used])
        return len(used)

    def receive(self, worker: str, handle: Callable[[str], None]) -> None:
        """Call `handle(job_id)` in a thread for each message. A process can have one receiver."""
        DBOS(
            config={
                "name": APPLICATION,
                "application_version": VERSION,
                "executor_id": worker,
                "system_database_url": self._database.url.render_as_string(),
                "system_database_engine": self._database.engine,
                "serializer": DBOSPortableJSONSerializer(),
                "run_migrations": False,
                "use_listen_notify": False,
                "log_level": "WARNING",
            }
        )

        # The names of the step and the workflow are stored with each message, and must stay.
        @DBOS.step(name="handle_ticket")
        def handle_message(job_id: str) -> None:
            handle(job_id)

        # Deaths are counted on the job, where a graceful restart costs nothing.
        @DBOS.workflow(
            name=WORKFLOW, max_recovery_attempts=None, serialization_type=WorkflowSerializationFormat.PORTABLE
        )
        def run_job(job_id: str) -> None:
            handle_message(job_id)

        try:
            with self._database.guard():
                DBOS.launch()
        except BaseException:
            self.stop_receiving()
            raise

    def stop_receiving(self) -> None:
        """Take no more messages."""
        DBOS.destroy(destroy_registry=True)
