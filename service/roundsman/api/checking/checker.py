"""The main loop of a checker: it takes one task after another from a socket, and sends back each outcome."""

import pickle
import signal
import socket
import struct
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from roundsman.jobs.processes import child
from roundsman.models.problems import RoundsmanError

LENGTH = struct.Struct("!Q")
"""Comes before each message, which is a pickle."""


class Task(NamedTuple):
    """A call to make."""

    function: Callable[..., object]
    arguments: tuple[Any, ...]
    cpu_seconds: float
    """The processor time after which the system ends the process; 0 for no limit."""


def main(channel: socket.socket, server_link: Connection) -> None:
    """Serve until the server closes `server_link`.

    Each reply holds the task's result or exception, and the processor time that this process has used so far.
    """
    from roundsman.kernels import cache

    child.ignore_stop_signals()
    child.die_with_parent(server_link)
    child.be_killed_first_for_memory()
    child.load_solvers()
    cache.while_preparing = _clock_stopped
    with channel, channel.makefile("rb") as incoming, suppress(ConnectionError):
        while header := incoming.read(LENGTH.size):
            outcome = _outcome(pickle.loads(incoming.read(*LENGTH.unpack(header))))
            reply = pickle.dumps((outcome, time.process_time()))
            channel.sendall(LENGTH.pack(len(reply)) + reply)


def _outcome(task: Task) -> object:
    _limit_processor_time(task.cpu_seconds)
    try:
        return task.function(*task.arguments)
    except RoundsmanError as error:
        return error
    except Exception:
        return RuntimeError(traceback.format_exc())
    finally:
        _limit_processor_time(0)


@contextmanager
def _clock_stopped() -> Iterator[None]:
    """Leave out the time of compiling, or the state of the cache would decide what becomes a job."""
    seconds_left = _limit_processor_time(0)
    try:
        yield
    finally:
        _limit_processor_time(seconds_left)


def _limit_processor_time(seconds: float) -> float:
    """Set the limit, and return what was left of the last one. Windows has no such timer.

    The timer's signal has no handler, so it ends the process even in the middle of compiled code.
    """
    if sys.platform == "win32":
        return 0.0
    return signal.setitimer(signal.ITIMER_PROF, seconds)[0]
