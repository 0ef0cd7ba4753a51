"""Run one job in a child process, and hold it to its limits. Nothing here waits for the database."""

import contextlib
import multiprocessing
import signal
import threading
import time
import uuid
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING

import psutil
import structlog

from roundsman.jobs import child
from roundsman.models.problems import Problem, ProblemKind, RoundsmanError
from roundsman.settings import Settings

if TYPE_CHECKING:
    from multiprocessing.context import ForkServerContext, SpawnContext

CHECK_SECONDS = 0.05
CRASH_GRACE_SECONDS = 1.0
"""A child's death is believed only after this time, since its worker may be next in the same `kill -9`."""
PRELOADED = ("roundsman.jobs.preload", "roundsman.cli")
"""Each child runs the `roundsman` script again, which costs nothing once its one import is loaded."""

_context: "SpawnContext | ForkServerContext"
if "forkserver" in multiprocessing.get_all_start_methods():
    _context = multiprocessing.get_context("forkserver")
    _context.set_forkserver_preload(list(PRELOADED))
else:
    _context = multiprocessing.get_context("spawn")

log = structlog.get_logger()


def warm_up() -> None:
    """Wait until no child needs to compile anything."""
    probe = _context.Process(target=child.warm_up, daemon=True)
    probe.start()
    probe.join()


class Run:
    """One attempt at a job."""

    def __init__(self, settings: Settings) -> None:
        self.id = str(uuid.uuid4())
        self.progress = 0.0
        self.dropped = threading.Event()
        """Set it to have the child killed."""
        self._seconds = settings.max_job_seconds
        self._megabytes = settings.max_job_memory_mb

    def compute(self, operation: str, request: str) -> str | Problem | None:
        """Return the result as JSON, or why there is none, or None if the run was dropped."""
        pipe, childs_pipe = _context.Pipe(duplex=False)
        childs_lifeline, lifeline = _context.Pipe(duplex=False)
        arguments = (operation, request, childs_pipe, childs_lifeline)
        process = _context.Process(target=child.main, args=arguments, daemon=True)
        with pipe, lifeline:
            with childs_pipe, childs_lifeline:
                try:
                    process.start()
                except (ConnectionError, EOFError):
                    return self._crashed(None)
            handle = None
            # psutil can reach the child even if the fork server, its parent, has died.
            with contextlib.suppress(psutil.NoSuchProcess):
                handle = psutil.Process(process.pid)
            try:
                return self._follow(handle, pipe)
            except (EOFError, OSError):
                process.join(CRASH_GRACE_SECONDS)
                return self._crashed(process.exitcode)
            finally:
                if handle is not None:
                    with contextlib.suppress(psutil.NoSuchProcess):
                        handle.kill()

    def _follow(self, handle: psutil.Process | None, pipe: Connection) -> str | Problem | None:
        """Read the child's messages. Only the pipe's end tells a crash, since a child may exit unread."""
        deadline = time.monotonic() + self._seconds
        baseline = float("inf")
        while not self.dropped.is_set():
            if pipe.poll(CHECK_SECONDS):
                match pipe.recv():
                    case "baseline", used:
                        baseline = used
                    case "progress", share:
                        self.progress = share
                    case "result", result:
                        return str(result)
                    case "problem", problem:
                        return Problem.model_validate_json(problem)
                    case "out-of-memory", _:
                        return _problem("memory-limit", "The worker's machine had no more memory for it.")
                    case "bug", trace:
                        log.error("job raised an exception", exception=trace)
                        return internal_problem()
            if time.monotonic() > deadline:
                detail = (
                    f"The job ran for more than its limit of {self._seconds:g} seconds. Ask for less "
                    "precision or a smaller model, or have ROUNDSMAN_MAX_JOB_SECONDS raised."
                )
                return _problem("time-limit", detail)
            if _memory(handle) - baseline > self._megabytes * 2**20:
                detail = (
                    f"The job needed more than its limit of {self._megabytes:g} MB of memory. Ask for a "
                    "smaller model, or have ROUNDSMAN_MAX_JOB_MEMORY_MB raised."
                )
                return _problem("memory-limit", detail)
        return None

    def _crashed(self, exit_code: int | None) -> Problem | None:
        if self.dropped.wait(CRASH_GRACE_SECONDS):
            return None
        if exit_code is None or exit_code >= 0:
            return _problem("crashed", f"The job's process ended without a result (exit code {exit_code}).")
        names = {member.value: member.name for member in signal.Signals}
        detail = f"The job's process was ended by {names.get(-exit_code, f'signal {-exit_code}')}."
        if names.get(-exit_code) == "SIGKILL":
            detail += " The worker's machine may have run out of memory."
        return _problem("crashed", detail)


def internal_problem() -> Problem:
    """Describe a fault of our own, without its internals."""
    return _problem("internal", "The job met an internal error. The worker's log has it under the job's id.")


def _memory(handle: psutil.Process | None) -> int:
    try:
        return handle.memory_info().rss if handle else 0
    except psutil.NoSuchProcess:
        return 0


def _problem(kind: ProblemKind, detail: str) -> Problem:
    return RoundsmanError.of(kind, detail).problem
