"""Run the service until it is told to stop."""

import asyncio
import ipaddress
import signal
import socket
import threading
from collections.abc import Callable
from functools import partial

import structlog
import uvicorn
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from roundsman.api.app import create_app
from roundsman.api.middleware import new_request_id
from roundsman.api.replies import problem_reply
from roundsman.api.runtime import Runtime
from roundsman.jobs.database.faults import Unusable
from roundsman.models.problems import RoundsmanError
from roundsman.settings import Settings

_GRACE_SECONDS = 5
"""How long requests in progress may take once the service is told to stop."""
_KEEP_ALIVE_SECONDS = 620
"""Longer than proxies keep an idle connection, so that they never send on one that is closing. By default
nginx keeps one for 60 seconds, Caddy for 120 and Google's load balancers for 600."""
_SHORT_SECRET = 16

log = structlog.get_logger()


def serve(settings: Settings, with_worker: bool = True) -> None:
    """Serve HTTP, and run jobs too unless that is left to separate workers."""
    warn_of_weak_access(settings)
    try:
        server = _Server(Runtime(settings, with_worker))
    except Unusable as error:
        log.error(f"the service cannot start: {error}")
        raise SystemExit(1) from None
    for number in (signal.SIGINT, signal.SIGTERM):
        # Uvicorn repeats the signal once it has shut down. An orderly stop should exit with 0.
        signal.signal(number, server.handle_exit)
    server.run()
    if server.has_failed:
        raise SystemExit(1)


class _Protocol(HttpToolsProtocol):
    """Uvicorn's HTTP, with a problem in place of its plain-text answer to what is not HTTP."""

    def send_400_response(self, msg: str) -> None:
        detail = "This is not valid HTTP/1.1. Check the request line and the headers, and use no TLS."
        problem, request_id = RoundsmanError.of("malformed-request", detail).problem, new_request_id()
        reply = problem_reply(problem, request_id, {"X-Request-ID": request_id, "Connection": "close"})
        headers = b"".join(b"%s: %s\r\n" % header for header in reply.raw_headers)
        self.transport.write(b"HTTP/1.1 400 Bad Request\r\n" + headers + b"\r\n" + reply.body)
        self.transport.close()


class _Server(uvicorn.Server):
    """Uvicorn, which starts the runtime once it listens and tells it early when it stops."""

    def __init__(self, runtime: Runtime) -> None:
        config = uvicorn.Config(
            create_app(runtime),
            host=runtime.settings.host,
            port=runtime.settings.port,
            workers=1,
            http=_Protocol,
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        super().__init__(config)
        self._runtime = runtime
        self.has_failed = False

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        settings = self._runtime.settings
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        log.info("listening", url=f"http://{host}:{settings.port}{settings.root_path}/")
        for step in (self._runtime.start, partial(self._runtime.warm_up, asyncio.get_running_loop())):
            threading.Thread(target=self._start, args=[step], name="start", daemon=True).start()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._runtime.begin_stopping()
        # The worker stops at once: a child that the same signal ended must not be taken for a crash.
        await asyncio.gather(asyncio.to_thread(self._runtime.stop_worker), super().shutdown(sockets))
        self._runtime.checkers.close()
        self._runtime.store.close()
        log.info("stopped")

    def _start(self, step: Callable[[], None]) -> None:
        try:
            step()
        except Exception as error:
            if self._runtime.stopping.is_set():
                return
            log.error(f"the service cannot start: {error}", exc_info=not isinstance(error, Unusable))
            self.has_failed = self.should_exit = True


def warn_of_weak_access(settings: Settings) -> None:
    """Log a warning if the network can reach an open service, or if a secret is short."""
    if not settings.key_names and not _is_loopback(settings.host):
        log.warning(
            "THE SERVICE IS OPEN TO THE NETWORK WITHOUT KEYS: whoever reaches it can run, read and delete "
            "jobs. Set ROUNDSMAN_API_KEYS.",
            host=settings.host,
        )
    for secret, name in settings.key_names.items():
        if len(secret) < _SHORT_SECRET:
            log.warning(f"a secret of under {_SHORT_SECRET} characters can be guessed", key_name=name)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
