"""Receive a request's body within its limits."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager

from starlette.requests import Request

from roundsman.api import limits
from roundsman.api.turns import Turns
from roundsman.models.problems import RoundsmanError

MEGABYTE = 2**20


@asynccontextmanager
async def received(request: Request, limit_mb: float, slots: Turns) -> AsyncIterator[bytes]:
    """Receive the body. A large one first waits for a slot, and keeps it while it is in use."""
    limit = int(limit_mb * MEGABYTE)
    if int(request.headers.get("content-length", 0)) > limit:
        raise _too_large(limit_mb)
    chunks, size = [], 0
    async with AsyncExitStack() as held:
        try:
            async with asyncio.timeout(limits.BODY_SECONDS) as deadline:
                async for chunk in request.stream():
                    chunks.append(chunk)
                    size += len(chunk)
                    if size > limit:
                        raise _too_large(limit_mb)
                    if size > limits.LARGE_BODY_BYTES >= size - len(chunk):
                        deadline.reschedule(None)
                        await held.enter_async_context(slots.take(request))
                        deadline.reschedule(asyncio.get_running_loop().time() + limits.BODY_SECONDS)
        except TimeoutError:
            detail = f"The body did not arrive within the limit of {limits.BODY_SECONDS} seconds."
            raise RoundsmanError.of("malformed-request", detail) from None
        body = b"".join(chunks)
        chunks.clear()
        yield body


def _too_large(limit_mb: float) -> RoundsmanError:
    detail = f"The body passes this service's limit of {limit_mb:g} MB ({int(limit_mb * MEGABYTE):,} bytes)."
    return RoundsmanError.of("too-large", detail)
