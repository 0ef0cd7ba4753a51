"""Start processes: from a fork server that has the solvers loaded, or afresh where there is no `fork`."""

import atexit
import contextlib
import multiprocessing
import multiprocessing.util  # Registers its exit function, which must come before ours to run after it.
import os
import signal
import tempfile
import threading
from collections.abc import Callable, Sequence
from multiprocessing.process import BaseProcess
from typing import TYPE_CHECKING, Any

import structlog

if TYPE_CHECKING:
    from multiprocessing.context import ForkServerContext, SpawnContext

PRELOADED = ("roundsman.jobs.processes.preload", "roundsman.cli")
"""Each child runs the `roundsman` script again, which costs nothing once its one import is loaded."""
_SHARED_MEMORY_FOLDER = "/dev/shm"
"""Writable even in a container that has a read-only root and no volume."""

_context: "SpawnContext | ForkServerContext"
if "forkserver" in multiprocessing.get_all_start_methods():
    _context = multiprocessing.get_context("forkserver")
    _context.set_forkserver_preload(list(PRELOADED))
else:
    _context = multiprocessing.get_context("spawn")
_replacing = threading.Lock()

log = structlog.get_logger()


def launch(also_preload: Sequence[str] = ()) -> None:
    """Have the fork server start loading, with these modules too, and do not wait for it."""
    if _context.get_start_method() == "forkserver":
        from multiprocessing import forkserver

        forkserver.set_forkserver_preload([*also_preload, *PRELOADED])
        with contextlib.suppress(FileNotFoundError):  # `start_process` finds another temporary folder.
            forkserver.ensure_running()


def start_process(target: Callable[..., None], *arguments: object) -> BaseProcess:
    """Run `target(*arguments)` in a new process.

    The fork server listens on a socket in the temporary folder, and cleaners of old files remove it. Then a
    new fork server is started. Jobs that the old one began run on without it.
    """
    process = _context.Process(target=target, args=arguments, daemon=True)
    with contextlib.suppress(FileNotFoundError):
        process.start()
        return process
    with _replacing:
        try:
            process.start()  # Another thread may have done the work meanwhile.
        except (FileNotFoundError, ConnectionRefusedError):
            if _context.get_start_method() != "forkserver":
                raise
            _discard_fork_server()
            process.start()
    return process


@atexit.register
def _kill_children() -> None:
    """At exit Python waits for its child processes, and ours ignore the SIGTERM that it sends them."""
    for process in multiprocessing.active_children():
        process.kill()


def _discard_fork_server() -> None:
    """Make the next start bring up a new fork server, in a new folder. Python has no public way to."""
    from multiprocessing import forkserver

    server: Any = forkserver._forkserver
    this_process: Any = multiprocessing.current_process()
    with server._lock:
        if server._forkserver_pid is not None:
            log.warning("the fork server's socket is gone, so a new fork server is started")
            os.kill(server._forkserver_pid, signal.SIGKILL)
            os.waitpid(server._forkserver_pid, 0)
            os.close(server._forkserver_alive_fd)
            server._forkserver_pid = server._forkserver_alive_fd = None
        this_process._config.pop("tempdir", None)
        tempfile.tempdir = None
        try:
            tempfile.gettempdir()
        except FileNotFoundError:
            tempfile.tempdir = _SHARED_MEMORY_FOLDER
