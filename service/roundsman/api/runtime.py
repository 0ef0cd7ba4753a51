"""What the routes of one process share: the job store, the worker, the checkers, and readiness."""

import asyncio
import contextvars
import gc
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import ParamSpec, TypeVar

import structlog

from roundsman.api import limits
from roundsman.api.checking.pool import CheckerPool
from roundsman.api.turns import Turns
from roundsman.api.watching import LONGEST_PAUSE, OwnersReader, SharedPoll
from roundsman.jobs.database.faults import Unavailable, Unusable
from roundsman.jobs.processes import warming
from roundsman.jobs.store import JobStore
from roundsman.jobs.worker import Worker
from roundsman.models.problems import RoundsmanError
from roundsman.settings import Settings

_P = ParamSpec("_P")
_T = TypeVar("_T")

log = structlog.get_logger()


class ThreadPool:
    """Threads for one kind of blocking work, so that a queue of it delays no other kind."""

    def __init__(self, name: str, threads: int) -> None:
        self._threads = ThreadPoolExecutor(threads, name)

    async def run(self, work: Callable[_P, _T], *args: _P.args, **kwargs: _P.kwargs) -> _T:
        """Do the work off the event loop, with the request's id in its log lines."""
        context = contextvars.copy_context()
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._threads, lambda: context.run(work, *args, **kwargs))


class Runtime:
    """The state of a running service."""

    def __init__(self, settings: Settings, with_worker: bool) -> None:
        self.settings = settings
        self.store = JobStore(settings)
        self.database = ThreadPool("database", threads=8)
        self.large_body_slots = Turns(limits.LARGE_BODIES_HELD, limits.LARGE_BODIES_PER_CALLER)
        owners = OwnersReader(self.store)
        # A worker in this process tells when it has ended a job, and eager polling would only slow it down.
        self.job_poll = SharedPoll(
            lambda ids: self.database.run(self.store.summaries, ids),
            shortest_pause=0.1 if with_worker else 0.01,
        )
        self.owner_poll = SharedPoll(
            lambda names: self.database.run(owners.read, names), shortest_pause=LONGEST_PAUSE
        )
        self.stopping = threading.Event()
        self.checkers = CheckerPool(settings.job_slots)
        self._worker = Worker(settings, after_job=self.job_poll.hurry) if with_worker else None
        self._is_warm = False
        self._worker_changes = threading.Lock()

    def start(self) -> None:
        """Open the store and start the worker, while requests are already served.

        A database that is away is waited for. One that is set up wrongly raises `Unusable`.
        """
        try:
            self.store.open()
        except Unusable:
            raise
        except Unavailable as error:
            log.warning("jobs must wait for the database", detail=str(error))
        gc.freeze()
        self.store.wait_until_open(give_up=self.stopping.is_set)
        with self._worker_changes:
            if self._worker is not None and not self.stopping.is_set():
                self._worker.start()

    def warm_up(self, loop: asyncio.AbstractEventLoop) -> None:
        """Compile the kernels, unless that is to be done on demand, while requests are already served."""
        warming.warm_up(self.settings.job_slots if self.settings.compile_ahead else 0)
        loop.call_soon_threadsafe(self.checkers.renew)
        self._is_warm = True

    def begin_stopping(self) -> None:
        """Answer those who wait, and end the event streams. Call it on the event loop."""
        self.stopping.set()
        self.job_poll.wake_all()
        self.owner_poll.wake_all()

    def stop_worker(self) -> None:
        """Hand running jobs back to the queue. Call `begin_stopping` first, so that none starts later."""
        with self._worker_changes:
            if self._worker is not None:
                self._worker.stop()

    async def check_ready(self) -> None:
        """Raise `unavailable`, with the reason, unless every kind of request can be served without delay."""
        if self.stopping.is_set():
            raise RoundsmanError.of("unavailable", "The service is shutting down.")
        if not self._is_warm:
            raise RoundsmanError.of(
                "unavailable",
                "The solvers are being compiled. Requests are served meanwhile, and some wait for that.",
            )
        await self.database.run(self.store.ping)
        if self._worker is not None and not self._worker.is_ready:
            raise RoundsmanError.of("unavailable", "The worker is not ready. Try again shortly.")
