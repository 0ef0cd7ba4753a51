"""What happens around every request: its id, the key, security headers, problems, a log line and metrics."""

import asyncio
import re
import secrets
import time
from contextlib import suppress

import structlog
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from roundsman.api.access import Access
from roundsman.api.metrics import Metrics
from roundsman.api.replies import problem_reply
from roundsman.models.problems import RoundsmanError

_GUARDED_PREFIX = "/v1/"
_PROBES = ("/healthz", "/readyz", "/metrics")
_CALLER_LEFT = 499
_USABLE_REQUEST_ID = re.compile(r"[A-Za-z0-9_.:=+/-]{1,128}")

_POLICY = (
    b"default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; "
    b"frame-ancestors 'none'; base-uri 'none'; form-action 'self'"
)
_HEADERS = {b"x-content-type-options": b"nosniff", b"referrer-policy": b"same-origin"}
_API_HEADERS = _HEADERS | {b"cache-control": b"no-store"}
_PAGE_HEADERS = _HEADERS | {b"content-security-policy": _POLICY, b"x-frame-options": b"DENY"}
_SWAGGER_HEADERS = _PAGE_HEADERS | {
    b"content-security-policy": _POLICY + b"; script-src 'self' 'unsafe-inline'"
}

log = structlog.get_logger()


class Middleware:
    """ASGI middleware. It puts `request_id` and `owner` in `request.state`; a route may add `job_id`."""

    def __init__(self, app: ASGIApp, access: Access, metrics: Metrics, root_path: str) -> None:
        self._app, self._access, self._metrics, self._root_path = app, access, metrics, root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        began, headers, path = time.perf_counter(), Headers(scope=scope), self._path_below_root(scope["path"])
        scope["root_path"], scope["path"] = self._root_path, self._root_path + path
        request_id = scope.setdefault("state", {})["request_id"] = _request_id(headers)
        structlog.contextvars.bind_contextvars(request_id=request_id)
        if "range" in headers:  # A server may ignore it, and Starlette answers a wrong one in plain text.
            del MutableHeaders(scope=scope)["range"]
        status = None

        async def send_with_headers(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, own = message["status"], dict(message["headers"])
                added = (header for header in _standard_headers(path).items() if header[0] not in own)
                message["headers"] = [*message["headers"], *added, (b"x-request-id", request_id.encode())]
            await send(message)

        try:
            if path.startswith(_GUARDED_PREFIX):
                scope["state"]["owner"] = self._access.owner(scope["method"], headers)
            app = self._app if path else RedirectResponse(f"{self._root_path}/")
            await app(scope, receive, send_with_headers)
        except ClientDisconnect:
            pass
        except BaseException as error:
            reply, scope["state"]["problem"] = _reply_for(error, request_id)
            if status is None:
                await reply(scope, receive, send_with_headers)
        finally:
            self._record(scope, path, status or _CALLER_LEFT, time.perf_counter() - began)
            structlog.contextvars.unbind_contextvars("request_id")

    def _path_below_root(self, path: str) -> str:
        """Serve a proxy that strips the prefix and one that keeps it alike."""
        return path[len(self._root_path) :] if f"{path}/".startswith(f"{self._root_path}/") else path

    def _record(self, scope: Scope, path: str, status: int, seconds: float) -> None:
        route = getattr(scope.get("route"), "path", "other")
        self._metrics.count_request(scope["method"], route, status, seconds)
        details = {
            name: value for name in ("owner", "job_id", "problem") if (value := scope["state"].get(name))
        }
        (log.debug if path in _PROBES else log.info)(
            "request",
            method=scope["method"],
            path=path[:200],
            status=status,
            milliseconds=round(seconds * 1000, 2),
            client=(scope.get("client") or [None])[0],
            **details,
        )


def _request_id(headers: Headers) -> str:
    sent = headers.get("x-request-id", "")
    return sent if _USABLE_REQUEST_ID.fullmatch(sent) else new_request_id()


def new_request_id() -> str:
    """Make an id for a request that brought none."""
    return secrets.token_hex(12)


def _standard_headers(path: str) -> dict[bytes, bytes]:
    if path.startswith(_GUARDED_PREFIX) or path in _PROBES:
        return _API_HEADERS
    return _SWAGGER_HEADERS if path == "/docs" else _PAGE_HEADERS


def _reply_for(error: BaseException, request_id: str) -> tuple[Response, str]:
    """Make the problem reply for whatever was raised, and name its kind."""
    if isinstance(error, asyncio.CancelledError):  # The server does this to what outlasts its time to stop.
        error = RoundsmanError.of("unavailable", "The service is shutting down. Send the request again.")
    if isinstance(error, RoundsmanError):
        with suppress(ValueError):  # Its text may hold something that JSON cannot.
            return problem_reply(error.problem, request_id), error.problem.kind
    log.error("internal error", exc_info=error)
    detail = f"The service failed. Its log has the cause under the id {request_id}."
    return problem_reply(RoundsmanError.of("internal", detail).problem, request_id), "internal"
