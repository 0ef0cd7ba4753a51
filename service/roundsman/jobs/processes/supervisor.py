"""Run one job in a child process, and hold it to its limits. Nothing here waits for the database."""

import contextlib
import multiprocessing
import signal
import threading
import time
import uuid
from multiprocessing.connection import Connection

import psutil
import structlog

from roundsman import cgroup
from roundsman.jobs.processes import child
from roundsman.jobs.processes.fork_server import start_process
from roundsman.models.problems import Problem, ProblemKind, RoundsmanError
from roundsman.settings import Settings

CHECK_SECONDS = 0.05
QUICK_SECONDS = 0.25
"""The process of a job that succeeds this soon is kept for the next, since a new one would double the time of
such a job. Any other process is ended, which gives its memory back."""
CRASH_GRACE_SECONDS = 1.0
"""Wait this long before failing a job whose process died. If the worker is being killed too, the job should
run again instead."""

log = structlog.get_logger()


class _Child:
    """A process that waits for a job on `orders`, and then sends `reports`."""

    def __init__(self) -> None:
        self.reports, its_reports = multiprocessing.Pipe(duplex=False)
        its_orders, self.orders = multiprocessing.Pipe(duplex=False)
        its_link, self._link = multiprocessing.Pipe(duplex=False)
        with its_reports, its_orders, its_link:
            self.process = start_process(child.main, its_orders, its_reports, its_link)
        self.handle = None
        # psutil can reach the child even if the fork server, its parent, has died.
        with contextlib.suppress(psutil.NoSuchProcess):
            self.handle = psutil.Process(self.process.pid)

    def close(self) -> None:
        if self.handle is not None:
            with contextlib.suppress(psutil.NoSuchProcess):
                self.handle.kill()
        for end in (self.reports, self.orders, self._link):
            end.close()


_spares: list[_Child] = []


def start_spare() -> None:
    """Start the next job's process ahead of it, unless one is left from a quick job."""
    if not _spares:
        with contextlib.suppress(OSError, EOFError):  # The next job starts its own, and reports any fault.
            _spares.append(_Child())


def _take_spare() -> _Child | None:
    try:
        spare = _spares.pop()
    except IndexError:
        return None
    if spare.process.is_alive():
        return spare
    spare.close()
    return None


class Run:
    """One attempt at a job."""

    def __init__(self, settings: Settings) -> None:
        self.id = str(uuid.uuid4())
        self.progress = 0.0
        self.cores = 1
        """The job's share of the cores. The child asks for it before each round of work."""
        self.checked_request: str | None = None
        """If the request came unchecked: what to store in its place."""
        self.dropped = threading.Event()
        """Set it to have the child killed."""
        self.has_crashed = False
        """Whether the child ended without an outcome, and not by our hand."""
        self._earlier_memory_kills = cgroup.memory_kills()
        self._seconds = settings.max_job_seconds
        self._megabytes = settings.max_job_memory_mb

    def compute(self, operation: str, request: str) -> str | Problem | None:
        """Return the result as JSON, or why there is none, or None if the run was dropped."""
        try:
            started = _take_spare() or _Child()
        except (ConnectionError, EOFError):
            return self._crashed(None)
        began, outcome = time.monotonic(), None
        try:
            started.orders.send((operation, request))
            outcome = self._follow(started.handle, started.reports, started.orders)
        except (EOFError, OSError):
            started.process.join(CRASH_GRACE_SECONDS)
            outcome = self._crashed(started.process.exitcode)
        finally:
            if isinstance(outcome, str) and time.monotonic() - began < QUICK_SECONDS:
                _spares.append(started)
            else:
                started.close()
        return outcome

    def _follow(
        self, handle: psutil.Process | None, pipe: Connection, orders: Connection
    ) -> str | Problem | None:
        """Read the child's messages. Only the pipe's end tells a crash, since a child may exit unread."""
        deadline = time.monotonic() + self._seconds
        baseline, compiling_since = float("inf"), None
        while not self.dropped.is_set():
            if pipe.poll(CHECK_SECONDS):
                match pipe.recv():
                    case "baseline", used:
                        baseline = used
                    case "progress", share:
                        self.progress = share
                    case "cores", _:
                        orders.send(self.cores)
                    case "compiling", _:
                        compiling_since = time.monotonic()
                    case "compiled", added if compiling_since is not None:
                        deadline += time.monotonic() - compiling_since
                        baseline, compiling_since = baseline + added, None
                    case "checked", request:
                        self.checked_request = request
                    case "result", result:
                        return str(result)
                    case "problem", problem:
                        return Problem.model_validate_json(problem)
                    case "out-of-memory", _:
                        return _problem("memory-limit", "The worker's machine had no more memory for it.")
                    case "bug", trace:
                        log.error("job raised an exception", exception=trace)
                        return internal_problem()
            if compiling_since is not None:
                continue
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
        self.has_crashed = _has_ended_silently(pipe)
        return None

    def _crashed(self, exit_code: int | None) -> Problem | None:
        self.has_crashed = True
        if self.dropped.wait(CRASH_GRACE_SECONDS):
            return None
        if exit_code is None or exit_code >= 0:
            return _problem("crashed", f"The job's process ended without a result (exit code {exit_code}).")
        names = {member.value: member.name for member in signal.Signals}
        detail = f"The job's process was ended by {names.get(-exit_code, f'signal {-exit_code}')}."
        if names.get(-exit_code) == "SIGKILL":
            if cgroup.memory_kills() > self._earlier_memory_kills:
                detail = (
                    "The system killed the job when its worker ran out of memory. Ask for a smaller model, "
                    "or have the worker given more memory or fewer ROUNDSMAN_JOB_SLOTS."
                )
                return _problem("memory-limit", detail)
            detail += " The worker's machine may have run out of memory."
        return _problem("crashed", detail)


def internal_problem() -> Problem:
    """Describe a fault of our own, without its internals."""
    return _problem("internal", "The job met an internal error. The worker's log has it under the job's id.")


def _has_ended_silently(pipe: Connection) -> bool:
    """Tell whether the child has closed its pipe with nothing but progress left unread."""
    try:
        while pipe.poll():
            if pipe.recv()[0] in child.ENDINGS:
                return False
    except (EOFError, OSError):
        return True
    return False


def _memory(handle: psutil.Process | None) -> int:
    try:
        return handle.memory_info().rss if handle else 0
    except psutil.NoSuchProcess:
        return 0


def _problem(kind: ProblemKind, detail: str) -> Problem:
    return RoundsmanError.of(kind, detail).problem
