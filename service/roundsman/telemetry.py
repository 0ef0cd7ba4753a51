"""Structured logs: one line for each event, from our code and from libraries alike, on standard error.

Logging never fails work, and never holds it up for long. If the log's reader has died or stalls, or its disk
is full, lines are dropped. The next line that gets through counts them as `lost_lines`.
"""

import io
import logging
import os
import select
import sys
import threading
from contextlib import suppress
from typing import Literal, TextIO, cast

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

_QUIET_LIBRARIES = ("alembic", "dbos", "httpx", "numba", "sqlalchemy", "uvicorn")
"""Their routine messages say nothing to an operator, so only their warnings and errors are kept."""
_STALL_SECONDS = 1.0
"""How long a reader may leave its pipe full before lines are dropped."""


class _LossyOutput(io.TextIOBase):
    """Writes text to a file descriptor without a buffer, and drops what cannot be written."""

    def __init__(self, descriptor: int | None) -> None:
        self._descriptor = descriptor
        self._lock = threading.RLock()
        self._is_within_line = False
        self._lost_lines = 0

    def fileno(self) -> int:
        if self._descriptor is None:
            raise io.UnsupportedOperation("There is no standard error.")
        return self._descriptor

    def write(self, text: str) -> int:
        data = str.encode(text, errors="backslashreplace")  # Click tells a text stream by its refusing bytes.
        if not data:
            return 0
        with self._lock:
            was_cut_short = self._lost_lines > 0 and self._is_within_line
            try:
                self._send(b"\n" * was_cut_short + data)
                self._lost_lines = 0
            except OSError:
                self._lost_lines += 1
        return len(text)

    def note_losses(self, logger: WrappedLogger, method: str, event: EventDict) -> EventDict:
        """Add to an event the number of lines that were dropped before it."""
        return {**event, "lost_lines": self._lost_lines} if self._lost_lines else event

    def _send(self, data: bytes) -> None:
        while data:
            part = data
            if sys.platform != "win32":  # There, only sockets can be asked whether a write would block.
                if not select.select([], [self], [], 0 if self._lost_lines else _STALL_SECONDS)[1]:
                    raise TimeoutError
                part = data[: select.PIPE_BUF]
            written = os.write(self.fileno(), part)
            self._is_within_line = not data[:written].endswith(b"\n")
            data = data[written:]


def configure_logging(level: str = "info", log_format: Literal["json", "text"] = "json") -> None:
    """Send structlog's events, the standard library's records and Python's warnings to standard error."""
    descriptor = None
    with suppress(AttributeError, ValueError):  # A process can be started with its standard error closed.
        descriptor = sys.stderr.fileno()
    # Libraries write to `sys.stderr` and flush it too, as multiprocessing does before it starts a job.
    output = _LossyOutput(descriptor)
    sys.stderr = cast(TextIO, output)
    threshold = logging.getLevelNamesMapping()[level.upper()]
    context: list[Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        output.note_losses,
    ]
    structlog.configure(
        processors=[*context, *_rendering(log_format)],
        wrapper_class=structlog.make_filtering_bound_logger(threshold),
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
        cache_logger_on_first_use=True,
    )
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=[*context, structlog.stdlib.add_logger_name],
            processors=[structlog.stdlib.ProcessorFormatter.remove_processors_meta, *_rendering(log_format)],
        )
    )
    logging.basicConfig(handlers=[handler], level=threshold, force=True)
    logging.captureWarnings(True)
    for name in _QUIET_LIBRARIES:
        logging.getLogger(name).setLevel(max(threshold, logging.WARNING))


def _rendering(log_format: str) -> list[Processor]:
    if log_format == "json":
        return [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    console = structlog.dev.ConsoleRenderer(
        colors=False, repr_native_str=True, exception_formatter=structlog.dev.plain_traceback
    )
    return [_escape_event, console]


def _escape_event(logger: WrappedLogger, method: str, event: EventDict) -> EventDict:
    """Keep a message on one line, so that text from a caller cannot forge another."""
    event["event"] = str(event.get("event", "")).strip().encode("unicode_escape").decode()
    return event
