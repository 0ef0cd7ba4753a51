"""Decide where a request is computed: on the event loop, in a thread, or as a job."""

import time
from collections.abc import Callable

import structlog
from starlette.responses import Response

from roundsman.api import limits
from roundsman.api.replies import result_reply
from roundsman.api.runtime import Runtime
from roundsman.models.base import Input
from roundsman.models.request import Request
from roundsman.operations import Operation
from roundsman.planning.evaluation import analytic_seconds
from roundsman.planning.solvers import METHODS

_INSTANT_BODY_BYTES = 2048
_INSTANT_SECONDS = 5e-4
"""Work this short stays on the event loop, since the trip to a thread and back would take as long."""

log = structlog.get_logger()


class _Overrun(BaseException):
    """Abandons a computation. No solver catches it."""


async def answer_or_defer(
    runtime: Runtime,
    operation: Operation,
    parse: Callable[[bytes], Input],
    body: bytes,
    media_type: str,
    *,
    as_job: bool,
) -> Response | Input:
    """Return the reply, or the checked request if it is for a job."""

    def answer(request: Input) -> Response | Input:
        if operation.needs_job(request) or as_job:
            return request
        return _compute(operation, request, media_type)

    threads = runtime.threads_for(len(body))
    if len(body) > _INSTANT_BODY_BYTES or not runtime.is_warm:
        return await threads.run(lambda: answer(parse(body)))
    request = parse(body)
    if not as_job and _is_instant(request):
        return _compute(operation, request, media_type)
    return await threads.run(answer, request)


def _is_instant(request: Input) -> bool:
    return (
        isinstance(request, Request)
        and type(request) in METHODS
        and analytic_seconds(request) <= _INSTANT_SECONDS
    )


def _compute(operation: Operation, request: Input, media_type: str) -> Response | Input:
    """Give up if the estimate proves far off, as when a solver misses its tolerance and `auto` simulates.

    The clock is this thread's processor time, so that the server's load does not decide.
    """
    deadline = time.thread_time() + limits.IMMEDIATE_CPU_SECONDS

    def check_time(share: float) -> None:
        if share < 1 and time.thread_time() > deadline:
            raise _Overrun

    try:
        return result_reply(operation, operation.run(request, check_time), media_type)
    except _Overrun:
        log.warning("work outran its estimate, and becomes a job", operation=operation.name)
        return request
