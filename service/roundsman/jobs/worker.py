"""A worker: it runs jobs, takes over those of dead workers, and clears old ones away."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable

import structlog

from roundsman.jobs import lifecycle
from roundsman.jobs.database.faults import Unavailable, Unusable
from roundsman.jobs.heartbeats import Heartbeats
from roundsman.jobs.processes import supervisor, warming
from roundsman.jobs.runner import Runner
from roundsman.jobs.store import JobStore
from roundsman.settings import Settings

REPORT_SECONDS = 0.2
"""How often progress is stored and a cancellation is noticed."""
TIDY_SECONDS = 60.0
TIDY_BATCH = 100
"""Rows deleted in one transaction; few, so that no submit waits long for SQLite's one writer."""

log = structlog.get_logger()


class Worker:
    """Works in background threads from `start` to `stop`. A process can have one at a time."""

    def __init__(self, settings: Settings, after_job: Callable[[], object] = lambda: None) -> None:
        self._settings, self._after_job = settings, after_job
        self._store = JobStore(settings)
        self._database, self._queue = self._store.database, self._store.queue
        self._heartbeats = Heartbeats(settings)
        self._runner = Runner(settings, self._store, self._heartbeats.worker)
        self._retention_seconds = settings.job_retention_days * 86400
        self._largest_slots = 0
        self._threads: list[threading.Thread] = []
        self._starting_or_stopping = threading.Lock()
        self._stopping = threading.Event()
        self._is_ready = False

    @property
    def is_ready(self) -> bool:
        """Whether it takes jobs."""
        return self._is_ready

    def start(self) -> None:
        """Get ready in the background, waiting for the database if it is away."""
        threading.Thread(target=self._get_ready, name="worker-start", daemon=True).start()

    def stop(self) -> None:
        """Kill the children, and put their jobs back at the head of the queue."""
        self._stopping.set()
        self._runner.stop()
        with self._starting_or_stopping:
            if self._is_ready:
                self._is_ready = False
                self._queue.stop_receiving()
                for thread in self._threads:
                    thread.join(timeout=5)
                # If the database is away, the jobs are taken over later, like those of a dead worker.
                with contextlib.suppress(Unavailable), self._database.transaction() as connection:
                    self._heartbeats.leave(connection)
                    lifecycle.release(
                        connection, self._queue, self._heartbeats.worker, self._runner.killed_runs
                    )
                log.info("worker stopped", worker=self._heartbeats.worker)
            self._store.close()

    def _get_ready(self) -> None:
        while not self._attempt(self._join) and not self._stopping.wait(1):
            pass

    def _join(self) -> None:
        warming.wait_for_fork_server()
        with self._starting_or_stopping:
            if self._stopping.is_set():
                return
            self._store.open()
            self._beat()
            self._requeue_jobs_of_dead()
            self._queue.receive(self._heartbeats.worker, self._handle)
            self._repeat(self._beat, self._heartbeats.beat_seconds)
            self._repeat(self._take_over, self._heartbeats.beat_seconds)
            self._repeat(self._runner.report, REPORT_SECONDS)
            self._repeat(self._tidy, min(TIDY_SECONDS, max(1.0, self._retention_seconds / 10)))
            self._is_ready = True
        log.info(
            "worker ready",
            worker=self._heartbeats.worker,
            slots=self._settings.job_slots,
            job_memory_mb=round(self._settings.max_job_memory_mb),
        )

    def _handle(self, job_id: str) -> None:
        self._runner.handle(job_id)
        self._after_job()
        supervisor.start_spare()

    def _beat(self) -> None:
        with self._database.transaction() as connection:
            self._heartbeats.beat(connection)

    def _requeue_jobs_of_dead(self) -> set[str]:
        """Put the jobs of the dead back in the queue, and name the living."""
        with self._database.transaction() as connection:
            slots = self._heartbeats.remove_dead(connection)
            lifecycle.take_over(connection, self._queue)
        # Each worker may take as many messages as the largest has slots; a smaller one passes the rest on.
        largest = max([self._settings.job_slots, *slots.values()])
        if largest != self._largest_slots:
            self._queue.allow(largest)
            self._largest_slots = largest
        return set(slots)

    def _take_over(self) -> None:
        # Holders are read first: a worker has a heartbeat before it takes a message.
        holders = self._queue.holders()
        if dead := holders - self._requeue_jobs_of_dead():
            self._queue.take_back(dead)

    def _tidy(self) -> None:
        """Delete expired jobs and used messages."""
        while True:
            with self._database.transaction() as connection:
                expired = lifecycle.expire(connection, self._retention_seconds, TIDY_BATCH)
            if max(expired, self._queue.discard_used(TIDY_BATCH)) < TIDY_BATCH or self._stopping.wait(0.05):
                return

    def _repeat(self, task: Callable[[], None], seconds: float) -> None:
        """Give a task its own thread, so that a slow one cannot hold up the heartbeat."""

        def loop() -> None:
            self._attempt(task)
            while not self._stopping.wait(seconds):
                self._attempt(task)

        self._threads.append(threading.Thread(target=loop, name=f"worker-{task.__name__}", daemon=True))
        self._threads[-1].start()

    def _attempt(self, task: Callable[[], None]) -> bool:
        try:
            task()
        except Exception as error:
            if not isinstance(error, Unavailable) and not self._stopping.is_set():
                log.exception("worker task failed", task=task.__name__)
            return False
        return True


def work(settings: Settings) -> None:
    """Work until SIGTERM or SIGINT."""
    received: list[int] = []
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda number, _: received.append(number))
    try:
        with contextlib.closing(JobStore(settings)) as store:
            store.wait_until_open(give_up=lambda: bool(received))
    except Unusable as error:
        log.error(f"the worker cannot start: {error}")
        raise SystemExit(1) from None
    worker = Worker(settings)
    try:
        worker.start()
        compilers = settings.job_slots if settings.compile_ahead else 0
        threading.Thread(target=warming.warm_up, args=[compilers], name="warm-up", daemon=True).start()
        while not received:
            time.sleep(0.1)
    finally:
        worker.stop()
