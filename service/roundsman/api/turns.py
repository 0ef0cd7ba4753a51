"""Share a scarce thing between callers. A caller is a key, or on an open service an address."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from weakref import WeakValueDictionary

from starlette.requests import Request


class Turns:
    """A semaphore with a further limit for each caller.

    Only a caller's first few requests stand in the common queue, so that callers take turns however many
    requests each has sent.
    """

    def __init__(self, places: int, places_per_caller: int) -> None:
        self._of_all, self._places_per_caller = asyncio.Semaphore(places), places_per_caller
        self._of_caller: WeakValueDictionary[str, asyncio.Semaphore] = WeakValueDictionary()

    @asynccontextmanager
    async def take(self, request: Request) -> AsyncIterator[None]:
        """Wait for a place, and hold it."""
        caller = request.state.owner or (request.client.host if request.client else "")
        own = self._of_caller.setdefault(caller, asyncio.Semaphore(self._places_per_caller))
        async with own, self._of_all:
            yield
