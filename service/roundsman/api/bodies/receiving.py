"""Receive a request's body within its limits, and turn it into the operation's request."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from weakref import WeakValueDictionary

from python_multipart.multipart import parse_options_header
from starlette.datastructures import Headers
from starlette.requests import Request

from roundsman.api import limits
from roundsman.api.bodies.form_body import decode_form
from roundsman.api.bodies.json_body import decode_json
from roundsman.models.base import Input
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import validate
from roundsman.operations import Operation

MEGABYTE = 2**20


class BodyReader:
    """Reads the body of one request. A type that cannot be read is refused before the body is received."""

    def __init__(self, operation: Operation, headers: Headers) -> None:
        if headers.get("content-encoding", "identity").lower() != "identity":
            raise RoundsmanError.of(
                "unsupported-media-type", "Send the body as it is, without Content-Encoding."
            )
        sent, self._options = parse_options_header(headers.get("content-type"))
        media_type = sent.decode("latin-1").lower()
        if operation.takes_upload:
            if media_type != "multipart/form-data":
                cure = "Upload the log as multipart/form-data, as `curl -F file=@log.csv` does."
                raise _wrong_type(media_type, cure)
        elif media_type != "application/json" and not media_type.endswith("+json"):
            raise _wrong_type(media_type, "Send JSON with the header `Content-Type: application/json`.")
        self._operation = operation
        self.form: dict[str, str] | None = None
        """Once an upload has been read: its fields as they were sent, and the file's name."""

    def read(self, body: bytes) -> Input:
        """Decode the body, and check it as the operation's request."""
        model = self._operation.request
        if not self._operation.takes_upload:
            return validate(model, decode_json(body, self._option(b"charset").lower(), model))
        form = decode_form(body, self._option(b"boundary"))
        self.form = form.without_content()
        return validate(model, form.fields)

    def _option(self, name: bytes) -> str:
        return self._options.get(name, b"").decode("latin-1")


class LargeBodySlots:
    """Bounds the large bodies in memory. No caller gets every slot, since its uploads may stall."""

    def __init__(self) -> None:
        self._of_all = asyncio.Semaphore(limits.LARGE_BODIES_HELD)
        self._of_caller: WeakValueDictionary[str, asyncio.Semaphore] = WeakValueDictionary()

    @asynccontextmanager
    async def one_for(self, request: Request) -> AsyncIterator[None]:
        """Wait for a slot, and hold it. The caller is the key, or on an open service the address."""
        caller = request.state.owner or (request.client.host if request.client else "")
        own = self._of_caller.setdefault(caller, asyncio.Semaphore(limits.LARGE_BODIES_PER_CALLER))
        async with own, self._of_all:
            yield


@asynccontextmanager
async def received(request: Request, limit_mb: float, slots: LargeBodySlots) -> AsyncIterator[bytes]:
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
                        await held.enter_async_context(slots.one_for(request))
                        deadline.reschedule(asyncio.get_running_loop().time() + limits.BODY_SECONDS)
        except TimeoutError:
            detail = f"The body did not arrive within the limit of {limits.BODY_SECONDS} seconds."
            raise RoundsmanError.of("malformed-request", detail) from None
        body = b"".join(chunks)
        chunks.clear()
        yield body


def _wrong_type(media_type: str, cure: str) -> RoundsmanError:
    found = f"The content type is `{media_type}`." if media_type else "The request has no content type."
    return RoundsmanError.of("unsupported-media-type", f"{found} {cure}")


def _too_large(limit_mb: float) -> RoundsmanError:
    detail = f"The body passes this service's limit of {limit_mb:g} MB ({int(limit_mb * MEGABYTE):,} bytes)."
    return RoundsmanError.of("too-large", detail)
