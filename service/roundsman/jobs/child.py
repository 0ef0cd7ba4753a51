"""What runs in a job's own process. It reports through a pipe, and never sees the database."""

import contextlib
import functools
import os
import signal
import sys
import threading
import traceback
from multiprocessing.connection import Connection
from pathlib import Path
from types import ModuleType
from typing import Literal, TypeAlias

import psutil
from pydantic import ValidationError
from threadpoolctl import threadpool_limits

from roundsman.models.problems import Problem, RoundsmanError

Message: TypeAlias = (
    tuple[Literal["baseline", "progress"], float]
    | tuple[Literal["result", "problem", "bug", "out-of-memory"], str]
)
"""`baseline` is the memory in use before the work starts. The last four kinds end the run."""

PROGRESS_STEP = 0.001
"""Smaller rises of progress are not sent."""
RESULT_MB = 500
"""The largest result. Either database refuses a value of about twice that."""


def main(operation_name: str, request_json: str, pipe: Connection, worker_link: Connection) -> None:
    """Run one operation, and send its progress and its outcome."""
    ignore_stop_signals()
    _die_with_worker(worker_link)
    _lower_priority()
    try:
        pipe.send(_compute(operation_name, request_json, pipe))
    except MemoryError:
        pipe.send(("out-of-memory", ""))
    except Exception:
        pipe.send(("bug", traceback.format_exc()))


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
def warm_up() -> None:
    """Compile every kernel. One that does not compile should fail only the jobs that need it."""
    try:
        _load_solvers().warm_up()
    except Exception:
        traceback.print_exc()


@functools.cache
def _load_solvers() -> ModuleType:
    """Import the operations, with BLAS on one thread so that jobs do not fight for cores."""
    from roundsman import operations

    operations.load_solvers()
    # The variables reach libraries that load later, and the call those that are loaded.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    threadpool_limits(1)
    return operations


def _compute(operation_name: str, request_json: str, pipe: Connection) -> Message:
    operation = _load_solvers().OPERATIONS.get(operation_name)
    if operation is None:
        return "problem", later_release_problem(f"the operation {operation_name}").model_dump_json()
    sent = 0.0

    def progress(share: float) -> None:
        nonlocal sent
        if share >= sent + PROGRESS_STEP:
            sent = float(share)
            pipe.send(("progress", min(sent, 1.0)))

    pipe.send(("baseline", psutil.Process().memory_info().rss))
    try:
        request = operation.request.model_validate_json(request_json)
    except ValidationError as error:
        field = ".".join(map(str, error.errors()[0]["loc"]))
        unknown = f"what `{field}` asks" if field else "this combination of fields"
        return "problem", later_release_problem(unknown).model_dump_json()
    try:
        result = operation.run(request, progress).model_dump_json()
        if len(result if result.isascii() else result.encode()) > RESULT_MB * 2**20:
            detail = f"The result is larger than the limit of {RESULT_MB} MB. Ask for a smaller model."
            raise RoundsmanError.of("memory-limit", detail)
    except RoundsmanError as error:
        return "problem", error.problem.model_dump_json()
    return "result", result


def _die_with_worker(worker_link: Connection) -> None:
    """End this process when the worker's end of `worker_link` closes. Nothing is ever sent on it."""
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


def _lower_priority() -> None:
    """Come last for the processor, and first when the machine runs out of memory."""
    with contextlib.suppress(psutil.Error, OSError):
        if sys.platform == "win32":
            psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            os.nice(10)
            Path("/proc/self/oom_score_adj").write_text("1000")
