"""Compile the kernels in the background, and have the fork server load them.

The fork server starts with those kernels that are in the cache. Until it has the others, a process that needs
one compiles it, or waits for the process that is doing so. Meanwhile a few compilers go down the same list,
commonest kernels first, and each passes over what another has begun.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from multiprocessing.connection import Connection

import structlog

from roundsman.jobs.processes import child
from roundsman.jobs.processes.fork_server import start_process

MOST_COMPILERS = 4
"""Each needs several hundred MB, and more would only wait for the one that has the largest kernel."""

_fork_server: int | None = None
"""In the fork server and its children: the fork server's process id."""
_has_every_kernel = False

log = structlog.get_logger()


def wait_for_fork_server() -> bool:
    """Wait until processes can be started, and tell whether they start with every kernel loaded."""
    probe = start_process(_exit_with_whether_warm)
    probe.join()
    return probe.exitcode == 0


def warm_up(compilers: int) -> None:
    """Return once the fork server has every kernel. With no compilers, once it has those in the cache."""
    if not wait_for_fork_server() and compilers:
        log.info("compiling the solvers; meanwhile a request waits only for those that it needs")
        _compile_in(min(compilers, MOST_COMPILERS))
    log.info("solvers ready")


def _compile_in(compilers: int) -> None:
    links = [multiprocessing.Pipe(duplex=False) for _ in range(compilers)]
    for compiler in [start_process(_compile, its_link) for its_link, _ in links]:
        compiler.join()
    start_process(_tell_fork_server).join()
    wait_for_fork_server()


def prepare_fork_server() -> None:
    """In the fork server: load the kernels that are in the cache now, and the others at a signal."""
    global _fork_server
    _fork_server = os.getpid()
    _load_into_fork_server(only_from_cache=True)
    signal.signal(signal.SIGUSR1, lambda *_: _load_into_fork_server(only_from_cache=False))
    os.register_at_fork(after_in_child=lambda: signal.signal(signal.SIGUSR1, signal.SIG_DFL))


def _load_into_fork_server(*, only_from_cache: bool) -> None:
    """Without a cache this takes minutes, during which the fork server does not itself watch the worker."""
    global _has_every_kernel
    from roundsman.kernels import cache

    worker, done = os.getppid(), threading.Event()

    def watch() -> None:
        while not done.wait(0.1):
            if os.getppid() != worker:
                os._exit(1)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        with cache.giving_up("if not cached") if only_from_cache else nullcontext():
            _has_every_kernel = not _left_over(child.load_solvers().warm_ups())
    finally:
        done.set()
        watcher.join()
    gc.freeze()


def _compile(worker_link: Connection) -> None:
    from roundsman.kernels import cache

    child.ignore_stop_signals()
    child.die_with_parent(worker_link)
    child.lower_priority()
    # What cannot be kept is of no use to other processes. The fork server then compiles it for itself.
    steps = (step for step in child.load_solvers().warm_ups() if not cache.has_failed)
    with cache.giving_up("if begun elsewhere"):
        passed_over = _left_over(steps)
    _left_over(passed_over)


def _left_over(steps: Iterable[Callable[[], None]]) -> list[Callable[[], None]]:
    """Run warm-ups, and list those that gave up. One that fails should fail only the jobs that need it."""
    from roundsman.kernels.cache import NotCompiled

    left = []
    for step in steps:
        try:
            step()
        except NotCompiled:
            left.append(step)
        except Exception:
            traceback.print_exc()
    return left


def _tell_fork_server() -> None:
    if _fork_server == os.getppid():
        os.kill(_fork_server, signal.SIGUSR1)


def _exit_with_whether_warm() -> None:
    sys.exit(0 if _has_every_kernel else 1)
