"""Follow a job until it ends, for `Prefer: wait` and for the event stream."""

import asyncio
import time
from collections.abc import AsyncIterator

from starlette.requests import Request

from roundsman.api.runtime import Runtime
from roundsman.models.job import JobSummary
from roundsman.models.problems import RoundsmanError

_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.01, 0.25
_KEEP_ALIVE_SECONDS = 10


async def wait_for(runtime: Runtime, request: Request, job: JobSummary, seconds: float) -> JobSummary:
    """Return the job once it ends, the time is up, the caller leaves or the service stops."""
    async for latest in _states(runtime, request.state.owner, job, seconds):
        job = latest
        if await request.is_disconnected():
            break
    return job


async def events(runtime: Runtime, owner: str, job: JobSummary) -> AsyncIterator[str]:
    """Send the job as a server-sent event now and at each change, with comments to keep proxies patient."""
    sent, sent_at = None, 0.0
    try:
        async for latest in _states(runtime, owner, job, float("inf")):
            if latest != sent:
                yield f"data: {latest.model_dump_json()}\n\n"
            elif time.monotonic() - sent_at > _KEEP_ALIVE_SECONDS:
                yield ": waiting\n\n"
            else:
                continue
            sent, sent_at = latest, time.monotonic()
    except RoundsmanError:
        return  # The job was deleted. A client that reconnects is told so.


async def _states(runtime: Runtime, owner: str, job: JobSummary, seconds: float) -> AsyncIterator[JobSummary]:
    """Poll the store, often while the job is young. While the database is away, repeat the last state."""
    began = time.monotonic()
    yield job
    while (
        not job.is_finished and not runtime.stopping.is_set() and (age := time.monotonic() - began) < seconds
    ):
        await asyncio.sleep(min(max(age / 10, _SHORTEST_PAUSE), _LONGEST_PAUSE, seconds - age))
        try:
            job = await runtime.database.run(runtime.store.summary, owner, job.id)
        except RoundsmanError as error:
            if error.problem.kind != "unavailable":
                raise
        yield job
