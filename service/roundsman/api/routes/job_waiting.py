"""Follow jobs to their end, for `Prefer: wait` and for the event streams.

An event's id is a time in milliseconds since 1970: every ending up to then has been sent. Endings are stored
in that order (see `jobs.endings`), so a stream can resume from its last id on any API process.
"""

import asyncio
import re
import time
from collections.abc import AsyncIterator
from datetime import datetime, timedelta

from starlette.datastructures import Headers
from starlette.requests import Request

from roundsman.api.runtime import Runtime
from roundsman.jobs.database.faults import Unavailable
from roundsman.jobs.endings import EPOCH
from roundsman.models.job import JobSummary
from roundsman.models.problems import RoundsmanError

_KEEP_ALIVE_SECONDS = 10
_KEEP_ALIVE = ": waiting\n\n"
"""A comment, which keeps proxies from closing an idle stream."""
_HANG_UP_CHECK_SECONDS = 1.0
_OUTAGE_PAUSE_SECONDS = 1.0
_CATCH_UP_PAGE = 500
_MILLISECOND = timedelta(milliseconds=1)
_LINE_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}
"""JSON allows these in a label or a name, but some readers of streams, such as httpx, end a line at them."""


async def wait_for(runtime: Runtime, request: Request, job: JobSummary, seconds: float) -> JobSummary:
    """Return the job once it ends, the time is up, the caller leaves or the service stops."""
    deadline = time.monotonic() + seconds
    with runtime.job_poll.watch(job.id, job) as watch:
        while not job.is_finished and not runtime.stopping.is_set() and time.monotonic() < deadline:
            await watch.wait(min(deadline - time.monotonic(), _HANG_UP_CHECK_SECONDS))
            if watch.state is None:
                raise RoundsmanError.of("not-found", "The job was deleted before it ended.")
            job = watch.state
            if await request.is_disconnected():
                break
    return job


def last_event_time(headers: Headers) -> datetime | None:
    """Read Last-Event-ID."""
    if not (sent := headers.get("last-event-id")):
        return None
    if not re.fullmatch("[0-9]{1,14}", sent):
        detail = "Last-Event-ID is not an id of this service. Send the last `id` of the stream, or none."
        raise RoundsmanError.of("malformed-request", detail)
    return EPOCH + int(sent) * _MILLISECOND


async def events_of_job(runtime: Runtime, job: JobSummary) -> AsyncIterator[str]:
    """Send a job now and at each change. Only its ending has an id."""
    yield _event(job, job.finished_at)
    with runtime.job_poll.watch(job.id, job) as watch:
        while not job.is_finished and not runtime.stopping.is_set():
            if not await watch.wait(_KEEP_ALIVE_SECONDS):
                yield _KEEP_ALIVE
            elif watch.state is None:
                return  # The job was deleted. A client that reconnects is told so.
            elif watch.state != job:
                job = watch.state
                yield _event(job, job.finished_at)


async def events_of_owner(runtime: Runtime, owner: str, sent_until: datetime) -> AsyncIterator[str]:
    """Send each ending after `sent_until` once, in order, and each unfinished job now and as it changes."""
    yield _id_line(sent_until) + "\n"  # So that even a stream that breaks before any event can resume.
    shown: dict[str, JobSummary] = {}
    caught_up: dict[str, datetime] = {}  # Endings that were sent, which a poll may not have seen yet.
    with runtime.owner_poll.watch(owner) as watch:
        while not runtime.stopping.is_set():
            if not await watch.wait(_KEEP_ALIVE_SECONDS) or (state := watch.state) is None:
                yield _KEEP_ALIVE
                continue
            if sent_until < state.since:  # It resumes, or has missed a poll.
                async for job in _stored_endings(runtime, owner, sent_until):
                    if job is not None and job.finished_at is not None:
                        sent_until = caught_up[job.id] = job.finished_at
                    yield _KEEP_ALIVE if job is None else _event(job, sent_until)
                if runtime.stopping.is_set():
                    return
                sent_until = max(sent_until, state.since)
            events = []
            for job in state.ended:
                if job.finished_at is not None and job.finished_at > sent_until:
                    sent_until = job.finished_at
                    events.append(_event(job, sent_until))
            caught_up = {job_id: end for job_id, end in caught_up.items() if end > state.until}
            unfinished = {job.id: job for job in state.unfinished if job.id not in caught_up}
            events += [_event(job, sent_until) for job in unfinished.values() if shown.get(job.id) != job]
            shown = unfinished
            if events:
                yield "".join(events)


async def _stored_endings(runtime: Runtime, owner: str, after: datetime) -> AsyncIterator[JobSummary | None]:
    """Read endings from the database, page by page. Yield None now and then while it is away."""
    while not runtime.stopping.is_set():
        try:
            page = await runtime.database.run(
                runtime.store.list, owner, limit=_CATCH_UP_PAGE, finished_after=after
            )
        except Unavailable:
            yield None
            await asyncio.sleep(_OUTAGE_PAUSE_SECONDS)
            continue
        for job in page.jobs:
            after = job.finished_at or after
            yield job
        if page.next_offset is None:
            return


def _event(job: JobSummary, sent_until: datetime | None) -> str:
    id_line = "" if sent_until is None else _id_line(sent_until)
    return f"data: {job.model_dump_json().translate(_LINE_BREAKS)}\n{id_line}\n"


def _id_line(sent_until: datetime) -> str:
    return f"id: {max(0, (sent_until - EPOCH) // _MILLISECOND)}\n"
