"""Receive a request's body within its limits, and turn it into the operation's request."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial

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


def parser_for(operation: Operation, headers: Headers) -> Callable[[bytes], Input]:
    """Choose how to read the body from its headers, or refuse its type before it is received."""
    if headers.get("content-encoding", "identity").lower() != "identity":
        raise RoundsmanError.of("unsupported-media-type", "Send the body as it is, without Content-Encoding.")
    sent, options = parse_options_header(headers.get("content-type"))
    media_type = sent.decode("latin-1").lower()
    decode: Callable[[bytes], object]
    if operation.takes_upload:
        if media_type != "multipart/form-data":
            raise _wrong_type(
                media_type, "Upload the log as multipart/form-data, as `curl -F file=@log.csv` does."
            )
        decode = partial(decode_form, boundary=options.get(b"boundary", b"").decode("latin-1"))
    else:
        if media_type != "application/json" and not media_type.endswith("+json"):
            raise _wrong_type(media_type, "Send JSON with the header `Content-Type: application/json`.")
        decode = partial(decode_json, charset=options.get(b"charset", b"").decode("latin-1").lower())
    return lambda body: validate(operation.request, decode(body))


@asynccontextmanager
async def received(request: Request, limit_mb: float, turns: asyncio.Semaphore) -> AsyncIterator[bytes]:
    """Receive the body. A large one first waits for one of the `turns`, and keeps it while it is in use."""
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
                        await held.enter_async_context(turns)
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
