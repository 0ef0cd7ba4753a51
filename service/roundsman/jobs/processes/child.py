"""What runs in a job's process. It reports through a pipe, and never sees the database."""

import contextlib
import functools
import json
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Literal, TypeAlias

import psutil
from pydantic import ValidationError
from threadpoolctl import threadpool_limits

from roundsman.jobs.submission import seeded, unchecked_text
from roundsman.models.base import Input
from roundsman.models.problems import Problem, RoundsmanError
from roundsman.models.validation import validate

if TYPE_CHECKING:
    from roundsman.operations import Operation

Message: TypeAlias = (
    tuple[Literal["baseline", "progress", "cores", "compiling", "compiled"], float]
    | tuple[Literal["checked", "result", "problem", "bug", "out-of-memory"], str]
)
"""`baseline` is the memory in use before the work starts, and `compiled` the memory that compiling added.
`cores` asks for the job's share of them. `checked` is a request that came unchecked, ready to store."""
ENDINGS = ("result", "problem", "bug", "out-of-memory")

IDLE_NAME, BUSY_NAME = "roundsman-idle", "roundsman-job"
"""What `top` shows on Linux."""
PROGRESS_STEP = 0.001
"""Smaller rises of progress are not sent."""
PROGRESS_LEAP, PROGRESS_SECONDS = 0.2, 0.05
"""Nor is a rise of less than a leap, this soon after the last. Each message costs the worker time."""
RESULT_MB = 500
"""The largest result. Either database refuses a value of about twice that."""


def main(orders: Connection, pipe: Connection, worker_link: Connection) -> None:
    """Run one job after another, and send the progress and the outcome of each, until the worker ends this.

    While a job runs, an order is its share of the cores.
    """
    ignore_stop_signals()
    die_with_parent(worker_link)
    try:
        load_solvers()
        _name_process(IDLE_NAME)
        lower_priority()
        while True:
            operation_name, request_json = orders.recv()
            _name_process(BUSY_NAME)
            pipe.send(_compute(operation_name, request_json, pipe, orders))
            _name_process(IDLE_NAME)
    except (EOFError, BrokenPipeError):
        pass  # The worker is gone.
    except MemoryError:
        pipe.send(("out-of-memory", ""))
    except Exception:
        pipe.send(("bug", traceback.format_exc()))


def _name_process(name: str) -> None:
    with contextlib.suppress(OSError):
        Path("/proc/self/comm").write_text(name)


def ignore_stop_signals() -> None:
    """Leave the stopping to the worker, so that a signal to the whole process group fails no job."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def later_release_problem(unknown: str = "") -> Problem:
    """Describe a job that this worker cannot read, and so must not compute."""
    found = f" This worker does not know {unknown}." if unknown else ""
    detail = f"A later release stored this job.{found} Upgrade the workers, and submit it again."
    return RoundsmanError.of("internal", detail).problem


@functools.cache
def load_solvers() -> ModuleType:
    """Import the operations, with BLAS on one thread so that jobs do not fight for cores."""
    from roundsman import operations

    operations.load_solvers()
    # The variables reach libraries that load later, and the call those that are loaded.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    threadpool_limits(1)
    return operations


def _compute(operation_name: str, request_json: str, pipe: Connection, orders: Connection) -> Message:
    from roundsman.kernels import cache

    operation = load_solvers().OPERATIONS.get(operation_name)
    if operation is None:
        return "problem", later_release_problem(f"the operation {operation_name}").model_dump_json()
    sent, quiet_until = 0.0, 0.0

    def progress(share: float) -> None:
        nonlocal sent, quiet_until
        if share >= sent + (PROGRESS_LEAP if time.monotonic() < quiet_until else PROGRESS_STEP):
            sent, quiet_until = float(share), time.monotonic() + PROGRESS_SECONDS
            pipe.send(("progress", min(sent, 1.0)))

    def cores() -> int:
        pipe.send(("cores", 0))
        return int(orders.recv())

    cache.while_preparing = functools.partial(_outside_the_limits, pipe)
    pipe.send(("baseline", psutil.Process().memory_info().rss))
    try:
        result = operation.run(_read(operation, request_json, pipe), progress, cores).model_dump_json()
        if len(result if result.isascii() else result.encode()) > RESULT_MB * 2**20:
            detail = f"The result is larger than the limit of {RESULT_MB} MB. Ask for a smaller model."
            raise RoundsmanError.of("memory-limit", detail)
    except RoundsmanError as error:
        return "problem", error.problem.model_dump_json()
    return "result", result


def _read(operation: "Operation", stored: str, pipe: Connection) -> Input:
    """Read the stored request, and make any checks for which there was no time before the job was made."""
    if (unchecked := unchecked_text(stored)) is not None:
        request = validate(operation.request, json.loads(unchecked))
        operation.needs_job(request)
        request = seeded(request)
        pipe.send(("checked", request.model_dump_json()))
        return request
    try:
        return operation.request.model_validate_json(stored)
    except ValidationError as error:
        field = ".".join(map(str, error.errors()[0]["loc"]))
        unknown = f"what `{field}` asks" if field else "this combination of fields"
        raise RoundsmanError(later_release_problem(unknown)) from None


@contextlib.contextmanager
def _outside_the_limits(pipe: Connection) -> Iterator[None]:
    """Tell the worker not to count the time and the memory of compiling against the job."""
    before = psutil.Process().memory_info().rss
    pipe.send(("compiling", 0))
    try:
        yield
    finally:
        pipe.send(("compiled", psutil.Process().memory_info().rss - before))


def die_with_parent(worker_link: Connection) -> None:
    """End this process when the other end of `worker_link` closes. Nothing is ever sent on it."""
    if sys.platform == "linux":
        import fcntl

        # The kernel then sends SIGIO, which also ends code that holds the GIL.
        fcntl.fcntl(worker_link, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(worker_link, fcntl.F_SETFL, fcntl.fcntl(worker_link, fcntl.F_GETFL) | os.O_ASYNC)

    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            worker_link.recv_bytes()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def lower_priority() -> None:
    """Come last for the processor, and first when the machine runs out of memory."""
    with contextlib.suppress(psutil.Error, OSError):
        if sys.platform == "win32":
            psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            os.nice(10)
    be_killed_first_for_memory()


def be_killed_first_for_memory() -> None:
    """Ask Linux to end this process, and not the server or the worker, when memory runs out."""
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
