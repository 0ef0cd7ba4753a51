"""The checkers of one server, shared fairly between its callers."""

import asyncio
import contextlib
import multiprocessing
import pickle
import socket
import sys
from collections.abc import AsyncIterator, Callable
from multiprocessing.connection import Connection
from typing import Any, Self, TypeVar, cast

import psutil
from starlette.requests import ClientDisconnect, Request

from roundsman.api import limits
from roundsman.api.checking import checker
from roundsman.api.turns import Turns
from roundsman.jobs.processes.fork_server import start_process

_T = TypeVar("_T")

_SLOW_SECONDS = 0.25
"""A task that takes more processor time gives way. Its checker cannot regain its priority, and so ends."""
_SLOW_NICENESS = 5
"""Between the server's own and that of jobs."""
_HANG_UP_SECONDS = 0.02
"""Most requests are answered sooner, and are spared the cost of watching their connection."""


class CheckerEnded(Exception):
    """The checker ran out of processor time or memory, or crashed."""


class CheckerPool:
    """Runs tasks in checkers. Large bodies take turns apart, so that small ones never wait for them."""

    def __init__(self, job_slots: int) -> None:
        self._small = Turns(limits.SMALL_CHECKS, limits.CHECKS_PER_CALLER)
        # A large body can need as much memory as a job, and the job slots follow the memory that there is.
        large_per_caller = min(job_slots, limits.CHECKS_PER_CALLER)
        self._large = Turns(large_per_caller + 1, large_per_caller)
        self._idle: list[_Checker] = []
        self._starting_spare: asyncio.Task[None] | None = None

    async def run(
        self,
        request: Request,
        size: int,
        function: Callable[..., _T],
        *arguments: Any,
        cpu_seconds: float = 0,
    ) -> _T:
        """Call a function on `size` bytes of input in the caller's turn. Stop it if the caller leaves."""
        is_large = size > limits.LARGE_BODY_BYTES
        async with _until_caller_leaves(request), (self._large if is_large else self._small).take(request):
            taken = await self._take()
            try:
                outcome = await taken.perform(checker.Task(function, arguments, cpu_seconds))
            except BaseException:
                taken.interrupt()
                raise
            if is_large or taken.was_slow:  # Ending it also gives its memory back.
                taken.end()
            else:
                self._idle.append(taken)
        if isinstance(outcome, Exception):
            raise outcome
        return cast(_T, outcome)

    def renew(self) -> None:
        """Replace the idle checkers by a fresh one, which has all that the fork server has loaded by now."""
        self.close()
        self._keep_one_spare()

    def close(self) -> None:
        """End the idle checkers."""
        while self._idle:
            self._idle.pop().end()

    async def _take(self) -> "_Checker":
        while self._idle and self._idle[-1].has_ended:
            self._idle.pop().end()
        taken = self._idle.pop() if self._idle else await _Checker.start()
        self._keep_one_spare()
        return taken

    def _keep_one_spare(self) -> None:
        async def start() -> None:
            with contextlib.suppress(OSError, EOFError):  # The request that next needs one will report it.
                self._idle.insert(0, await _Checker.start())

        if not self._idle and (self._starting_spare is None or self._starting_spare.done()):
            self._starting_spare = asyncio.create_task(start())


class _Checker:
    """The server's end of one checker."""

    def __init__(
        self, pid: int | None, link: Connection, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        self._pid, self._link, self._reader, self._writer = pid, link, reader, writer
        self._earlier_cpu_seconds = 0.0
        self.was_slow = False

    @classmethod
    async def start(cls) -> Self:
        def fork() -> tuple[int | None, Connection, socket.socket]:
            channel, its_channel = socket.socketpair()
            its_link, link = multiprocessing.Pipe(duplex=False)
            with its_channel, its_link:
                return start_process(checker.main, its_channel, its_link).pid, link, channel

        pid, link, channel = await asyncio.to_thread(fork)
        return cls(pid, link, *await asyncio.open_connection(sock=channel, limit=2**20))

    @property
    def has_ended(self) -> bool:
        return self._reader.at_eof() or self._writer.is_closing()

    async def perform(self, task: checker.Task) -> object:
        message = pickle.dumps(task)
        self._look_again(task.cpu_seconds)
        try:
            self._writer.writelines([checker.LENGTH.pack(len(message)), message])
            header = await self._reader.readexactly(checker.LENGTH.size)
            reply = await self._reader.readexactly(*checker.LENGTH.unpack(header))
            outcome, self._earlier_cpu_seconds = pickle.loads(reply)
            return outcome
        except (EOFError, ConnectionError):
            raise CheckerEnded from None
        finally:
            self._timer.cancel()

    def end(self) -> None:
        self._link.close()
        self._writer.transport.abort()

    def interrupt(self) -> None:
        """End it in the middle of a task, with any program that it has started, as for opening a workbook."""
        programs = []
        with contextlib.suppress(psutil.Error):
            programs = psutil.Process(self._pid).children()
        self.end()  # First, or it would answer that its program had failed.
        for program in programs:
            with contextlib.suppress(psutil.Error):
                program.kill()

    def _look_again(self, cpu_seconds: float) -> None:
        self._timer = asyncio.get_running_loop().call_later(_SLOW_SECONDS, self._restrain, cpu_seconds)

    def _restrain(self, cpu_seconds: float) -> None:
        """Lower its priority, and hold its programs to the limit, since its own timer does not count them."""
        self._look_again(cpu_seconds)
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(self._pid)
            programs = process.children()
            own, *theirs = (sum(member.cpu_times()[:2]) for member in (process, *programs))
            if cpu_seconds and sum(theirs) > cpu_seconds:
                self.interrupt()
                return
            if own - self._earlier_cpu_seconds + sum(theirs) < _SLOW_SECONDS:
                return  # It is only short of the processor.
            self.was_slow = True
            for member in (process, *programs):
                if sys.platform == "win32":
                    member.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
                else:
                    member.nice(psutil.Process().nice() + _SLOW_NICENESS)


@contextlib.asynccontextmanager
async def _until_caller_leaves(request: Request) -> AsyncIterator[None]:
    """Interrupt the block with `ClientDisconnect` if the connection closes. The body must have been read."""
    watchers: list[asyncio.Task[None]] = []

    async def watch() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        deadline.reschedule(0)

    loop = asyncio.get_running_loop()
    timer = loop.call_later(_HANG_UP_SECONDS, lambda: watchers.append(asyncio.create_task(watch())))
    try:
        async with asyncio.timeout(None) as deadline:
            yield
    except TimeoutError:
        raise ClientDisconnect from None
    finally:
        timer.cancel()
        for watcher in watchers:
            watcher.cancel()
