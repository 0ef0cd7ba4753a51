"""Notice changes to jobs, with one poll of the database for all the callers who wait or stream."""

import asyncio
import contextlib
import contextvars
import time
from collections.abc import Awaitable, Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Generic, NamedTuple, TypeVar

import structlog

from roundsman.jobs.database.faults import Unavailable
from roundsman.jobs.store import JobStore
from roundsman.models.job import JobSummary

LONGEST_PAUSE = 0.25
_LONGEST_GAP_SECONDS = 5
"""After a longer gap between polls, the endings may be many. Streams then read their own, page by page."""

_State = TypeVar("_State")

log = structlog.get_logger()


@dataclass(eq=False)
class Watch(Generic[_State]):
    """One caller's interest in one job, or in the jobs of one owner."""

    subject: str
    state: _State | None
    """The latest that a poll found; None if it found nothing."""
    began: float = field(default_factory=time.monotonic)
    changed: asyncio.Event = field(default_factory=asyncio.Event)

    async def wait(self, seconds: float) -> bool:
        """Wait for a change, and tell whether one came."""
        await _wait(self.changed, seconds)
        has_changed = self.changed.is_set()
        self.changed.clear()
        return has_changed


class SharedPoll(Generic[_State]):
    """Reads the state of all watched subjects in one call, for as long as any is watched.

    The pause between polls is a tenth of the age of the youngest watch, within bounds, so that the end of a
    tiny job is seen at once. While the database is away, every watch keeps its last state.
    """

    def __init__(
        self, read: Callable[[set[str]], Awaitable[Mapping[str, _State]]], shortest_pause: float
    ) -> None:
        self._read, self._shortest_pause = read, shortest_pause
        self._watches: set[Watch[_State]] = set()
        self._joined, self._hurried = asyncio.Event(), asyncio.Event()
        self._task: asyncio.Task[None] | None = None

    @contextlib.contextmanager
    def watch(self, subject: str, known: _State | None = None) -> Iterator[Watch[_State]]:
        """Follow a subject. Only polls that begin later count, so its state never steps back from `known`."""
        watch = Watch(subject, known)
        self._watches.add(watch)
        self._joined.set()
        if self._task is None or self._task.done():
            # A fresh context keeps the first caller's request id out of the poll's log lines.
            self._task = asyncio.create_task(self._keep_polling(), context=contextvars.Context())
        try:
            yield watch
        finally:
            self._watches.remove(watch)

    def hurry(self) -> None:
        """Cut the pause short, because something is known to have changed. Any thread may call this."""
        if (task := self._task) is not None:
            with contextlib.suppress(RuntimeError):  # The loop has closed.
                for event in (self._hurried, self._joined):
                    task.get_loop().call_soon_threadsafe(event.set)

    def wake_all(self) -> None:
        """End every wait, as when the service stops."""
        for watch in self._watches:
            watch.changed.set()

    async def _keep_polling(self) -> None:
        while watches := list(self._watches):
            self._joined.clear()
            self._hurried.clear()
            try:
                states = await self._read({watch.subject for watch in watches})
            except Unavailable:
                pass
            except Exception:
                log.exception("jobs could not be polled")
            else:
                for watch in watches:
                    if (state := states.get(watch.subject)) != watch.state:
                        watch.state = state
                        watch.changed.set()
            age = time.monotonic() - max(watch.began for watch in watches)
            await _wait(self._hurried, self._shortest_pause)
            if not self._hurried.is_set():
                await _wait(self._joined, min(age / 10, LONGEST_PAUSE) - self._shortest_pause)


async def _wait(event: asyncio.Event, seconds: float) -> None:
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()


class OwnersJobs(NamedTuple):
    """The jobs of one owner, as a poll found them."""

    since: datetime
    ended: list[JobSummary]
    """All that ended after `since`, in order."""
    unfinished: list[JobSummary]

    @property
    def until(self) -> datetime:
        """The time of the last ending that this takes in."""
        return (self.ended[-1].finished_at if self.ended else None) or self.since


class OwnersReader:
    """Reads the jobs of the watched owners. An owner's state stays the same object until a job changes."""

    def __init__(self, store: JobStore) -> None:
        self._store = store
        self._states: dict[str, OwnersJobs] = {}
        self._read_until: datetime | None = None
        self._read_at = 0.0

    def read(self, owners: set[str]) -> dict[str, OwnersJobs]:
        """Bring the states up to date. Each holds only its latest endings, so no slow caller costs memory."""
        if time.monotonic() - self._read_at > _LONGEST_GAP_SECONDS:
            self._states, self._read_until = {}, None
        activity = self._store.activity(owners, self._read_until)
        found = {owner: OwnersJobs(activity.since, [], []) for owner in owners}
        for owner, job in activity.jobs:
            (found[owner].ended if job.is_finished else found[owner].unfinished).append(job)
        for owner, state in found.items():
            before = self._states.get(owner)
            if before is not None and state.ended:
                found[owner] = state._replace(since=before.until)
            elif before is not None:
                is_same = state.unfinished == before.unfinished
                found[owner] = before if is_same else before._replace(unfinished=state.unfinished)
        self._states, self._read_until, self._read_at = found, activity.until, time.monotonic()
        return found
